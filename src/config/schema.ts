// The one schema behind the configuration file, the flags and the library's options.
import * as z from 'zod';
import type { FetchWrapper } from '../model/http.js';
import type { LinkSource } from '../model/source.js';
import { checkShape } from './sections/check.js';
import { clusterShape, lanesShape, workerShape } from './sections/cluster.js';
import { formsSchema } from './sections/discovery.js';
import { limitsSchema, siteLimitsSchema, trapsSchema } from './sections/limits.js';
import { mirrorShape } from './sections/mirror.js';
import { networkShape, runNetworkShape } from './sections/network.js';
import { pluginsShape } from './sections/plugins.js';
import { politenessShape } from './sections/politeness.js';
import { recrawlShape } from './sections/recrawl.js';
import { renderShape } from './sections/render.js';
import { rulesSchema } from './sections/rules.js';
import { scopeShape } from './sections/scope.js';
import { scrapeShape } from './sections/scrape.js';
import { serviceShape } from './sections/service.js';
import { runSessionShape, sessionShape } from './sections/session.js';
import { callback, duration, objectWith, oneOrMany } from './values.js';

/** What can be set globally, and otherwise for one site. */
export const perSiteShape = { ...politenessShape, ...networkShape, ...sessionShape, ...lanesShape };

export const siteSchema = z.strictObject({
  handle: z.boolean().optional().describe('Set false to skip this site, or true to add it to the scope.'),
  rules: rulesSchema.prefault({}).describe('Rules for this site, applied after the global ones.'),
  limits: siteLimitsSchema.prefault({}),
  ...perSiteShape,
});

export const profileSchema = z.strictObject({
  profile: oneOrMany(z.string())
    .default([])
    .describe('The profiles that these settings extend. A later one overrides an earlier one.'),
  db: z
    .string()
    .optional()
    .meta({ path: true })
    .describe('The SQLite file or postgres:// URL. Without it, the library uses a temporary database.'),
  ...scopeShape,
  limits: limitsSchema.prefault({}),
  traps: trapsSchema
    .prefault({})
    .describe('Limits that stop crawler traps, such as endless calendars; 0 turns a limit off.'),
  rules: rulesSchema.prefault({}),
  sources: oneOrMany(z.union([z.string(), objectWith<LinkSource>('find')]))
    .default(['default'])
    .describe('Where to look for links: link sources by name, or the groups `default` and `all`.'),
  forms: formsSchema.prefault({}),
  positions: z.boolean().default(false).describe("Stores each link's fragment, line, column and text."),
  text: z.boolean().default(false).describe("Stores each page's main text as Markdown."),
  concurrency: z.int().min(1).default(256).describe('Concurrent requests for all hosts together.'),
  globalRate: z
    .number()
    .min(0)
    .default(0)
    .describe('The rate limit for all hosts together, in requests per second; 0 is unlimited.'),
  ...perSiteShape,
  ...runNetworkShape,
  ...runSessionShape,
  sites: z
    .record(z.string(), siteSchema)
    .default({})
    .describe(
      'Per-site settings, by `host`, `host:port` or glob. `base` means the sites of the start URLs, and `default` any site with no entry.',
    ),
  output: z
    .strictObject({
      file: z.string().optional().meta({ path: true }).describe('The file that the command writes its output to.'),
      format: z.string().optional().describe("The command's output format; by default the file's extension decides."),
    })
    .prefault({}),
  wrappers: z.array(callback<FetchWrapper>()).default([]).describe('Middleware around each request, outermost first.'),
  ...checkShape,
  ...mirrorShape,
  ...recrawlShape,
  ...scrapeShape,
  ...renderShape,
  ...pluginsShape,
  ...clusterShape,
});

export const configSchema = profileSchema.extend({
  ...serviceShape,
  ...workerShape,
  runs: z
    .strictObject({
      olderThan: duration
        .optional()
        .describe('The age above which `runs remove` removes runs, when it is given no run.'),
    })
    .prefault({}),
  $schema: z.string().optional().describe('Where an editor finds the JSON Schema.'),
  profiles: z.record(z.string(), profileSchema).default({}).describe('Your own profiles: named sets of settings.'),
});

/** Settings as people write them. All are optional. */
export type Config = z.input<typeof configSchema>;

/** Settings as the engine reads them: checked, complete, and in milliseconds and bytes. */
export type Settings = z.output<typeof configSchema>;
export type SiteSettings = z.output<typeof siteSchema>;

import * as z from 'zod';
import { oneOrMany } from '../values.js';
import { patterns } from './rules.js';

const urls = oneOrMany(z.union([z.string(), z.instanceof(URL).transform(String)]));

const context = z.strictObject({
  start: urls.default([]).describe("Where the context's crawl starts, unless the run has start URLs of its own."),
  include: patterns.default([]).describe("The context's URLs; with none, all on the start URLs' hosts."),
  exclude: patterns.default([]).describe('URLs that are left out of it.'),
});

const mode = z.enum(['use-all', 'ignore-values', 'ignore-all']).default('use-all');

/** Where a run starts, and how far it goes. */
export const scopeShape = {
  start: urls.default([]).describe('The start URLs.'),
  inputColumn: z
    .union([z.string().min(1), z.int().min(1)])
    .optional()
    .describe('The column of the `--input` file that holds the URLs: its heading, or its number from 1.'),
  fromRun: z
    .union([z.int().min(1), z.literal('latest')], { error: 'expected the number of a run, or latest' })
    .optional()
    .describe('Also starts from every URL in the scope that this earlier run found.'),
  scope: z
    .enum(['url', 'subtree', 'site', 'domain', 'any', 'auto'])
    .default('site')
    .describe(
      'What is crawled: the start URLs, their folders, their hosts, their registrable domains, or everything. `auto` is `subtree`, but takes `/guide/intro` for a page of `/guide/` unless it links to one beneath itself.',
    ),
  contexts: z.record(z.string(), context).default({}).describe('Named scopes, made of patterns.'),
  context: oneOrMany(z.string()).default([]).describe('The contexts to crawl in place of `scope`, or `all`.'),
  beyondScope: z
    .enum(['none', 'assets', 'links'])
    .default('none')
    .describe(
      'What is fetched outside the scope, without following its links: nothing, the assets of pages, or all that they link to.',
    ),
  external: z
    .boolean()
    .default(true)
    .describe('Set false to skip external links: no host outside the scope is contacted.'),
  include: patterns.default([]).describe('Fetches only URLs that match one of these, besides start URLs and sitemaps.'),
  exclude: patterns.default([]).describe('Skips URLs that match one of these patterns.'),
  respectNofollow: z.boolean().default(false).describe('Ignores links marked nofollow.'),
  skipSignOut: z.boolean().default(true).describe('Lists logout links without following them.'),
  duplicates: z
    .strictObject({
      parameters: mode.describe('How query and form parameters tell two URLs apart.'),
      odata: mode.describe('How OData keys such as `Book(1)` tell two URLs apart.'),
      ignore: oneOrMany(z.string())
        .default([])
        .describe(
          'More parameters to ignore when detecting duplicate URLs, such as tracking or session IDs; `*` is a wildcard.',
        ),
    })
    .prefault({}),
};

export type ContextSettings = z.output<typeof context>;

import * as z from 'zod';
import { messageOf } from '../../model/errors.js';
import { compilePattern } from '../../model/pattern.js';
import type { Rule, RuleFunction } from '../../model/rule.js';
import { count, objectWith, oneOrMany } from '../values.js';

export const patterns = oneOrMany(
  z.union([z.string().min(1), z.instanceof(RegExp)]).superRefine((pattern, context) => {
    try {
      compilePattern(pattern);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  }),
);

const texts = oneOrMany(z.string().min(1));
const on = z.literal(true);

const switches = {
  acceptAll: on.describe('Accepts everything. Later rules can still refuse a URL.'),
  rejectAll: on.describe('Ignores everything.'),
  baseSiteOnly: on.describe('Ignores URLs on other hosts than those of the start URLs.'),
  baseUrlOnly: on.describe('Ignores all but the start URLs.'),
  onlyDeeper: on.describe("Ignores URLs outside the start URLs' folders."),
  internallyReferencedOnly: on.describe('Ignores a URL until a page of its own host links to it.'),
  externallyReferencedOnly: on.describe('Ignores a URL until a page of another host links to it.'),
  noParams: on.describe('Ignores URLs with a query.'),
  httpOnly: on.describe('Ignores all but http and https URLs. It is always on.'),
};

const builtInRuleSchema = z.strictObject({
  ...switches,
  folderDepth: z
    .strictObject({ min: count.default(0), max: count.optional() })
    .describe('Ignores URLs outside these folder depths: `/index.html` is 0, `/a` and `/a/b.html` are 1.'),
  forbidPath: texts.describe('Forbids these paths and everything under them.'),
  maxParams: count.describe('Ignores URLs with more query parameters than this.'),
  maxResourcesPerSite: count.describe("Ignores a site's URLs once this many have been accepted."),
  maxUrlLength: count.describe('Ignores URLs longer than this.'),
  contentType: texts.describe('Ignores responses of other media types, such as `text/*`. For the parse chain.'),
  allowDomains: texts.describe('Ignores URLs outside these domains and their subdomains.'),
  denyDomains: texts.describe('Forbids these domains and their subdomains.'),
  include: patterns.describe('Ignores URLs that match none of these patterns, except start URLs and sitemaps.'),
  exclude: patterns.describe('Ignores URLs that match one of these patterns.'),
});

const named = builtInRuleSchema
  .extend({ module: z.string().meta({ path: true }).describe('A module whose default export is a rule.') })
  .partial()
  .refine((entry) => Object.keys(entry).length === 1, {
    error: 'expected one rule: give each its own list item',
    when: ({ issues }) => issues.length === 0,
  });

const entry = z.union([
  z.enum(Object.keys(switches) as (keyof typeof switches)[]),
  z.custom<RuleFunction>((value) => typeof value === 'function'),
  objectWith<Rule>('judge'),
  named,
]);

export const rulesSchema = z.strictObject({
  fetch: z
    .array(
      entry.refine((rule) => typeof rule !== 'object' || !('contentType' in rule), {
        error: 'a content type is known only after the fetch: move this rule to rules.parse',
      }),
    )
    .default([])
    .describe('Rules that decide whether a URL is fetched, in order.'),
  parse: z.array(entry).default([]).describe('Rules that decide whether a response is read for links, in order.'),
});

export type BuiltInRuleArguments = z.output<typeof builtInRuleSchema>;
export type RuleEntry = z.output<typeof entry>;

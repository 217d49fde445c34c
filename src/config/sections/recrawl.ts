import * as z from 'zod';
import { duration, oneOrMany } from '../values.js';

const cacheSchema = z.strictObject({
  folder: z.string().min(1).meta({ path: true }).describe('The folder of the response cache.'),
  maxAge: duration.optional().describe('How long a cached response is used. By default it never expires.'),
});

const parts = oneOrMany(z.string().min(1)).default([]);

const watchSchema = z.strictObject({
  only: parts.describe('Limits change detection to the parts of a page that match these selectors or regexes (`re:`).'),
  ignore: parts.describe(
    'Leaves the parts of a page that match these selectors or regexes (`re:`) out of change detection.',
  ),
});

const diffSchema = z.strictObject({
  compare: z
    .enum(['content', 'bytes'])
    .default('content')
    .describe("What `diff` and schedules compare: a page's metadata, visible text and links, or every byte."),
  byPath: z
    .boolean()
    .default(false)
    .describe('Makes `diff` match URLs by path, to compare two hosts such as staging and production.'),
});

export const recrawlShape = {
  incremental: z.boolean().default(false).describe('Downloads only what has changed since the last run.'),
  cache: cacheSchema.optional().describe('Caches responses on disk, and reuses them instead of asking the site.'),
  watch: watchSchema.prefault({}),
  diff: diffSchema.prefault({}),
};

export type CacheSettings = z.output<typeof cacheSchema>;

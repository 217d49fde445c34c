import * as z from 'zod';
import { duration } from '../values.js';

const cacheSchema = z.strictObject({
  folder: z.string().min(1).meta({ path: true }).describe('Where the responses are kept.'),
  maxAge: duration.optional().describe('How long a kept response is used; without this, for ever.'),
});

export const recrawlShape = {
  incremental: z.boolean().default(false).describe('Asks only for what has changed since the last run.'),
  cache: cacheSchema.optional().describe('Keeps responses on disk, and answers from there.'),
};

export type CacheSettings = z.output<typeof cacheSchema>;

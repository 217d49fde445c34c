import * as z from 'zod';

export const recrawlShape = {
  incremental: z.boolean().default(false).describe('Asks only for what has changed since the last run.'),
  cache: z.strictObject({}).optional().describe('Keeps responses on disk, and answers from there.'),
};

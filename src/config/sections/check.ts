import * as z from 'zod';
import { FAILING_KINDS, PROBLEM_KINDS, WARNING_KINDS } from '../../model/finding-kinds.js';
import { duration, oneOrMany } from '../values.js';
import { patterns } from './rules.js';

const expected = 'expected a status, such as 403, 5xx or 500-504';
const status = z
  .union([z.int(), z.string()], { error: expected })
  .refine((value) => /^[1-9](\d\d|\dx|xx|\d\d-[1-9]\d\d)$/i.test(String(value)), expected);

const folder = z.strictObject({
  path: z.string().min(1).meta({ path: true }).describe('A folder of built HTML, or the root of a repository.'),
  url: z
    .url({ protocol: /^https?$/ })
    .describe('The URL where it is published. Every request for this host is answered from disk.'),
  markdown: z.boolean().optional().describe('Reads it as a repository of Markdown files, and not as a site.'),
  only: z
    .array(z.string().min(1))
    .optional()
    .meta({ path: true })
    .describe('Checks only the links in these files (for Markdown, also folders). By default, all files are checked.'),
});

export const checkSchema = z.strictObject({
  fragments: z.boolean().default(true).describe('Checks that each anchor (#fragment) exists in its page.'),
  ignore: patterns.default([]).describe('URLs that match one of these patterns are not reported.'),
  accept: oneOrMany(status)
    .default([])
    .describe('HTTP status codes to accept as working, such as 403, 5xx or 500-504.'),
  failOn: oneOrMany(z.enum([...PROBLEM_KINDS, ...WARNING_KINDS]))
    .default([...FAILING_KINDS])
    .describe('The kinds of problem or warning that fail the check.'),
  warnings: z.boolean().default(false).describe('Includes warnings in the machine-readable formats too.'),
  recheckAfter: duration
    .optional()
    .describe('Caches results: skips external links that worked in a check in this database within this time.'),
  markdown: z
    .boolean()
    .default(false)
    .describe('Checks the Markdown files in the given folders, even if they also have HTML.'),
  baseline: z
    .string()
    .min(1)
    .optional()
    .meta({ path: true })
    .describe('A file of known problems, which do not fail the check.'),
  updateBaseline: z.boolean().default(false).describe('Writes the problems that are found to the baseline file.'),
  folders: z.array(folder).default([]).describe('Local folders to check as if they were served at a URL.'),
});

export const checkShape = {
  check: checkSchema.optional().describe('Finds broken links. The profile `check` turns it on.'),
};

export const CHECK_PROFILE = { scope: 'auto', beyondScope: 'links', positions: true, check: {} } as const;

export type CheckSettings = z.output<typeof checkSchema>;
export type SiteFolder = z.output<typeof folder>;

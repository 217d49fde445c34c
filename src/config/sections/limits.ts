import * as z from 'zod';
import { count, duration, size } from '../values.js';

export const siteLimitsSchema = z.strictObject({
  pagesPerHost: z.int().min(1).optional().describe('The maximum number of URLs to request from one host.'),
  redirects: count.default(20).describe('The maximum length of a redirect chain.'),
  bodySize: size.prefault('16MB').describe('The largest response to parse, before and after decompression.'),
  sitemapSize: size
    .prefault('50MiB')
    .describe('The largest sitemap, before and after decompression. Sitemaps are streamed.'),
  fileSize: size.prefault('2GB').describe('The largest file to download to disk.'),
});

export const limitsSchema = z.strictObject({
  depth: count.optional().describe('The maximum crawl depth, in links from a start URL.'),
  pages: z.int().min(1).optional().describe('The maximum number of URLs to request in the run.'),
  duration: duration.optional().describe('The time limit of a run, counted from each start or resume.'),
  linksPerPage: z.int().min(1).default(100_000).describe('The maximum number of links to read from one page.'),
  extractTime: duration
    .optional()
    .describe('The time limit for scraping one page. A page that takes longer fails the run.'),
  ...siteLimitsSchema.shape,
});

export const trapsSchema = z.strictObject({
  repeatedSegments: count
    .default(3)
    .describe('The maximum number of repeated segments in a path that keeps growing, such as /a/b/a/b/.'),
  urlLength: count.default(4096).describe('The maximum length of a URL.'),
  yearsAhead: count.default(2).describe("How many years into the future a calendar's own links are followed."),
  yearsBack: count.default(30).describe("How many years into the past a calendar's own links are followed."),
  combinations: count
    .default(2000)
    .describe(
      'The maximum number of parameter combinations that one path may link to on itself, as in faceted navigation.',
    ),
  variants: count
    .default(5)
    .describe(
      'Stops following a parameter, such as a sort order, after it has given this many duplicate pages in a row.',
    ),
});

export type TrapSettings = z.output<typeof trapsSchema>;

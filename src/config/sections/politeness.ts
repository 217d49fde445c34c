import * as z from 'zod';
import { count, duration } from '../values.js';

const throttle = z.strictObject({
  rate: z
    .number()
    .min(0)
    .optional()
    .describe(
      'The rate limit per host, in requests per second; 0 is unlimited. Without `interval` or `users`, the default is 8, and unlimited on localhost.',
    ),
  burst: z.int().min(1).default(1).describe('Requests that may go out together after an idle period (a token bucket).'),
  interval: duration.optional().describe('A fixed delay between two requests to a host.'),
  users: z.int().min(1).optional().describe('Simulates this many users, each of whom pauses between two requests.'),
  thinkTime: z
    .strictObject({
      min: duration.prefault('1s').describe("A simulated user's shortest pause."),
      max: duration.prefault('3s').describe("A simulated user's longest pause."),
    })
    .prefault({}),
  jitter: z
    .number()
    .min(0)
    .max(10)
    .default(0)
    .describe('Adds a random delay between requests, up to this fraction of the usual delay.'),
  concurrency: z
    .int()
    .min(1)
    .optional()
    .describe('Concurrent requests per host. The default is 4, and 16 on localhost.'),
  adaptive: z.boolean().default(true).describe('Lowers the request rate when a host slows down or answers 429 or 503.'),
});

const retry = z.strictObject({
  times: count.default(3).describe('How many times to retry a request after a temporary failure.'),
  delay: duration
    .prefault('500ms')
    .describe('The delay before the first retry. It doubles each time, with jitter (exponential backoff).'),
  maxDelay: duration.prefault('30s').describe('The longest delay between two attempts.'),
  maxPause: duration
    .prefault('5m')
    .describe('The longest Retry-After to wait for. A host that asks for more is skipped until the run is resumed.'),
  post: z.boolean().default(false).describe('Also retries POST and other requests that may change something.'),
  breaker: count
    .default(8)
    .describe(
      'The circuit breaker: after this many unanswered requests in a row, a host is probed, and skipped if it is down; 0 turns it off.',
    ),
});

/** How a host is treated. Each can be set globally and per site. */
export const politenessShape = {
  robots: z
    .enum(['obey', 'ignore', 'skip'])
    .default('obey')
    .describe('Whether to obey robots.txt, ignore its rules but read it for sitemaps, or skip fetching it.'),
  followActions: z
    .boolean()
    .default(false)
    .describe('Also follows links that may change the site, such as delete or approve links.'),
  throttle: throttle.prefault({}),
  retry: retry.prefault({}),
};

export type ThrottleSettings = z.output<typeof throttle>;
export type RetrySettings = z.output<typeof retry>;

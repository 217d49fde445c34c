import * as z from 'zod';
import { count, duration, oneOrMany, size } from '../values.js';
import { runNetworkShape } from './network.js';

/** With a slash at its end, so that a path can be added to it. */
const publicUrl = z
  .url({ protocol: /^https?$/, error: 'expected an http or https URL', abort: true })
  .regex(/^[^?#@]*$/, 'expected a URL with no log-in, query or fragment')
  .transform((text) => new URL(text.replace(/\/*$/, '/')).href);

const keep = z.union(
  [
    z
      .int()
      .min(1)
      .transform((runs) => ({ runs })),
    duration.refine((ageMs) => ageMs > 0).transform((ageMs) => ({ ageMs })),
  ],
  { error: 'expected a duration such as 30d, or a number of runs' },
);

const service = z.strictObject({
  port: count.max(65535).default(8787).describe('The port to listen on; 0 picks a free one.'),
  bind: z.string().min(1).default('127.0.0.1').describe('The address to listen on.'),
  hosts: oneOrMany(z.string().min(1))
    .default([])
    .describe('The host names that the service answers to, besides localhost and IP addresses.'),
  publicUrl: publicUrl
    .optional()
    .describe('The URL that users open, with any sub-path, such as that of a reverse proxy. Notifications link to it.'),
  allowPrivate: z
    .boolean()
    .default(false)
    .describe('Allows runs and webhooks that are submitted through the API to reach private addresses.'),
  allowAddresses: runNetworkShape.allowAddresses.describe(
    'Host names, addresses and CIDR ranges that submitted runs and webhooks may reach even though they are private.',
  ),
  maxRuns: z.int().min(1).default(4).describe('Concurrent runs. Further runs wait in a queue.'),
  maxQueued: z.int().min(1).default(100).describe('The maximum number of queued runs.'),
  keep: keep
    .optional()
    .describe('Retention: how long to keep ended runs, such as 30d, or how many. By default all are kept.'),
  requestRate: z
    .number()
    .positive()
    .default(200)
    .describe('The rate limit of the API, in requests per second from one address.'),
  requestSize: size.prefault('1MB').describe('The largest body of an API request.'),
});

export const WEBHOOK_FORMATS = ['json', 'slack', 'discord', 'teams'] as const;

const webhookShape = {
  webhook: z.string().min(1).meta({ secret: true, description: 'The URL that each notification is posted to.' }),
  format: z
    .enum(WEBHOOK_FORMATS)
    .optional()
    .describe(
      'The payload format. By default, a Slack, Discord or Teams URL gets its own format, and any other URL gets JSON.',
    ),
};

const notify = z.strictObject({
  on: oneOrMany(z.enum(['change', 'broken-link', 'failure']))
    .default(['change'])
    .describe('When to notify: on a detected change, a new broken link, or a run that failed its last retry.'),
  webhook: webhookShape.webhook
    .optional()
    .describe('The URL that notifications are posted to, in place of `alerts.to`.'),
  format: webhookShape.format,
});

export const scheduleSchema = z
  .strictObject({
    cron: z
      .string()
      .min(1)
      .max(200)
      .optional()
      .describe('A cron expression of five fields, or six with seconds first.'),
    timezone: z.string().default('UTC').describe('The time zone of `cron`, such as Europe/Berlin.'),
    every: duration
      .refine((milliseconds) => milliseconds >= 1000, 'expected at least 1s')
      .optional()
      .describe('Runs at once, and then at this interval.'),
    after: duration.optional().describe('Runs once, this long after the schedule is made.'),
    jitter: duration.prefault(0).describe('Delays each run by a random time, up to this long.'),
    missed: z
      .enum(['once', 'skip'])
      .default('once')
      .describe('Whether to catch up with one run, or skip, when runs were missed while the service was down.'),
    retries: count.max(100).default(0).describe('How many times to retry a failed run.'),
    retryDelay: duration.prefault('1m').describe('The wait before the first retry. It doubles each time.'),
    ifChanged: z
      .url({ protocol: /^https?$/, error: 'expected an http or https URL' })
      .optional()
      .describe('Runs only if this page or sitemap has changed since the last run that succeeded.'),
    keep: z.int().min(1).default(10).describe('How many of its runs are kept. Older ones are deleted.'),
    notify: notify.optional().describe('Sends a notification when a run finds something.'),
    run: z.record(z.string(), z.unknown()).default({}).describe('The configuration of its runs.'),
  })
  .refine(({ cron, every, after }) => [cron, every, after].filter((when) => when !== undefined).length === 1, {
    error: 'expected one of cron, every and after',
  });

export const scheduleName = z.string().regex(/^\w[\w.-]{0,63}$/, 'expected up to 64 letters, digits, dots and dashes');

export const SEVERITIES = ['info', 'warning', 'critical'] as const;

const share = z.number().min(0).max(1);

function alertRule<When extends string, Over extends z.ZodType>(when: When, over: Over, about: string) {
  return z.strictObject({
    when: z.literal(when).describe(about),
    over: over.describe('The alert fires above this value.'),
    severity: z.enum(SEVERITIES).default('warning').describe('The severity of the alert.'),
    cooldown: duration
      .prefault('15m')
      .describe('The minimum time between two notifications of this alert for the same run or schedule.'),
  });
}

const alertRuleSchema = z.discriminatedUnion('when', [
  alertRule('error-rate', share, "The fraction of errors among a run's last 100 requests."),
  alertRule('response-time', duration, "The mean time of a run's last 100 requests."),
  alertRule('consecutive-failures', count, "A run's failed requests in a row."),
  alertRule('stalled', duration, 'The time since a running run last finished a request.'),
  alertRule('memory', size, "The service's resident memory."),
  alertRule('failed-runs', count, "A schedule's failed runs in a row."),
  alertRule(
    'item-drop',
    share,
    "The fraction by which a schedule's item count drops below the mean of its last five runs.",
  ),
  alertRule('fill-drop', share, 'How far the fraction of items that have a field drops below its mean in those runs.'),
]);

const alerts = z.strictObject({
  rules: z
    .array(alertRuleSchema)
    .prefault([
      { when: 'error-rate', over: 0.5 },
      { when: 'stalled', over: '10m' },
      { when: 'failed-runs', over: 0 },
      { when: 'item-drop', over: 0.5 },
      { when: 'fill-drop', over: 0.5 },
    ])
    .describe('The conditions that raise an alert.'),
  to: oneOrMany(
    z.union([
      z.strictObject(webhookShape),
      z.strictObject({
        module: z
          .string()
          .meta({ path: true, description: 'A module whose default export receives each notification.' }),
      }),
    ]),
  )
    .default([])
    .describe('Where notifications go, besides the log.'),
});

/** What `dragline serve` reads. Other commands leave these alone. */
export const serviceShape = {
  service: service.prefault({}).describe('The address and the limits of the service.'),
  schedules: z.record(scheduleName, scheduleSchema).default({}).describe('Scheduled runs, by name.'),
  alerts: alerts.prefault({}).describe('Alert rules, and where their notifications go.'),
};

export type ServiceSettings = z.output<typeof service>;
export type ScheduleInput = z.input<typeof scheduleSchema>;
export type ScheduleSettings = z.output<typeof scheduleSchema>;
export type AlertRule = z.output<typeof alertRuleSchema>;
export type WebhookFormat = (typeof WEBHOOK_FORMATS)[number];
export type WebhookSettings = z.output<z.ZodObject<typeof webhookShape>>;

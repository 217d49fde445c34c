// What the API answers. The dashboard imports the types alone.
import * as z from 'zod';
import { SEVERITIES, WEBHOOK_FORMATS } from '../../config/sections/service.js';
import { RECORD_COLUMNS } from '../../model/columns.js';
import { LINK_KINDS } from '../../model/link.js';
import { RESOURCE_STATES, type Resource } from '../../model/resource.js';

const text = z.string().nullable();
const number = z.number().nullable();
const time = z.string().meta({ format: 'date-time' });
const counts = z.record(z.string(), z.number());
const failure = z.object({ code: z.string(), message: z.string() }).meta({ id: 'Failure' });

export const errorSchema = z.object({ error: failure.extend({ hint: z.string().optional() }) }).meta({ id: 'Error' });

export function pageOf<Row extends z.ZodType>(row: Row) {
  return z.object({
    rows: z.array(row),
    next: text.describe('Give it as `after` for the next page; null on the last one. A page before it may be short.'),
    total: z.number().optional().describe('Rows on all pages, where that is known.'),
  });
}

export function countedPageOf<Row extends z.ZodType>(row: Row) {
  return pageOf(row).extend({ counts: counts.describe('Rows of each kind, before any filter.') });
}

export const runStateSchema = z.enum(['queued', 'running', 'paused', 'done', 'stopped', 'failed']);

export const runSchema = z
  .object({
    id: z.number(),
    state: runStateSchema,
    profile: z.string(),
    start: text,
    schedule: text.describe('The schedule that started it.'),
    startedAt: time,
    endedAt: time.nullable(),
    requested: z.number(),
    errors: z.number(),
    queued: z.number().describe('URLs that wait.'),
    active: z.number().describe('Requests in flight.'),
    rate: z.number().describe('URLs requested in the last second.'),
    heldBy: text.describe('What holds requests back.'),
    error: failure.nullable().describe('Why it failed.'),
    summary: z
      .object({
        states: counts,
        refused: counts,
        limits: z.array(z.string()),
        traps: counts,
        patterns: z.array(z.object({ pattern: z.string(), count: z.number() })).optional(),
        bytes: z.number(),
        items: z.number(),
        durationMs: z.number(),
        warnings: z.array(z.string()),
      })
      .nullable()
      .describe('As of the last time that it ended.'),
  })
  .meta({ id: 'Run' });

const hosts = z
  .array(z.object({ origin: z.string(), requested: z.number(), errors: z.number(), queued: z.number() }))
  .describe('The 50 busiest.');

export const statsSchema = z
  .object({
    urls: z.number().describe('URLs known.'),
    bytes: z.number(),
    states: counts,
    statuses: counts.describe('Requested URLs by status; `none` had no answer.'),
    hosts,
    throughput: z.array(z.number()).describe('URLs requested in each of the last 120 seconds, while it runs.'),
  })
  .meta({ id: 'Stats' });

const count = z.number();

export const overviewSchema = z
  .object({
    run: runSchema,
    outcomes: z.record(z.enum(['ok', 'redirect', 'failed', 'skipped', 'waiting']), count),
    bytes: z.number(),
    items: z.number(),
    statuses: z.array(z.object({ status: number, count })),
    times: z.array(z.object({ fromMs: z.number(), count })),
    medianMs: number,
    p95Ms: number,
    types: z.array(z.object({ type: z.string(), count })),
    refused: z.array(z.object({ rule: z.string(), count })),
    hosts,
    slowest: z.array(z.object({ url: z.string(), timeMs: z.number() })),
  })
  .meta({ id: 'Overview' });

export const progressSchema = z.object({ run: runSchema, stats: statsSchema }).meta({ id: 'Progress' });

const COLUMN_SCHEMAS = {
  text,
  integer: number,
  number,
  flag: z.boolean(),
  json: z.unknown(),
  failure: failure.nullable(),
};
type RecordShape = { [Field in keyof Resource]: z.ZodType<Resource[Field]> };
const recordShape: object = Object.fromEntries(RECORD_COLUMNS.map(({ field, type }) => [field, COLUMN_SCHEMAS[type]]));

export const resourceSchema = z
  .object({
    id: z.number(),
    ...(recordShape as RecordShape),
    // These are never null, which their columns' types do not say.
    url: z.string(),
    method: z.string(),
    state: z.enum(RESOURCE_STATES),
    depth: z.number(),
    kind: z.enum(LINK_KINDS),
    source: z.string(),
    title: text.describe('Of an HTML page.'),
  })
  .meta({ id: 'Resource' });

export const treeNodeSchema = z
  .object({
    name: z.string().describe('An origin, a folder with its slash, or a file with its query.'),
    url: z.string().describe('For a folder, give it as `folder` to list what is in it.'),
    urls: z.number().describe('URLs at and under it.'),
    errors: z.number(),
    resource: resourceSchema
      .nullable()
      .describe("Null for a folder. A folder's own page is in it, with an empty name."),
  })
  .meta({ id: 'TreeNode' });

export const linkSchema = z
  .object({
    page: z.string(),
    url: z.string(),
    method: z.string(),
    body: text,
    source: z.string(),
    kind: z.enum(LINK_KINDS),
    guess: z.boolean(),
    nofollow: z.boolean(),
    fragment: text,
    line: number,
    column: number,
    text,
  })
  .meta({ id: 'Link' });

const step = z.object({
  rule: z.string(),
  verdict: z.enum(['dont-care', 'accept', 'ignore', 'forbid']),
  reason: z.string(),
});
const decision = step.extend({ steps: z.array(step) }).nullable();

export const explanationSchema = resourceSchema
  .partial()
  .extend({
    url: z.string(),
    method: z.string(),
    state: z.enum(RESOURCE_STATES).nullable().describe('Null for a URL that the run never met.'),
    run: z.number(),
    verdict: z.string(),
    path: z.array(z.object({ url: z.string(), depth: z.number(), source: z.string() })),
    decisions: z.object({ fetch: decision, parse: decision }),
  })
  .meta({ id: 'Explanation' });

export const problemKindSchema = z.enum(['broken', 'missing-fragment', 'malformed', 'unverified']);

export const problemSchema = z
  .object({
    url: z.string(),
    kind: problemKindSchema,
    status: number,
    error: failure.nullable(),
    referrers: z.array(z.object({ url: z.string(), line: number, column: number, text })).describe('The first 20.'),
    referrerCount: z.number(),
  })
  .meta({ id: 'Problem' });

export const itemSchema = z
  .object({ id: z.number(), name: z.string(), page: z.string(), data: z.unknown() })
  .meta({ id: 'Item' });

export const changeKindSchema = z.enum(['added', 'removed', 'status', 'content', 'item']);

export const changeSchema = z
  .object({
    url: z.string(),
    change: changeKindSchema,
    name: z.string().optional().describe("An item's recipe."),
    before: z.unknown(),
    after: z.unknown(),
    differs: z.array(z.string()).optional().describe('The parts of the content that changed.'),
    words: z
      .array(z.object({ lead: z.string(), removed: z.string(), added: z.string(), trail: z.string() }))
      .optional()
      .describe('The first places where the text changed, if both runs kept it.'),
    links: z.object({ added: z.array(z.string()), removed: z.array(z.string()) }).optional(),
    transient: z.boolean().optional().describe('One of the runs met a failure that may pass, such as a 429.'),
  })
  .meta({ id: 'Change' });

const OUTCOMES = ['done', 'failed', 'stopped', 'unchanged', 'overlap', 'missed'] as const;

export const scheduleStatusSchema = z
  .object({
    name: z.string(),
    source: z.enum(['config', 'api']).describe('One from the configuration file can be paused and run, not changed.'),
    state: z.enum(['waiting', 'running', 'paused', 'finished']),
    when: z.string().describe('Its timing, in words.'),
    definition: z.record(z.string(), z.unknown()).describe('As it was given, less its secrets.'),
    nextAt: time.nullable(),
    runs: z.array(z.number()).describe('The runs that it keeps, oldest first.'),
    history: z
      .array(z.object({ at: time, outcome: z.enum(OUTCOMES), run: number }))
      .describe('The last 50 firings, newest first.'),
    successRate: number.describe('The share of the runs in `history` that did not fail.'),
    lastError: failure.nullable(),
  })
  .meta({ id: 'Schedule' });

export const alertSchema = z
  .object({
    id: z.string(),
    kind: z.string().describe("The rule's `when`, or `database`."),
    subject: z.string().describe('Such as `run 3`, `schedule docs` or `service`.'),
    severity: z.enum(SEVERITIES),
    state: z.enum(['firing', 'resolved']),
    message: z.string(),
    run: number,
    firedAt: time,
    resolvedAt: time.nullable(),
  })
  .meta({ id: 'Alert' });

export const sinkSchema = z
  .object({
    name: z.string().describe('Such as `alerts.to[0]` or `schedule docs`.'),
    target: z.string().describe("A webhook's host, or a module's file name."),
    format: z.enum([...WEBHOOK_FORMATS, 'module']),
    state: z
      .enum(['unused', 'ok', 'retrying', 'failing'])
      .describe('Failing after two failed tries in a row, or a notice that was given up.'),
    failures: z.number().describe('Failed tries in a row.'),
    lastError: failure.nullable(),
    lastTriedAt: time.nullable(),
    lastDeliveredAt: time.nullable(),
  })
  .meta({ id: 'Sink' });

const condition = { state: z.string(), lastError: failure.nullable(), successRate: number };

export const healthSchema = z
  .object({
    status: z
      .enum(['ok', 'degraded'])
      .describe('Degraded while an alert of more than `info` fires, or a sink is failing.'),
    version: z.string(),
    uptimeMs: z.number(),
    memory: z.number(),
    database: z
      .object({ state: z.enum(['up', 'down']), lastError: failure.nullable() })
      .describe('While it is down, no runs or schedules are listed.'),
    runs: z.array(z.object({ id: z.number(), ...condition })).describe('Those not ended, and the latest 20.'),
    schedules: z.array(z.object({ name: z.string(), ...condition })),
    alerts: z.array(alertSchema).describe('Those that fire.'),
    sinks: z.array(sinkSchema),
  })
  .meta({ id: 'Health' });

export const sessionSchema = z.object({
  version: z.string(),
  allowPrivate: z.boolean().describe('Whether submitted runs may reach private addresses.'),
  jobs: z
    .array(z.object({ name: z.string(), summary: z.string(), scope: z.string().describe('Its default scope.') }))
    .describe('The jobs that a submitted run may name as its `profile`.'),
});

export interface Page<Row> {
  rows: Row[];
  next: string | null;
  total?: number | undefined;
}

export type ApiError = z.output<typeof errorSchema>;
export type RunStatus = z.output<typeof runSchema>;
export type RunProgress = z.output<typeof progressSchema>;
export type ResourceRow = z.output<typeof resourceSchema>;
export type TreeNode = z.output<typeof treeNodeSchema>;
export type LinkRow = z.output<typeof linkSchema>;
export type ProblemRow = z.output<typeof problemSchema>;
export type ItemRow = z.output<typeof itemSchema>;
export type ChangeRow = z.output<typeof changeSchema>;
export type Outcome = (typeof OUTCOMES)[number];
export type ScheduleStatus = z.output<typeof scheduleStatusSchema>;
export type Alert = z.output<typeof alertSchema>;
export type SinkStatus = z.output<typeof sinkSchema>;
export type Health = z.output<typeof healthSchema>;

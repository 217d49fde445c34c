// The API as a table. The server's routes, their validation, the OpenAPI document and the dashboard's types follow it.
import * as z from 'zod';
import { scheduleName } from '../../config/sections/service.js';
import { RESOURCE_STATES } from '../../model/resource.js';
import * as answers from './schemas.js';

export interface Route {
  method: 'get' | 'post' | 'put' | 'delete';
  path: string;
  about: string;
  /** The parameters of the path and of the query. */
  input?: z.ZodObject;
  /** What the JSON body holds. It is vetted where it is used. */
  body?: 'Configuration' | 'ScheduleDefinition';
  /** The schema of a JSON answer, or the media type of any other. Without it, the answer is 204. */
  answer?: z.ZodType | string;
  status?: 201;
  /** It needs no token. */
  open?: true;
}

const { countedPageOf, pageOf } = answers;
const integer = z.coerce.number<number | string>('expected a whole number').int().min(1);
const id = integer.describe("The run's id.");
const run = z.strictObject({ id });
const schedule = z.strictObject({ name: scheduleName });
const session = z.object({
  path: z
    .string()
    .max(500)
    .regex(/^\/[!-:<-~]*$/)
    .default('/')
    .describe("The dashboard's path as the browser sees it, for the cookie."),
});
const optionalText = z.string().max(200).optional();
const search = z.string().max(2000).optional().describe('Text that the URL holds, in any letter case.');
const url = z.string().min(1).max(16_000);
const paging = {
  after: z
    .string()
    .regex(/^\d{1,15}(\.\d{1,9})?$/, 'expected the `next` of an earlier page')
    .optional()
    .describe('The `next` of the page before.'),
  limit: integer.max(1000).default(100).describe('The most rows on the page.'),
};
const paged = run.extend(paging);

// biome-ignore format: a table
export const ROUTES = {
  health: { method: 'get', path: '/health', about: 'Says that the service is up.', answer: z.object({ status: z.literal('ok') }), open: true },
  ready: { method: 'get', path: '/ready', about: 'Answers 200 if the service can work, and else 503.', answer: z.object({ status: z.literal('ready') }), open: true },
  detailedHealth: { method: 'get', path: '/health/detailed', about: 'How the database and each run, schedule and sink stand.', answer: answers.healthSchema },
  metrics: { method: 'get', path: '/metrics', about: 'Prometheus metrics.', answer: 'text/plain' },
  openApi: { method: 'get', path: '/api/openapi.json', about: 'The OpenAPI document.', answer: z.record(z.string(), z.unknown()) },

  signIn: { method: 'post', path: '/api/session', about: 'Trades the bearer token for a session cookie.', input: session, answer: answers.sessionSchema },
  getSession: { method: 'get', path: '/api/session', about: 'Says what the service is, to whoever is signed in.', answer: answers.sessionSchema },
  signOut: { method: 'delete', path: '/api/session', about: 'Ends the session.', input: session },

  startRun: { method: 'post', path: '/api/runs', about: 'Starts a run, or queues it.', body: 'Configuration', answer: answers.runSchema, status: 201 },
  listRuns: {
    method: 'get', path: '/api/runs', about: 'Lists runs, newest first.', answer: pageOf(answers.runSchema),
    input: z.strictObject({ ...paging, state: answers.runStateSchema.optional(), schedule: scheduleName.optional() }),
  },
  getRun: { method: 'get', path: '/api/runs/:id', about: 'How a run stands.', input: run, answer: answers.runSchema },
  pauseRun: { method: 'post', path: '/api/runs/:id/pause', about: 'Starts no more requests.', input: run, answer: answers.runSchema },
  resumeRun: { method: 'post', path: '/api/runs/:id/resume', about: 'Goes on with a paused, stopped or failed run.', input: run, answer: answers.runSchema },
  stopRun: { method: 'post', path: '/api/runs/:id/stop', about: 'Ends a run, which stays resumable.', input: run, answer: answers.runSchema },
  deleteRun: { method: 'delete', path: '/api/runs/:id', about: 'Stops a run, and deletes all of it.', input: run },
  getConfig: { method: 'get', path: '/api/runs/:id/config', about: "A run's configuration, less its secrets.", input: run, answer: z.record(z.string(), z.unknown()) },
  getStats: { method: 'get', path: '/api/runs/:id/stats', about: 'Statuses, hosts and throughput.', input: run, answer: answers.statsSchema },
  getOverview: { method: 'get', path: '/api/runs/:id/overview', about: 'Outcomes, response times, types and refusals.', input: run, answer: answers.overviewSchema },
  getReport: { method: 'get', path: '/api/runs/:id/report', about: 'Downloads the HTML report.', input: run, answer: 'text/html' },
  watchRun: { method: 'get', path: '/api/runs/:id/events', about: 'Server-sent events, each a Progress: `progress` every second, and `end` once the run has ended.', input: run, answer: 'text/event-stream' },

  listResources: {
    method: 'get', path: '/api/runs/:id/resources', about: 'Lists URLs in the order of discovery.', answer: pageOf(answers.resourceSchema),
    input: paged.extend({
      search,
      prefix: url.optional().describe('Text that the URL starts with.'),
      state: z.string().transform((list) => list.split(',')).pipe(z.array(z.enum(RESOURCE_STATES))).optional().describe('States, separated by commas.'),
      status: z.string().regex(/^[1-9](\d\d|xx)$/, 'expected a status such as 404 or 4xx').optional().describe('Such as 404 or 4xx.'),
    }),
  },
  listTree: {
    method: 'get', path: '/api/runs/:id/tree', about: 'Lists one folder of the site tree, its folders first.', answer: pageOf(answers.treeNodeSchema),
    input: paged.extend({ folder: url.optional().describe("A folder's `url`; without it, the origins are listed.") }),
  },
  listLinks: {
    method: 'get', path: '/api/runs/:id/links', about: 'Lists links.', answer: pageOf(answers.linkSchema),
    input: paged.extend({
      from: url.optional().describe('Only those on this page.'),
      to: url.optional().describe('Only those to this URL: its referrers.'),
    }),
  },
  explain: {
    method: 'get', path: '/api/runs/:id/explain', about: 'Why a URL was fetched or not, for each request that it has.', answer: z.array(answers.explanationSchema),
    input: run.extend({ url }),
  },
  listProblems: {
    method: 'get', path: '/api/runs/:id/problems', about: 'Lists broken links.', answer: countedPageOf(answers.problemSchema),
    input: paged.extend({ search, kind: answers.problemKindSchema.optional() }),
  },
  listItems: {
    method: 'get', path: '/api/runs/:id/items', about: 'Lists scraped items.', answer: pageOf(answers.itemSchema),
    input: paged.extend({
      name: z.string().optional().describe('Only those of this recipe.'),
      search: search.describe('Text that the item holds, in any letter case.'),
    }),
  },
  diff: {
    method: 'get', path: '/api/runs/:id/diff', about: 'What has changed since an earlier run.', answer: countedPageOf(answers.changeSchema).extend({ against: z.number(), warnings: z.array(z.string()) }),
    input: paged.extend({
      against: integer.optional().describe('The earlier run; without it, the last one that is done and has the same start, preferably of the same job.'),
      change: answers.changeKindSchema.optional(),
      search,
    }),
  },
  exportRun: {
    method: 'get', path: '/api/runs/:id/export/:what', about: 'Downloads all rows of one kind.', answer: 'application/octet-stream',
    input: run.extend({
      what: z.enum(['resources', 'pages', 'links', 'items', 'emails', 'problems']),
      format: z.enum(['jsonl', 'json', 'csv']).default('jsonl'),
    }),
  },

  listSchedules: { method: 'get', path: '/api/schedules', about: 'Lists schedules.', answer: z.array(answers.scheduleStatusSchema) },
  getSchedule: { method: 'get', path: '/api/schedules/:name', about: 'How a schedule stands.', input: schedule, answer: answers.scheduleStatusSchema },
  putSchedule: { method: 'put', path: '/api/schedules/:name', about: 'Makes or replaces a schedule.', input: schedule, body: 'ScheduleDefinition', answer: answers.scheduleStatusSchema },
  pauseSchedule: { method: 'post', path: '/api/schedules/:name/pause', about: 'Keeps a schedule from firing.', input: schedule, answer: answers.scheduleStatusSchema },
  resumeSchedule: { method: 'post', path: '/api/schedules/:name/resume', about: 'Lets a schedule fire again.', input: schedule, answer: answers.scheduleStatusSchema },
  runSchedule: { method: 'post', path: '/api/schedules/:name/run', about: 'Fires a schedule now, whatever its condition.', input: schedule, answer: answers.scheduleStatusSchema },
  testSchedule: { method: 'post', path: '/api/schedules/:name/test', about: "Sends a test notice to where a schedule's notices go.", input: schedule, answer: z.array(answers.sinkSchema) },
  deleteSchedule: { method: 'delete', path: '/api/schedules/:name', about: 'Deletes a schedule. Its runs stay.', input: schedule },
  listFirings: {
    method: 'get', path: '/api/firings', about: 'The next three times at which a schedule with this timing would be due.', answer: z.array(z.iso.datetime()),
    input: z.strictObject({
      cron: optionalText, timezone: optionalText, every: optionalText, after: optionalText, jitter: optionalText,
      schedule: scheduleName.optional().describe('The schedule that it would replace.'),
    }),
  },

  listAlerts: { method: 'get', path: '/api/alerts', about: 'Lists alerts: those that fire, then the last 200 resolved.', answer: z.array(answers.alertSchema) },
  listSinks: { method: 'get', path: '/api/sinks', about: 'Lists where notices go, and how each delivery went.', answer: z.array(answers.sinkSchema) },
  testSinks: { method: 'post', path: '/api/sinks/test', about: 'Sends a test notice to each of `alerts.to`.', answer: z.array(answers.sinkSchema) },
} as const satisfies Record<string, Route>;

export type RouteName = keyof typeof ROUTES;

type Of<Name extends RouteName> = (typeof ROUTES)[Name];

/** A route's parameters as a client gives them. */
export type Params<Name extends RouteName> = Of<Name> extends { input: infer Schema } ? z.input<Schema> : unknown;

/** A route's parameters once they are checked. */
export type Input<Name extends RouteName> = Of<Name> extends { input: infer Schema } ? z.output<Schema> : unknown;

export type Answer<Name extends RouteName> =
  Of<Name> extends { answer: infer Schema } ? (Schema extends string ? Response : z.output<Schema>) : undefined;

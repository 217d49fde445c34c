import type { Context } from 'hono';
import { DraglineError } from '../../model/errors.js';
import { VERSION } from '../../model/version.js';
import { explainUrl } from '../../report/explain.js';
import { renderReport } from '../../report/html/page.js';
import type { AlertManager } from '../alerts/manager.js';
import { scheduleSubject } from '../alerts/measurements.js';
import type { Notifier } from '../alerts/notifier.js';
import type { DatabaseWatch } from '../database-watch.js';
import { healthOf } from '../health.js';
import type { Metrics } from '../metrics.js';
import type { Operator } from '../operator.js';
import { itemPage, linkPage, resourcePage, treePage } from '../queries/pages.js';
import type { Reader } from '../queries/reader.js';
import type { Runner } from '../runs/runner.js';
import { type Catalog, recipientOf } from '../schedules/catalog.js';
import type { Scheduler } from '../schedules/scheduler.js';
import { submittableJobs, vetSubmission } from '../submission/vet.js';
import type { Access } from './access.js';
import { readJson } from './body.js';
import { openApiDocument } from './openapi.js';
import type { Answer, Input, RouteName } from './routes.js';
import type { RunStatus, ScheduleStatus } from './schemas.js';
import { download, exportOf, watch } from './streams.js';

export interface ApiParts {
  operator: Operator;
  access: Access;
  runner: Runner;
  reader: Reader;
  catalog: Catalog;
  scheduler: Scheduler;
  alertManager: AlertManager;
  notifier: Notifier;
  database: DatabaseWatch;
  metrics: Metrics;
  lifecycle: { phase: 'starting' | 'serving' | 'draining' };
}

type Result<Name extends RouteName> = Answer<Name> extends undefined ? unknown : Answer<Name> | Promise<Answer<Name>>;

export type Handlers = { [Name in RouteName]: (input: Input<Name>, context: Context) => Result<Name> };

export function createHandlers({
  operator,
  access,
  runner,
  reader,
  catalog,
  scheduler,
  alertManager,
  notifier,
  database,
  metrics,
  lifecycle,
}: ApiParts): Handlers {
  const session = { version: VERSION, allowPrivate: operator.settings.service.allowPrivate, jobs: submittableJobs() };
  const bodyOf = (context: Context): Promise<unknown> => readJson(context, operator.settings.service.requestSize);
  const listSchedules = async (): Promise<ScheduleStatus[]> => (await catalog.list()).map(catalog.statusOf);
  const runAfter = (change: Promise<void>, id: number): Promise<RunStatus> => change.then(() => runner.status(id));
  const getSchedule = async ({ name }: { name: string }): Promise<ScheduleStatus> =>
    catalog.statusOf(await catalog.get(name));
  const scheduleAfter = (change: Promise<void>, name: string): Promise<ScheduleStatus> =>
    change.then(() => getSchedule({ name }));

  return {
    health: () => ({ status: 'ok' }),
    async ready() {
      // Anyone may ask, so the answer does not name the database.
      if (lifecycle.phase !== 'serving') throw new DraglineError('not-ready', `The service is ${lifecycle.phase}.`);
      if (await database.check()) return { status: 'ready' };
      throw new DraglineError('not-ready', 'The service cannot use its database.', {
        hint: '/health/detailed says why.',
      });
    },
    async detailedHealth() {
      const runs = await database.rowsOf(() => runner.list());
      const [schedules, alerts] = await Promise.all([database.rowsOf(listSchedules), database.alerts()]);
      const findings = { runs, schedules, alerts, sinks: notifier.statuses, databaseError: database.error };
      return healthOf(findings, (id) => runner.queue.lastErrorOf(id));
    },
    metrics: async (_, context) =>
      context.body(await metrics.registry.metrics(), 200, { 'content-type': metrics.registry.contentType }),
    openApi: () => openApiDocument(operator.settings.service.publicUrl),

    signIn({ path }, context) {
      access.signIn(context, path);
      return session;
    },
    getSession: () => session,
    signOut: ({ path }, context) => access.signOut(context, path),

    async startRun(_, context) {
      const config = await vetSubmission(await bodyOf(context), operator);
      return runner.status(await runner.start(config, { submitted: true, schedule: null }));
    },
    async listRuns({ state, schedule, after, limit }) {
      const all = (await runner.list()).filter(
        (run) => run.state === (state ?? run.state) && run.schedule === (schedule ?? run.schedule),
      );
      const older = all.filter(({ id }) => after === undefined || id < Number(after)).reverse();
      return {
        rows: older.slice(0, limit),
        next: older.length > limit ? String(older[limit - 1]?.id) : null,
        total: all.length,
      };
    },
    getRun: ({ id }) => runner.status(id),
    pauseRun: ({ id }) => runAfter(runner.pause(id), id),
    resumeRun: ({ id }) => runAfter(runner.resume(id), id),
    stopRun: ({ id }) => runAfter(runner.stop(id), id),
    deleteRun: ({ id }) => runner.remove(id),
    getConfig: async ({ id }) => (await reader.view(id)).config(),
    getStats: async ({ id }) => (await reader.progress(id)).stats,
    async getOverview({ id }) {
      const run = await runner.status(id);
      return { ...(await reader.aggregates(run)).overview, run };
    },
    getReport: async ({ id }, context) =>
      download(context, `run-${id}`, 'html', [await renderReport(await reader.view(id))]),
    watchRun: ({ id }, context) => watch(context, reader, id),

    listResources: async (input) => resourcePage(await reader.view(input.id), input),
    listTree: async (input) =>
      treePage(await reader.view(input.id), (await reader.aggregates(await runner.status(input.id))).root, input),
    listLinks: async (input) => linkPage(await reader.view(input.id), input),
    explain: async ({ id, url }) => explainUrl(await reader.view(id), url),
    listProblems: (input) => reader.problems(input),
    listItems: async (input) => itemPage(await reader.view(input.id), input),
    diff: (input) => reader.diff(input),
    exportRun: async (input, context) =>
      download(context, `run-${input.id}-${input.what}`, input.format, exportOf(await reader.view(input.id), input)),

    listSchedules,
    getSchedule,
    putSchedule: async ({ name }, context) => scheduleAfter(catalog.put(name, await bodyOf(context)), name),
    pauseSchedule: ({ name }) => scheduleAfter(catalog.setPaused(name, true), name),
    resumeSchedule: ({ name }) => scheduleAfter(catalog.setPaused(name, false), name),
    runSchedule: ({ name }) => scheduleAfter(scheduler.fireNow(name), name),
    testSchedule: async ({ name }) => notifier.test(recipientOf(await catalog.get(name))),
    listFirings: ({ schedule, ...timing }) => catalog.preview(timing, schedule),
    async deleteSchedule({ name }) {
      await catalog.remove(name);
      await alertManager.dismiss(scheduleSubject(name), 'The schedule was deleted.');
    },

    listAlerts: () => database.alerts(),
    listSinks: () => notifier.statuses,
    testSinks: () => notifier.test(),
  };
}

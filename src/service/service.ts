import { mkdtemp, rm } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { getRequestListener } from '@hono/node-server';
import type { Logger } from 'pino';
import { checkClusterable } from '../cluster/clusterable.js';
import { planRun } from '../config/resolve.js';
import type { Config } from '../config/schema.js';
import type { Environment } from '../config/secrets.js';
import { toFailure } from '../model/errors.js';
import { tracingPlugin } from '../plugins/tracing.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { AlertManager } from './alerts/manager.js';
import { memoryMeasurement, runMeasurements, subjectOf } from './alerts/measurements.js';
import type { Notice } from './alerts/notice.js';
import { Notifier } from './alerts/notifier.js';
import { Access } from './api/access.js';
import { createApp } from './api/app.js';
import type { ApiParts } from './api/handlers.js';
import { type Clock, SYSTEM_CLOCK } from './clock.js';
import { DatabaseWatch } from './database-watch.js';
import { listen, shut } from './listen.js';
import { logPlugin } from './log.js';
import { Metrics } from './metrics.js';
import { createOperator, type Operator } from './operator.js';
import { Reader } from './queries/reader.js';
import { applyRetention } from './runs/retention.js';
import { Runner } from './runs/runner.js';
import { Catalog } from './schedules/catalog.js';
import { Scheduler } from './schedules/scheduler.js';

const SCHEDULE_INTERVAL_MS = 250;
const WATCH_INTERVAL_MS = 1000;
const RETENTION_INTERVAL_MS = 5000;
const SWEEP_INTERVAL_MS = 15_000;

export interface ServiceOptions {
  config: Config;
  token: string;
  /** For the operator's own runs and webhooks. */
  env: Environment;
  log: Logger;
  clock?: Clock | undefined;
}

export interface Service {
  url: string;
  /** Where users reach it, with a slash at its end. */
  dashboardUrl: string;
  /** Lets requests in flight finish, and leaves unfinished runs for the next start. */
  close(): Promise<void>;
}

type Context = ServiceOptions & { clock: Clock };

interface ServiceBase {
  store: Store;
  operator: Operator;
  notifier: Notifier;
}

function assemble({ store, operator, notifier }: ServiceBase, { token, log, clock }: Context): ApiParts {
  const metrics = new Metrics();
  const send = (notice: Notice): void => notifier.send(notice);
  const alertManager = new AlertManager(store.records, operator.settings.alerts.rules, send);
  const database = new DatabaseWatch(store, alertManager, send, clock);
  const runner = new Runner({
    store,
    operator,
    log,
    observers: () => [logPlugin(log), metrics.plugin(), tracingPlugin()],
    async onEnd(run) {
      await alertManager.evaluate(runMeasurements(run, true));
      if (run.record.schedule === null) await alertManager.dismiss(subjectOf(run), 'The run has ended.');
    },
  });
  const catalog = new Catalog(store.records, operator);
  const outcomes = metrics.counter('schedule_outcomes', 'Firings of schedules, by outcome.', 'schedule', 'outcome');
  const onOutcome = (schedule: string, outcome: string): void => outcomes.inc({ schedule, outcome });
  const scheduler = new Scheduler({ store, operator, catalog, runner, alertManager, notifier, log, onOutcome });

  const access = new Access(token, operator.settings.service);
  const reader = new Reader(store, runner);
  const lifecycle = { phase: 'starting' } as const;
  return { operator, access, runner, reader, catalog, scheduler, alertManager, notifier, database, metrics, lifecycle };
}

/** The metrics that only a service has. None of them fails with the database. */
function measure({ metrics, runner: { queue }, notifier, database }: ApiParts): void {
  const notices = metrics.counter('notices', 'Notices that a sink took, or that were given up.', 'sink', 'outcome');
  notifier.onOutcome = (sink, outcome) => notices.inc({ sink, outcome });
  const count = (rows: { state: string }[], wanted: string): number =>
    rows.filter(({ state }) => state === wanted).length;
  metrics.gauge('runs_active', 'Runs that are running or paused.', () => queue.active.length);
  metrics.gauge('runs_queued', 'Runs that wait for a place.', () => queue.held.size - queue.active.length);
  metrics.gauge('alerts_firing', 'Alerts that fire.', async () => count(await database.alerts(), 'firing'));
  metrics.gauge('sinks_failing', 'Webhooks and modules that do not take notices.', () =>
    count(notifier.statuses, 'failing'),
  );
  metrics.gauge('database_up', 'Whether the database answers: 1 or 0.', async () =>
    Number(!database.error && (await database.check())),
  );
}

async function watch({ runner, alertManager }: ApiParts): Promise<void> {
  const runs = runner.queue.active;
  for (const { recentStats, progress, record } of runs)
    if (progress) recentStats.sample(progress.done, record.wish === 'pause');
  await alertManager.evaluate([memoryMeasurement(), ...runs.flatMap((run) => runMeasurements(run, false))]);
}

/** Repeats a task until the signal. A failure is logged, and the task goes on. */
async function repeat(
  task: () => Promise<unknown>,
  intervalMs: number,
  signal: AbortSignal,
  { log, clock }: Context,
): Promise<void> {
  while (
    await clock.sleep(intervalMs, signal).then(
      () => true,
      () => false,
    )
  ) {
    await task().catch((cause) => log.error({ error: toFailure(cause, 'internal') }, 'upkeep failed'));
  }
}

async function start(given: ServiceOptions): Promise<Service> {
  const options = { ...given, clock: given.clock ?? SYSTEM_CLOCK };
  const { config, env, log, clock } = options;
  const operator = createOperator(config, env);
  const notifier = await Notifier.open(operator, log, clock);
  const store = await openStore(operator.settings.db, { create: true });
  const parts = assemble({ store, operator, notifier }, options);
  const { runner, catalog, scheduler, alertManager, database, metrics, lifecycle } = parts;
  const { port, bind, publicUrl, keep } = operator.settings.service;
  measure(parts);
  const server = createServer(getRequestListener(createApp(parts, log).fetch, { overrideGlobalObjects: false }));
  const closing = new AbortController();
  const sweep = (isStart = false): Promise<void> => runner.adopt(isStart).then(() => alertManager.tidy());
  // The log has the outage once, and needs no line from each task at each turn.
  const upkeep = (task: () => Promise<void>, intervalMs: number): Promise<void> =>
    repeat(async () => (database.error ? undefined : task()), intervalMs, closing.signal, options);
  let tasks: Promise<void>[] = [];
  let closed: Promise<void> | undefined;

  async function close(): Promise<void> {
    lifecycle.phase = 'draining';
    closing.abort();
    await Promise.all(tasks);
    await Promise.all([scheduler.close(), runner.close()]);
    await Promise.all([shut(server), notifier.close()]);
    metrics.close();
    await store.close();
  }

  try {
    // A run with no settings at all is refused only for its database.
    if (operator.settings.cluster) checkClusterable(planRun({}), store);
    const url = await listen(server, port, bind);
    await catalog.load(notifier);
    await sweep(true);
    tasks = [
      repeat(() => database.check(), WATCH_INTERVAL_MS, closing.signal, options),
      upkeep(() => scheduler.tick(), SCHEDULE_INTERVAL_MS),
      upkeep(() => watch(parts), WATCH_INTERVAL_MS),
      upkeep(sweep, SWEEP_INTERVAL_MS),
      ...(keep ? [upkeep(() => applyRetention(keep, runner, catalog, log), RETENTION_INTERVAL_MS)] : []),
    ];
    lifecycle.phase = 'serving';
    log.info({ url }, 'listening');
    return { url, dashboardUrl: publicUrl ?? `${url}/`, close: () => (closed ??= close()) };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Resolves once it listens, and has taken up the runs that were left unfinished. */
export async function startService(options: ServiceOptions): Promise<Service> {
  if ((options.config.db ?? ':memory:') !== ':memory:') return start(options);
  // Two threads can share a temporary database only as a file.
  const folder = await mkdtemp(join(tmpdir(), 'dragline-'));
  const discard = (): Promise<void> => rm(folder, { recursive: true, force: true });
  try {
    const service = await start({ ...options, config: { ...options.config, db: join(folder, 'crawl.db') } });
    return { ...service, close: () => service.close().finally(discard) };
  } catch (error) {
    await discard();
    throw error;
  }
}

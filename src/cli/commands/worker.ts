import type { Command } from 'commander';
import { applyProfiles } from '../../config/profiles.js';
import type { Settings } from '../../config/schema.js';
import { importDefault } from '../../config/user-module.js';
import { validateConfig } from '../../config/validate.js';
import { UsageError } from '../../model/errors.js';
import type { Plugin } from '../../model/plugin.js';
import type { MetricsServer } from '../../service/metrics-server.js';
import { isPostgres } from '../../store/location.js';
import { asNumber, flag, QUEUE_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { addSettings, configOfLayers } from '../settings.js';
import { onStopSignal } from '../signals.js';
import { log } from '../terminal.js';

/** What a remote host gets at once by default. */
const REQUESTS_PER_HOST = 4;

// biome-ignore format: a table
const FLAGS = [
  flag('--db <url>', 'db', 'the postgres:// URL of the database that holds the runs'),
  QUEUE_FLAG,
  flag('--handlers <file>', 'worker.handlers', 'a JavaScript module whose default export registers scraping handlers'),
  flag('--concurrency <n>', 'concurrency', 'concurrent requests per run (default: 256)', asNumber),
  flag('--max-hosts <n>', 'worker.hosts', 'hosts to crawl at once (default: a quarter of the concurrency)', asNumber),
  flag('--slice <duration>', 'worker.slice', 'how long to crawl one host before returning it to the queue (default: 30s)'),
  flag('--lease <duration>', 'worker.lease', "how long before an unresponsive worker's hosts go to other workers (default: 15s)"),
  flag('--metrics-port <n>', 'worker.metricsPort', 'serve Prometheus metrics at /metrics on this port; 0 picks a free one', asNumber),
  flag('--metrics-bind <address>', 'worker.metricsBind', 'the address to serve metrics on (default: 127.0.0.1)'),
];

/** Gives the function that makes the module's plugin, which each run needs anew. */
async function loadHandlers(path: string): Promise<() => Promise<Plugin>> {
  const { handlersPlugin } = await import('../../jobs/scrape/handler-plugin.js');
  const isSetUp = (value: unknown): value is Parameters<typeof handlersPlugin>[0] => typeof value === 'function';
  const setUp = await importDefault(path, isSetUp, 'a function that registers handlers');
  // Once now, so that a bad selector stops this worker and not a run.
  await handlersPlugin(setUp);
  return () => handlersPlugin(setUp);
}

async function work(db: string, { queue, concurrency, worker: own }: Settings): Promise<void> {
  const [{ ClusterWorker }, { openPostgres }] = await Promise.all([
    import('../../cluster/worker.js'),
    import('../../store/postgres/store.js'),
  ]);
  const handlers = own.handlers === undefined ? undefined : await loadHandlers(own.handlers);
  const store = await openPostgres(db, true);
  let metrics: MetricsServer | undefined;
  try {
    if (own.metricsPort !== undefined) {
      metrics = await (await import('../../service/metrics-server.js')).serveMetrics(own.metricsPort, own.metricsBind);
      log(`Metrics: ${metrics.url}`);
    }
    const worker = new ClusterWorker({
      store,
      queue,
      concurrency,
      hosts: own.hosts ?? Math.min(1024, Math.ceil(concurrency / REQUESTS_PER_HOST)),
      sliceMs: own.slice,
      leaseMs: own.lease,
      env: process.env,
      createPlugins: async () => [await handlers?.(), metrics?.plugin()].filter((plugin) => plugin !== undefined),
      log,
    });
    onStopSignal(() => {
      log('Draining: finishing the requests in progress. A second signal quits at once; nothing is lost either way.');
      worker.drain();
    });
    await worker.run();
  } finally {
    await Promise.all([metrics?.close(), store.close()]);
  }
}

export function define(command: Command): void {
  const readLayers = addSettings(command, { Options: FLAGS });
  command
    .description(
      'Run a worker for distributed crawls, which are started with --cluster. Any number of workers can run, on any machines.',
    )
    .addHelpText(
      'after',
      examples([
        'worker --db postgres://dragline@db/crawls',
        'worker --db postgres://dragline@db/crawls --queue redis://cache --handlers shop.mjs',
      ]),
    )
    .action(async () => {
      const config = configOfLayers(await readLayers());
      if (!isPostgres(config.db)) {
        throw new UsageError('cannot-cluster', 'A worker needs a PostgreSQL database.', {
          hint: 'Name it with --db postgres://user@host/name.',
        });
      }
      await work(config.db, validateConfig(applyProfiles(config)));
    });
}

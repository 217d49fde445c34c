import { expect, onTestFinished, vi } from 'vitest';
import type { WorkerParts } from '../../src/cluster/equipment.js';
import { ClusterWorker, type WorkerOptions } from '../../src/cluster/worker.js';
import { gather } from '../../src/model/stored.js';
import { openStore } from '../../src/store/open.js';
import { openPostgres } from '../../src/store/postgres/store.js';
import { workspace } from '../support/cli.js';
import { psql } from '../support/postgres.js';
import { type Handler, links, reply, serve } from '../support/server.js';

export const until = <Value>(check: () => Value | Promise<Value>) =>
  vi.waitFor(check, { timeout: 50_000, interval: 50 });

export type Host = Awaited<ReturnType<typeof serve>>;

/** Hosts on addresses of their own. Each is a tree of pages, with shortcuts into the depths of the next one. */
export async function serveHosts(count: number, pages: number, delayMs = 0) {
  const hosts: Host[] = [];
  for (let index = 0; index < count; index++) {
    const page: Handler = (request, response) => {
      const number = Number(request.url?.slice(1));
      if (Number.isNaN(number)) return reply('', {}, 404)(request, response);
      const next = hosts[(index + 1) % count].url;
      const children = [1, 2].map((step) => 2 * number + step).filter((child) => child < pages);
      const hrefs = [...children.map((child) => `/${child}`), `${next}${(number * 37) % pages || ''}`];
      setTimeout(() => reply(`${links(...hrefs)}<h1>${index}/${number}</h1>`)(request, response), delayMs);
    };
    hosts.push(await serve({ '*': page }, `127.0.0.${index + 2}`));
  }
  return hosts;
}

export const requestsTo = (hosts: Host[]) => hosts.reduce((count, host) => count + host.paths().length, 0);

export function busiestSecond({ log }: Host) {
  return Math.max(...log.map(({ at }) => log.filter((other) => other.at >= at && other.at < at + 1000).length));
}

/** All of a run that must not depend on who did it. */
export async function resultOf(db: string, run?: number) {
  const store = await openStore(db);
  try {
    const view = await store.view(run);
    const lines = (rows: unknown[][]) => rows.map((row) => JSON.stringify(row)).sort();
    const resources = await gather(view.resources());
    return {
      resources: lines(
        resources.map((r) => [r.url, r.state, r.status, r.depth, r.referrer, r.kind, r.guess, r.reason]),
      ),
      links: lines((await gather(view.links())).map(({ page, url }) => [page, url])),
      items: lines((await gather(view.items())).map(({ page, data }) => [page, data])),
      sites: lines((await view.sites()).map((site) => [site.origin, site.requested, site.queued, site.errors])),
    };
  } finally {
    await store.close();
  }
}

export const stateOf = async (db: string) => (await psql(db, 'SELECT state FROM dragline.run'))[0]?.state;

export async function workerParts(db: string): Promise<WorkerParts> {
  const store = await openPostgres(db, true);
  onTestFinished(() => store.close());
  const quiet = () => undefined;
  return {
    store,
    env: {},
    concurrency: 256,
    leaseMs: 15_000,
    createPlugins: async () => [],
    onLeases: quiet,
    log: quiet,
  };
}

/** Workers in this process. With short slices, hosts pass from one to another all the time. */
export async function startWorkers(db: string, count: number, options: Partial<WorkerOptions> = {}) {
  const workers = [];
  for (let index = 0; index < count; index++) {
    const worker = new ClusterWorker({ ...(await workerParts(db)), hosts: 2, sliceMs: 200, ...options });
    const ended = worker.run();
    const drain = () => {
      worker.drain();
      return ended;
    };
    onTestFinished(drain);
    workers.push({ drain });
  }
  return workers;
}

/** A worker in a process of its own, once it is ready. */
export async function spawnWorker(db: string, args: string[] = [], env: Record<string, string> = {}) {
  const worker = workspace().start(['worker', '--db', db, ...args], { env });
  await until(() => expect(worker.output.stderr).toContain('Working for'));
  return worker;
}

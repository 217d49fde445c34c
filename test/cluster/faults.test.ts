// Workers in processes of their own, to which things happen.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { Spider } from '../../src/index.js';
import { jsonl, workspace } from '../support/cli.js';
import { tempDb } from '../support/crawl.js';
import { describeWith } from '../support/needs.js';
import { describePostgres, PASSWORD, psql } from '../support/postgres.js';
import { REDIS, startRedis } from '../support/redis.js';
import { serve, tempFolder } from '../support/server.js';
import { busiestSecond, type Host, requestsTo, resultOf, serveHosts, spawnWorker, stateOf, until } from './harness.js';

const LONG = 180_000;

const settingsFor = (hosts: Host[]) => ({
  start: hosts.map(({ url }) => url),
  sources: 'html',
  scrape: [{ name: 'page', fields: { title: 'h1' } }],
});

/** With two requests at once, a hiccup of this process can bunch no more than two in the hosts' logs. */
const PACE = { rate: 20, concurrency: 2 };

async function expectSameAsAlone(db: string, hosts: Host[], pages: number) {
  const alone = tempDb();
  await new Spider({ ...settingsFor(hosts), db: alone }).run();
  const result = await resultOf(db);
  expect(result.items).toHaveLength(hosts.length * pages);
  expect(result).toEqual(await resultOf(alone));
}

const holdersIn = async (db: string) =>
  (await psql(db, 'SELECT DISTINCT holder FROM dragline.lease WHERE holder IS NOT NULL')).map(({ holder }) => holder);

describePostgres('a cluster', (postgres) => {
  test('outlives a killed worker, a frozen one and a restart of PostgreSQL, and keeps its pace', {
    timeout: LONG,
  }, async () => {
    const [db, hosts] = [await postgres.database(), await serveHosts(12, 150)];
    const start = () => spawnWorker(db, ['--max-hosts', '4', '--lease', '3s', '--slice', '2s']);
    const [killed, frozen] = await Promise.all([start(), start(), start()]);
    const ended = new Spider({ ...settingsFor(hosts), db, cluster: true, throttle: PACE }).run();

    await until(async () => expect(requestsTo(hosts) > 200 && (await holdersIn(db))).toHaveLength(3));
    const before = await holdersIn(db);
    killed.child.kill('SIGKILL');
    frozen.child.kill('SIGSTOP');
    await until(async () => expect((await holdersIn(db)).filter((one) => before.includes(one)).length).toBeLessThan(2));
    frozen.child.kill('SIGCONT');
    await until(() => expect(frozen.output.stderr).toMatch(/passed to another worker|no connection/));
    expect(await stateOf(db)).toBe('running');
    await postgres.restart();

    expect(await ended).toMatchObject({ state: 'done', requested: 1800, queued: 0, errors: 0 });
    expect(Math.max(...hosts.map(busiestSecond))).toBeLessThanOrEqual(23);
    await expectSameAsAlone(db, hosts, 150);
  });

  describeWith('Redis', REDIS, 'on Redis', () => {
    test("a killed worker's hosts are taken over within 30 seconds, by default", { timeout: LONG }, async () => {
      const [db, hosts, { url: queue }] = [await postgres.database(), await serveHosts(12, 40), await startRedis()];
      const [killed] = await Promise.all([1, 2, 3].map(() => spawnWorker(db, ['--max-hosts', '4', '--queue', queue])));
      const ended = new Spider({ ...settingsFor(hosts), db, cluster: true, queue, throttle: PACE }).run();
      await until(async () => expect(requestsTo(hosts) > 60 && (await holdersIn(db))).toHaveLength(3));
      killed.child.kill('SIGKILL');

      expect(await ended).toMatchObject({ state: 'done', requested: 480 });
      const silences = hosts.flatMap(({ log }) => log.slice(1).map(({ at }, index) => at - log[index].at));
      expect(Math.max(...silences)).toBeLessThan(30_000);
      expect(Math.max(...hosts.map(busiestSecond))).toBeLessThanOrEqual(23);
      expect(await psql(db, "SELECT FROM pg_namespace WHERE nspname = 'dragline_queue'")).toEqual([]);
      expect(
        JSON.stringify([killed.output, await psql(db, 'SELECT * FROM dragline.run, dragline.shift')]),
      ).not.toContain(PASSWORD);
      await expectSameAsAlone(db, hosts, 40);
    });
  });

  test('the starting command may leave, and `resume` attaches, prints the run and stops it on Ctrl-C', {
    timeout: LONG,
  }, async () => {
    const [db, hosts, cli] = [await postgres.database(), await serveHosts(1, 300), workspace()];
    const started = await cli.run(['crawl', hosts[0].url, '--db', db, '--cluster', '--detach', '--rate', '3']);
    expect(started).toMatchObject({ code: 0, stdout: '', stderr: expect.stringContaining('dragline resume 1') });
    await spawnWorker(db);
    await until(() => expect(requestsTo(hosts)).toBeGreaterThan(3));
    const refusals = [
      ['resume', '--rate', '5'],
      ['runs', 'remove', '1'],
    ].map((args) => cli.run([...args, '--db', db]));
    for (const { stderr } of await Promise.all(refusals)) expect(stderr).toContain('under way');

    const attached = cli.start(['resume', '--db', db, '--format', 'jsonl']);
    await until(() => expect(attached.output.stdout).toContain(`"url":"${hosts[0].url}"`));
    attached.child.kill('SIGINT');
    const stopped = await attached.ended;
    expect([stopped.code, await stateOf(db)]).toEqual([130, 'stopped']);

    const resumed = await cli.run(['resume', '--db', db, '--format', 'jsonl', '--rate', '0']);
    const urls = jsonl(stopped.stdout + resumed.stdout).map(({ url }) => url);
    expect([resumed.code, urls.length, new Set(urls).size]).toEqual([0, 300, 300]);
    expect(started.stderr + stopped.stderr + resumed.stderr).not.toContain(PASSWORD);
  });

  test('a worker has its own handlers, secrets and metrics, and drains on SIGTERM', async () => {
    const db = await postgres.database();
    let answer = () => {};
    const site = await serve({
      '/': '<h1>first</h1><a href="/slow">x</a>',
      '/slow': (_, response) => {
        answer = () => void response.setHeader('content-type', 'text/html').end('<h1>slow</h1><a href="/last">x</a>');
      },
    });
    const handlers = join(tempFolder(), 'handlers.mjs');
    writeFileSync(handlers, "export default (on) => on.onHtml('h1', (h1, page) => page.emit({ title: h1.text() }));");
    const worker = await spawnWorker(db, ['--handlers', handlers, '--metrics-port', '0'], { SHOP_KEY: 'k3y' });
    await new Spider({ db, cluster: true, detach: true, headers: { 'x-key': '${SHOP_KEY}' } }).run(site.url);

    await until(() => expect(site.paths()).toContain('/slow'));
    const metrics = await fetch(/Metrics: (\S+)/.exec(worker.output.stderr)?.[1] as string);
    expect(await metrics.text()).toMatch(/^dragline_\w+_total.* [1-9]/m);
    worker.child.kill('SIGTERM');
    await until(() => expect(worker.output.stderr).toContain('Draining'));
    await sleep(50);
    answer();
    expect((await worker.ended).code).toBe(0);
    expect(site.log.find(({ path }) => path === '/slow')).toMatchObject({ path: '/slow', headers: { 'x-key': 'k3y' } });
    expect((await resultOf(db)).items.join()).toMatch(/first.*slow/);
    expect(await psql(db, 'SELECT holder FROM dragline.lease')).toEqual([{ holder: null }]);
  });
});

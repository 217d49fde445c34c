import { once } from 'node:events';
import { renameSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { describePostgres, PASSWORD } from '../support/postgres.js';
import { eventually } from '../support/wait.js';
import { fastService, gatedSite, service, webhook } from './harness.js';

/** Goes through an outage, which lasts for as long as the work that `cutOff` is given, with a run under way. */
async function expectOutageTold(
  db: string | undefined,
  cutOff: (db: string, work: () => Promise<void>) => Promise<void>,
) {
  const [hook, site] = await Promise.all([webhook(), gatedSite(2)]);
  const api = await fastService({ db, alerts: { rules: [], to: { webhook: hook.url } } });
  const readiness = async () => (await fetch(`${api.url}/ready`)).status;
  const metrics = async () => (await api.ask('GET', '/metrics')).text.split('\n');
  const told = () => hook.notices().map(({ event, alert }) => `${event} ${alert.kind} ${alert.severity}`);
  const run = await api.start({ start: site.url });
  await eventually(() => expect(site.paths()).toHaveLength(3));
  expect([await readiness(), await metrics()]).toEqual([200, expect.arrayContaining(['dragline_database_up 1'])]);

  await cutOff(api.db as string, async () => {
    expect(await readiness()).toBe(503);
    await eventually(() => expect(told()).toEqual(['alert database critical']));
    expect(await metrics()).toEqual(expect.arrayContaining(['dragline_database_up 0', 'dragline_alerts_firing 1']));
    expect(await api.get('/health/detailed')).toMatchObject({
      status: 'degraded',
      database: { state: 'down', lastError: { code: 'database-unreachable' } },
      alerts: [{ kind: 'database' }],
    });
  });

  await eventually(() => expect(told()).toEqual(['alert database critical', 'resolved database critical']));
  expect(await readiness()).toBe(200);
  site.lift();
  await api.until(run, 'done');
  expect(await api.get('/api/alerts')).toMatchObject([{ kind: 'database', state: 'resolved' }]);
  expect([hook.log.length, JSON.stringify(hook.notices()).includes(PASSWORD)]).toEqual([2, false]);
}

test('an SQLite file that is moved away is told of once, and so is its return', () =>
  expectOutageTold(undefined, async (db, work) => {
    renameSync(db, `${db}.away`);
    await work().finally(() => renameSync(`${db}.away`, db));
  }));

describePostgres('with PostgreSQL', (postgres) => {
  test('a server that is stopped', async () =>
    expectOutageTold(await postgres.database(), (_, work) => postgres.restart(work)));

  test('a network that passes nothing on, and gives no error', async () => {
    const url = new URL(await postgres.database());
    const [port, host, pipes] = [Number(url.port), url.hostname, [] as [Socket, Socket][]];
    let isCut = false;
    const relay = createServer((client) => {
      const server = connect(port, host);
      for (const [from, to] of [
        [client, server],
        [server, client],
      ] as const) {
        pipes.push([from.on('error', () => to.destroy()), to]);
        if (!isCut) from.pipe(to);
      }
    });
    await once(relay.listen(0, host), 'listening');
    onTestFinished(() => void relay.close());
    url.port = String((relay.address() as AddressInfo).port);
    await expectOutageTold(url.href, async (_, work) => {
      isCut = true;
      for (const [from] of pipes) from.unpipe();
      await work().finally(() => {
        isCut = false;
        for (const [from, to] of pipes) from.pipe(to);
      });
    });
  });
});

test('a service that drains is not ready', async () => {
  const [api, site] = await Promise.all([service(), gatedSite(1)]);
  await api.start({ start: site.url });
  await eventually(() => expect(site.paths()).toHaveLength(2));
  const closed = api.close();
  expect(await api.ask('GET', '/ready')).toMatchObject({ status: 503, code: 'not-ready' });
  await closed;
});

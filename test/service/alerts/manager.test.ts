import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { AlertManager } from '../../../src/service/alerts/manager.js';
import { openStore } from '../../../src/store/open.js';
import { links, reply, serve, tempFolder, text } from '../../support/server.js';
import { eventually } from '../../support/wait.js';
import { fastService, gatedSite, service, webhook } from '../harness.js';

const told = (notices: { event: string; alert: { kind: string } }[]) =>
  notices.map(({ event, alert }) => `${event} ${alert.kind}`).sort();

test('an alert is sent once, resolved once, and not sent again within its cooldown', async () => {
  const store = await openStore(undefined, { create: true });
  onTestFinished(() => void vi.useRealTimers());
  onTestFinished(() => store.close());
  let events: string[] = [];
  const rule = { when: 'memory', over: 10, severity: 'critical', cooldown: 600_000 } as const;
  const alertManager = new AlertManager(store.records, [rule], ({ event }) => events.push(event));
  async function at(minute: number, value: number) {
    vi.setSystemTime(minute * 60_000);
    events = [];
    await alertManager.evaluate([{ kind: 'memory', subject: 'service', value, message: '', run: null }]);
    return [(await alertManager.list())[0]?.state, ...events];
  }
  expect(await at(0, 10)).toEqual([undefined]);
  expect(await at(1, 11)).toEqual(['firing', 'alert']);
  expect(await at(2, 12)).toEqual(['firing']);
  expect(await at(3, 1)).toEqual(['resolved', 'resolved']);
  expect(await at(4, 11)).toEqual(['firing']);
  expect(await at(5, 1)).toEqual(['resolved']);
  expect(await at(6, 11)).toEqual(['firing']);
  expect(await at(11, 11)).toEqual(['firing', 'alert']);
  await new AlertManager(store.records, [], () => undefined).tidy();
  expect(await alertManager.list()).toMatchObject([{ state: 'resolved' }]);
});

test('errors, slow answers and failures in a row raise alerts, which end with their run', async () => {
  const slow = reply('', {}, 404);
  const [site, hook] = await Promise.all([
    serve({ '/': links(...'abcd'), '*': (...exchange) => sleep(50).then(() => slow(...exchange)) }),
    webhook(),
  ]);
  const rules = [
    { when: 'error-rate', over: 0.5 },
    { when: 'error-rate', over: 0.9 },
    { when: 'response-time', over: '20ms' },
    { when: 'consecutive-failures', over: 3 },
  ] as const;
  const api = await service({ alerts: { rules: [...rules], to: { webhook: hook.url } } });
  await api.crawl({ start: site.url });
  await api.close();
  const kinds = ['consecutive-failures', 'error-rate', 'response-time'];
  expect(told(hook.notices())).toEqual(
    ['alert', 'resolved'].flatMap((event) => kinds.map((kind) => `${event} ${kind}`)),
  );
});

test('a stalled run degrades the health until it moves again', async () => {
  const site = await gatedSite(1);
  const api = await service({ alerts: { rules: [{ when: 'stalled', over: '500ms', severity: 'critical' }] } });
  await api.start({ start: site.url });
  await eventually(async () =>
    expect(await api.get('/health/detailed')).toMatchObject({
      status: 'degraded',
      alerts: [{ kind: 'stalled', run: 1 }],
    }),
  );
  expect(api.logged).toContainEqual(expect.objectContaining({ event: 'alert', severity: 'critical', run: 1 }));
  site.lift();
  await eventually(async () => expect(await api.get('/api/alerts')).toMatchObject([{ state: 'resolved' }]));
});

test("a drop in a schedule's items or in a field's fill rate is reported, and so is the recovery", async () => {
  const item = '<li><b>name</b><i>9</i></li>';
  const [site, hook] = await Promise.all([serve({ '/': item.repeat(10) }), webhook()]);
  const run = { start: site.url, scrape: { each: 'li', fields: { name: 'b', price: 'i' } } };
  const api = await service({ schedules: { it: { after: '1d', run } }, alerts: { to: { webhook: hook.url } } });
  for (const [index, page] of [item.repeat(10), '<li><b>name</b></li>', item.repeat(10)].entries()) {
    site.routes['/'] = page;
    await api.ask('POST', '/api/schedules/it/run');
    await eventually(async () => expect((await api.get('/api/schedules/it')).history).toHaveLength(index + 1));
  }
  await api.close();
  expect(told(hook.notices())).toEqual([
    'alert fill-drop',
    'alert item-drop',
    'resolved fill-drop',
    'resolved item-drop',
  ]);
  expect(hook.notices().map(({ message }) => message)).toContain(
    'In run 2 of it, item.price is filled in 0% of the items, and before in 100%.',
  );
});

test('sinks that throw, hang or answer badly harm no crawl and no other sink', async () => {
  const folder = tempFolder();
  const sources = {
    'throws.mjs': 'export default () => { throw new Error("no"); }',
    'hangs.mjs': 'export default () => new Promise(() => {})',
  };
  for (const [name, source] of Object.entries(sources)) writeFileSync(join(folder, name), source);
  const [site, refusing, shaky] = await Promise.all([
    serve({ '/': 'home' }),
    webhook(text('no', 400)),
    webhook((request, response) => text('', request.hit === 1 ? 503 : 200)(request, response)),
  ]);
  const to = [
    ...Object.keys(sources).map((name) => ({ module: join(folder, name) })),
    { webhook: `${refusing.url}secret-path` },
    { webhook: shaky.url },
  ];
  const api = await fastService({ alerts: { rules: [{ when: 'memory', over: '1MB' }], to } });
  await eventually(() => expect(told(shaky.notices())).toEqual(['alert memory', 'alert memory']));
  await api.crawl({ start: site.url });
  expect(api.logged.filter(({ msg }) => msg === 'notice not delivered')).toMatchObject([
    { error: { code: 'sink-failed' } },
    { error: { code: 'webhook-failed' } },
  ]);
  expect([refusing.log.length, JSON.stringify(api.logged).includes('secret-path')]).toEqual([1, false]);
});

import { expect, test } from 'vitest';
import { links, reply, serve, text } from '../../support/server.js';
import { eventually } from '../../support/wait.js';
import { fastService, service, webhook } from '../harness.js';

const AT_ONCE = [{ when: 'memory', over: '1MB', severity: 'info' }] as const;

test('a webhook that fails shows in the health and the metrics, until a test notice gets through', async () => {
  const hook = await webhook(text('no such channel', 404));
  const api = await fastService({ alerts: { rules: [...AT_ONCE], to: { webhook: `${hook.url}secret-path` } } });
  const metrics = async () => (await api.ask('GET', '/metrics')).text.split('\n');
  const sink = { name: 'alerts.to[0]', target: hook.host };
  const lastError = { code: 'webhook-failed', message: `The webhook on ${hook.host} answered 404.` };
  await eventually(async () =>
    expect(await api.get('/health/detailed')).toMatchObject({
      status: 'degraded',
      sinks: [{ ...sink, state: 'failing', failures: 1, lastError }],
    }),
  );
  expect(await metrics()).toEqual(
    expect.arrayContaining([
      'dragline_sinks_failing 1',
      'dragline_notices_total{sink="alerts.to[0]",outcome="failed"} 1',
    ]),
  );
  expect((await api.ask('POST', '/api/sinks/test')).json).toMatchObject([{ state: 'failing', failures: 2 }]);

  hook.routes['*'] = text('ok');
  expect((await api.ask('POST', '/api/sinks/test')).json).toMatchObject([{ ...sink, state: 'ok', lastError: null }]);
  expect(hook.notices().map(({ event }) => event)).toEqual(['alert', 'test', 'test']);
  expect([(await api.get('/health/detailed')).status, await metrics()]).toEqual([
    'ok',
    expect.arrayContaining(['dragline_sinks_failing 0']),
  ]);
});

test('a webhook that gives no answer is failing, and its URL stays secret', async () => {
  const hook = await webhook((request) => request.socket.destroy());
  const api = await fastService({
    alerts: { rules: [...AT_ONCE], to: { webhook: `${hook.url}secret-path?secret-key` } },
  });
  await eventually(async () => expect(await api.get('/api/sinks')).toMatchObject([{ state: 'failing' }]));
  expect((await api.ask('GET', '/health/detailed')).text).not.toContain('secret-');
});

test('Retry-After holds back the retry and the notices behind it, which keep their order', async () => {
  const hook = await webhook((request, response) =>
    (request.hit === 1 ? reply('', { 'retry-after': '2' }, 429) : text('ok'))(request, response),
  );
  await service({ alerts: { rules: [...AT_ONCE, { when: 'memory', over: '2MB' }], to: { webhook: hook.url } } });
  await eventually(() => expect(hook.notices().map(({ severity }) => severity)).toEqual(['info', 'info', 'warning']));
  expect(hook.log[1].at - hook.log[0].at).toBeGreaterThanOrEqual(2000);
});

test('a webhook that asks for a pause of a day is failing, and is left alone', async () => {
  const hook = await webhook(reply('', { 'retry-after': '86400' }, 503));
  const api = await service({ alerts: { rules: [...AT_ONCE], to: { webhook: hook.url } } });
  await eventually(async () => expect(await api.get('/api/sinks')).toMatchObject([{ state: 'failing' }]));
  const [{ lastError }] = (await api.ask('POST', '/api/sinks/test')).json;
  expect([lastError.message, hook.log.length]).toEqual([expect.stringContaining('wants no notice for another'), 1]);
});

test("a schedule's webhook can be tested, outlives an edit, and goes with its schedule", async () => {
  const [api, hook] = await Promise.all([service(), webhook()]);
  expect((await api.ask('POST', '/api/sinks/test')).code).toBe('no-sink');
  const notify = { webhook: hook.url, format: 'discord' };
  const { json } = await api.ask('PUT', '/api/schedules/it', { after: '1d', notify, run: { start: hook.url } });
  expect((await api.ask('PUT', '/api/schedules/copy', json.definition)).code).toBe('bad-config');
  await api.ask('PUT', '/api/schedules/it', { ...json.definition, after: '2d' });
  expect((await api.ask('POST', '/api/schedules/it/test')).json).toMatchObject([{ name: 'schedule it', state: 'ok' }]);
  expect(hook.notices()).toMatchObject([{ content: expect.stringContaining('for the schedule it') }]);
  await api.ask('DELETE', '/api/schedules/it');
  await eventually(async () => expect(await api.get('/api/sinks')).toEqual([]));
});

test('a notice of a broken link names the pages that have it, and links to its run', async () => {
  const pages = [...'abcd'].map((name) => `/${name}`);
  const site = await serve({
    '/': links(...pages),
    ...Object.fromEntries(pages.map((page) => [page, links('/gone', '/gone')])),
  });
  const hook = await webhook();
  await service({
    service: { publicUrl: 'https://tools.example/crawler' },
    schedules: { it: { after: 0, notify: { on: 'broken-link', webhook: hook.url }, run: { start: site.url } } },
  });
  await eventually(() => expect(hook.log).toHaveLength(1));
  expect(hook.notices()[0]).toMatchObject({
    link: 'https://tools.example/crawler/#/runs/1/problems',
    findings: [{ url: `${site.url}gone`, pages: pages.slice(0, 3).map((page) => site.origin + page), pageCount: 4 }],
  });
});

import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Database } from '../../../src/store/sqlite/connection.js';
import { serve, tempFolder } from '../../support/server.js';
import { eventually } from '../../support/wait.js';
import { service } from '../harness.js';

/** A service whose first run has a plugin that does `onVisit`, in which `folder` is a folder of the test's. */
async function serviceWithPlugin(onVisit: string) {
  const [folder, site] = [tempFolder(), await serve({ '/': 'home' })];
  const module = join(folder, 'plugin.mjs');
  writeFileSync(
    module,
    `import fs from 'node:fs';
     const folder = ${JSON.stringify(folder)};
     export default { name: 'own', visit() { ${onVisit} } };`,
  );
  const api = await service({ schedules: { it: { after: 0, run: { start: site.url, plugins: [module] } } } });
  return { api, folder, site };
}

test('the API answers, and takes a new run, while a run holds its thread', async () => {
  const { api, folder, site } = await serviceWithPlugin(`
    fs.writeFileSync(folder + '/held', '');
    while (!fs.existsSync(folder + '/go')) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);`);
  await eventually(() => expect(existsSync(join(folder, 'held'))).toBe(true));
  expect((await api.get('/api/runs/1/stats')).urls).toBe(1);
  expect((await api.ask('GET', '/metrics')).text).toContain('dragline_runs_active 1');
  const second = await api.start({ start: site.url });
  expect((await api.get('/api/runs/1')).state).toBe('running');
  writeFileSync(join(folder, 'go'), '');
  await Promise.all([api.until(1, 'done'), api.until(second, 'done')]);
});

test("a request that waits for SQLite's write lock, as during a long commit, holds up no other", async () => {
  const api = await service({ schedules: { it: { after: '1d', run: { start: 'http://127.0.0.1:9/' } } } });
  const writer = new Database(api.db).exec('BEGIN IMMEDIATE');
  const paused = api.ask('POST', '/api/schedules/it/pause');
  for (const _ of [1, 2, 3]) expect((await api.get('/api/schedules/it')).state).toBe('waiting');
  writer.exec('COMMIT').close();
  expect((await paused).json.state).toBe('paused');
});

test('a plugin that brings the thread down fails its run, and the next run gets a new thread', async () => {
  const { api, site } = await serviceWithPlugin(
    `setImmediate(() => { throw new Error('a stray throw'); }); return new Promise(() => {});`,
  );
  const { error } = await api.until(1, 'failed');
  expect(error).toEqual({ code: 'thread-died', message: expect.stringContaining('a stray throw') });
  expect((await api.crawl({ start: site.url })).requested).toBe(1);
});

test('a temporary database serves both threads, also for a run that starts from an earlier one', async () => {
  const [api, site] = await Promise.all([service({ db: ':memory:' }), serve({ '/': 'home' })]);
  await api.crawl({ start: site.url });
  expect((await api.crawl({ fromRun: 1 })).requested).toBe(1);
});

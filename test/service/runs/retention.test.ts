import { statSync } from 'node:fs';
import { expect, test } from 'vitest';
import { links, serve } from '../../support/server.js';
import { eventually } from '../../support/wait.js';
import { fastService, gatedSite, service } from '../harness.js';

const idsOf = async (api: Awaited<ReturnType<typeof service>>) =>
  (await api.get('/api/runs')).rows.map(({ id }: { id: number }) => id).reverse();

test('old runs go and the file shrinks, but not those that are to run, or that a schedule compares with', async () => {
  const hrefs = Array.from({ length: 1000 }, (_, index) => `/${'long'.repeat(100)}/${index}`);
  const [site, large, gated] = await Promise.all([
    serve({ '/': 'home' }),
    serve({ '/': links(...hrefs) }),
    gatedSite(1),
  ]);
  const config = { schedules: { it: { after: '1d', run: { start: site.url } } }, service: { maxRuns: 1 } };
  const first = await service(config);
  for (const firings of [1, 2, 3]) {
    await first.ask('POST', '/api/schedules/it/run');
    await eventually(async () => expect((await first.get('/api/schedules/it')).history).toHaveLength(firings));
  }
  await first.crawl({ start: large.url, limits: { pages: 1 } });
  await first.start({ start: gated.url });
  await first.start({ start: gated.url });
  await first.close();
  const size = statSync(first.db as string).size;

  const second = await fastService({ ...config, db: first.db, service: { maxRuns: 1, keep: '1ms' } });
  await eventually(async () => expect((await second.get('/api/schedules/it')).runs).toEqual([2, 3]));
  expect(await idsOf(second)).toEqual([2, 3, 5, 6]);
  expect(statSync(first.db as string).size).toBeLessThan(size / 2);
});

test('a number keeps that many of the runs that have ended', async () => {
  const [api, site] = await Promise.all([fastService({ service: { keep: 2 } }), serve({ '/': 'home' })]);
  for (const _ of [1, 2, 3]) await api.crawl({ start: site.url });
  await eventually(async () => expect(await idsOf(api)).toEqual([2, 3]));
});

test.each([0, '0', '30', 1.5, 'a month'])('keep: %j is refused, and removes nothing', async (keep) => {
  await expect(service({ service: { keep } })).rejects.toThrow(/service\.keep/);
});

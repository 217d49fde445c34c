import { expect, test } from 'vitest';
import * as z from 'zod';
import { ROUTES, type Route } from '../../../src/service/api/routes.js';
import { links, serve } from '../../support/server.js';
import { gatedSite, service, TOKEN } from '../harness.js';

const shop = () =>
  serve({
    '/': links('/docs/', '/docs/a', '/docs/deep/b?x=1/2', '/gone', 'tel:123'),
    '/docs/': links('/docs/a', '/gone'),
    '/docs/a': '<h1>=cmd()</h1><h1>Second</h1>',
    '/docs/deep/b?x=1/2': '<h1><b>&lt;script&gt;</b></h1>',
  });
const SCRAPE = { scrape: { each: 'h1', fields: { title: { xpath: '.' } } } };

test('every JSON answer fits the schema that the OpenAPI document is made from', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url, ...SCRAPE });
  site.routes['/docs/a'] = '<h1>Changed</h1>';
  await api.crawl({ start: site.url, ...SCRAPE });
  await api.ask('PUT', '/api/schedules/nightly', { after: '1d', run: { start: site.url } });
  for (const [name, { method, path, answer }] of Object.entries<Route>(ROUTES)) {
    if (method !== 'get' || !(answer instanceof z.ZodType)) continue;
    const query = { explain: '?url=/gone', listFirings: '?every=1h' }[name] ?? '';
    const { status, json } = await api.ask('GET', path.replace(':id', '2').replace(':name', 'nightly') + query);
    expect({ name, status, error: answer.safeParse(json).error }).toEqual({ name, status: 200 });
  }
});

test('the OpenAPI document has every route, and no reference that leads nowhere', async () => {
  const { json, text } = await (await service()).ask('GET', '/api/openapi.json');
  const operations = Object.values<object>(json.paths).flatMap((path) => Object.values(path));
  expect(operations.map(({ operationId }) => operationId).sort()).toEqual(Object.keys(ROUTES).sort());
  const referred = [...text.matchAll(/"\$ref":"([^"]*)"/g)].map(([, to]) => to?.replace('#/components/schemas/', ''));
  expect(Object.keys(json.components.schemas)).toEqual(expect.arrayContaining([...new Set(referred)]));
  expect(json.paths['/api/runs/{id}/explain'].get.parameters).toMatchObject([
    { name: 'id', in: 'path', required: true },
    { name: 'url', in: 'query', required: true },
  ]);
});

test('pages of any size add up to the same rows', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url, ...SCRAPE });
  for (const list of ['resources?', 'links?', 'items?', `tree?folder=${site.url}&`]) {
    const whole = await api.all(`/api/runs/1/${list}limit=1000`);
    expect(whole.length).toBeGreaterThan(2);
    for (const limit of [1, 2]) expect(await api.all(`/api/runs/1/${list}limit=${limit}`)).toEqual(whole);
  }
});

test('resources, links, problems and items are filtered', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url, sources: ['html'], ...SCRAPE });
  const column = async (query: string, name = 'url') =>
    (await api.all(`/api/runs/1/${query}`)).map((row) => row[name].replace(site.origin, '')).sort();
  expect(await column('resources?status=4xx')).toEqual(['/gone']);
  expect(await column('resources?state=fetch-error,fetch-ignored')).toEqual(['/gone', 'tel:123']);
  expect(await column('resources?search=DEEP')).toEqual(['/docs/deep/b?x=1/2']);
  expect(await column(`resources?prefix=${site.url}docs/a`)).toEqual(['/docs/a']);
  expect(await column(`links?to=${site.url}gone`, 'page')).toEqual(['/', '/docs/']);
  expect(await column(`links?from=${site.url}docs/`)).toEqual(['/docs/a', '/gone']);
  expect(await column(`links?to=${site.url}unknown`)).toEqual([]);
  expect(await column('items?search=second', 'page')).toEqual(['/docs/a']);
  expect(await column('items?name=other', 'page')).toEqual([]);
  expect(await column('problems?kind=malformed')).toEqual([]);
  expect(await api.get('/api/runs/1/problems?kind=broken')).toMatchObject({
    rows: [{ url: `${site.url}gone`, status: 404, referrerCount: 2 }],
    counts: { broken: 1 },
  });
});

test("a problem's first links come from as many pages as there are", async () => {
  const pages = { '/': links('/a', '/b'), '/a': links(...Array(30).fill('/gone')), '/b': links('/gone') };
  const [api, site] = await Promise.all([service(), serve(pages)]);
  await api.crawl({ start: site.url, profile: 'check' });
  const [{ referrers, referrerCount }] = (await api.get('/api/runs/1/problems')).rows;
  expect([referrerCount, referrers.length]).toEqual([31, 20]);
  expect(referrers.slice(0, 2)).toMatchObject([{ url: `${site.url}a` }, { url: `${site.url}b` }]);
});

test('a body that is not JSON is refused with the place of the fault, and is not quoted', async () => {
  const { url } = await service();
  const post = async (body: string) =>
    (await fetch(`${url}/api/runs`, { method: 'POST', headers: { authorization: `Bearer ${TOKEN}` }, body })).text();
  expect(await post('{\n  "start": "a",\n}')).toContain('not JSON at line 3, column 1.');
  expect(await post('{"password": hunter2}')).not.toContain('hunter2');
  expect(await post('')).toContain('The body is empty.');
});

test('the tree has origins, then folders before files, with what is under each', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url });
  const level = async (folder = '') =>
    (await api.all(`/api/runs/1/tree?${folder && `folder=${folder}`}`)).map(({ name, urls, errors }) => [
      name,
      urls,
      errors,
    ]);
  expect(await level()).toEqual([
    [site.url, 5, 1],
    ['tel:', 1, 0],
  ]);
  expect(await level(site.url)).toEqual([
    ['docs/', 3, 0],
    ['', 1, 0],
    ['gone', 1, 1],
  ]);
  expect(await level(`${site.url}docs/deep/`)).toEqual([['b?x=1/2', 1, 0]]);
  expect(await level(`${site.url}nowhere/`)).toEqual([]);
});

test('a diff passes over a run of another job, if there is one of the same', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  for (const profile of ['crawl', 'check', 'crawl']) await api.crawl({ start: site.url, profile, external: false });
  expect(await api.get('/api/runs/3/diff')).toMatchObject({ against: 1, rows: [] });
  expect(await api.get('/api/runs/2/diff')).toMatchObject({ against: 1 });
});

test('a diff is against the last run of the same start, unless one is named', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url });
  expect((await api.ask('GET', '/api/runs/1/diff')).code).toBe('no-earlier-run');
  await api.crawl({ start: `${site.url}docs/a` });
  site.routes['/docs/a'] = 'new';
  await api.crawl({ start: site.url });
  expect(await api.get('/api/runs/3/diff')).toMatchObject({
    against: 1,
    rows: [{ url: `${site.url}docs/a`, change: 'content' }],
  });
  expect(await api.get('/api/runs/3/diff?against=2&change=content')).toMatchObject({ total: 1, counts: { added: 4 } });
});

test('crawled text leaves only as data: in JSON, or in a download that a spreadsheet will not run', async () => {
  const [api, site] = await Promise.all([service(), shop()]);
  await api.crawl({ start: site.url, ...SCRAPE });
  const csv = await api.ask('GET', '/api/runs/1/export/items?format=csv');
  expect(csv.text.trim().split('\n').sort()).toEqual(["'=cmd()", '<script>', 'Second', 'title']);
  expect(csv.headers.get('content-disposition')).toBe('attachment; filename="run-1-items.csv"');
  const { headers } = await api.ask('GET', '/api/runs/1/items');
  expect([headers.get('content-type'), headers.get('x-content-type-options')]).toEqual(['application/json', 'nosniff']);
  expect((await api.ask('GET', '/api/runs/1/report')).headers.get('content-disposition')).toContain('attachment');
  expect((await api.ask('GET', '/api/runs/1/export/problems')).text).toContain('"kind":"broken"');
});

test('server-sent events follow a run to its end', async () => {
  const [api, site] = await Promise.all([service(), gatedSite(5)]);
  await api.start({ start: site.url });
  const response = await fetch(`${api.url}/api/runs/1/events`, { headers: { authorization: `Bearer ${TOKEN}` } });
  site.lift();
  const events = [...(await response.text()).matchAll(/event: (\w+)\ndata: (.*)/g)].map(([, name, data]) => ({
    name,
    ...JSON.parse(data as string),
  }));
  expect(events[0]).toMatchObject({ name: 'progress', run: { state: 'running' } });
  expect(events.at(-1)).toMatchObject({
    name: 'end',
    run: { state: 'done' },
    stats: { statuses: { 200: 6 }, hosts: [{ origin: site.origin, requested: 6 }] },
  });
});

test.each([
  ['GET', '/api/runs/9', undefined, 404, 'no-such-run'],
  ['GET', '/api/runs/9/events', undefined, 404, 'no-such-run'],
  ['GET', '/api/runs/one', undefined, 400, 'bad-request'],
  ['GET', '/api/runs?limit=1001', undefined, 400, 'bad-request'],
  ['GET', '/api/runs?sate=done', undefined, 400, 'bad-request'],
  ['GET', '/api/nothing', undefined, 404, 'no-such-route'],
  ['POST', '/api/runs', undefined, 400, 'bad-request'],
  ['POST', '/api/runs', [], 400, 'bad-config'],
  ['POST', '/api/runs', {}, 400, 'no-start'],
  ['POST', '/api/runs', { limits: { depth: 'deep' } }, 400, 'bad-config'],
  ['DELETE', '/api/schedules/none', undefined, 404, 'no-such-schedule'],
])('%s %s with %j is answered %i %s', async (method, path, body, status, code) => {
  expect(await (await service()).ask(method, path, body)).toMatchObject({ status, code });
});

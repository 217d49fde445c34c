import { expect, test } from 'vitest';
import { numbered, openClient } from '../../support/client.js';
import { type Handler, redirect, reply, serve } from '../../support/server.js';

const KEY = 'k3y/with+signs=';
const only =
  (allowed: (request: Parameters<Handler>[0]) => boolean): Handler =>
  (request, response) =>
    reply('', {}, allowed(request) ? 200 : 401)(request, response);

const KINDS: [{ type: string; [name: string]: string }, Parameters<typeof only>[0]][] = [
  [
    { type: 'basic', username: 'zoë', password: '${SECRET}' },
    ({ headers }) => headers.authorization === `Basic ${Buffer.from(`zoë:${KEY}`).toString('base64')}`,
  ],
  [{ type: 'bearer', token: '${SECRET}' }, ({ headers }) => headers.authorization === `Bearer ${KEY}`],
  [{ type: 'api-key', key: '${SECRET}' }, ({ headers }) => headers['x-api-key'] === KEY],
  [{ type: 'api-key', key: '${SECRET}', header: 'Api-Token' }, ({ headers }) => headers['api-token'] === KEY],
  [
    { type: 'api-key', key: '${SECRET}', query: 'k' },
    ({ url }) => url?.endsWith(`?k=${encodeURIComponent(KEY)}`) === true,
  ],
];

test.each(KINDS)('%j opens its site, reaches no other, and is scrubbed', async (auth, allowed) => {
  const [site, other] = [await serve({ '*': only(allowed) }), await serve({ '*': only(allowed) })];
  const client = await openClient(site.url, { auth }, { env: { SECRET: KEY } });
  expect(await client.statuses(['/robots.txt', '/', other.url])).toEqual([200, 200, 401]);
  const [{ path, headers }] = site.log;
  expect(allowed(JSON.parse(client.scrub(JSON.stringify({ url: path, headers }))))).toBe(false);
});

test.each(KINDS)('a wrong secret in %j stops after three tries', async (auth, allowed) => {
  const site = await serve({ '*': only(allowed) });
  const client = await openClient(site.url, { auth }, { env: { SECRET: 'wrong' } });
  for (const path of numbered('/', 5)) await expect(client.get(path)).rejects.toMatchObject({ code: 'login-failed' });
  expect(site.log).toHaveLength(3);
});

test('a wrong password is found out behind a redirect that needs none', async () => {
  const site = await serve({ '/': redirect('/app'), '*': only(() => false) });
  const client = await openClient(site.url, { auth: { type: 'basic', username: 'ada', password: 'wrong' } });
  await expect(client.get('/app')).rejects.toMatchObject({ code: 'login-failed' });
});

test('pages that are always 401 are not taken for wrong credentials, even when they come first', async () => {
  const site = await serve({ '/': 'Home', '*': only(() => false) });
  const client = await openClient(site.url, { auth: { type: 'bearer', token: KEY } });
  expect(await client.statuses([...numbered('/closed/', 20), '/'])).toEqual([...Array(20).fill(401), 200]);
});

test('a key in the query leaves the rest of the URL as written, and is taken out of a Location', async () => {
  const site = await serve({ '*': (request, response) => redirect(`/new${request.url}&z=1`)(request, response) });
  const client = await openClient(site.url, { auth: { type: 'api-key', key: KEY, query: 'key' } });
  const url = new URL('/a?q=a+b%20c&flag', site.url);
  const { headers } = await client.get('', { url });
  expect(site.paths()).toEqual([`/a?q=a+b%20c&flag&key=${encodeURIComponent(KEY)}`]);
  expect([headers.location, url.search]).toEqual(['/new/a?q=a+b%20c&flag&z=1', '?q=a+b%20c&flag']);
});

test.each([
  [KEY, `/a?key=${KEY}`, '/a'],
  [KEY, '/a?key=k3y%2fwith%2Bsigns%3d&page=2#top', '/a?page=2#top'],
  [KEY, `/a?page=2&token=${KEY}&key=${KEY}#top`, '/a?page=2#top'],
  [KEY, `/in?next=${encodeURIComponent(`/?key=${encodeURIComponent(KEY)}`)}`, '/in?next=%2F%3Fkey%3Dredacted'],
  ['12', '/12?page=12&key=12', '/12?page=12'],
  ['12', '/a?key=123', '/a?key=123'],
])('with the key %s, the link %s becomes %s', async (key, link, cleaned) => {
  const client = await openClient('http://127.0.0.1/', { auth: { type: 'api-key', key, query: 'key' } });
  expect(client.cleanUrl(link)).toBe(cleaned);
});

test('a token with a line break is refused before any request', async () => {
  await expect(openClient('http://127.0.0.1/', { auth: { type: 'bearer', token: 'a\nb' } })).rejects.toMatchObject({
    code: 'header-invalid',
  });
});

import { expect, onTestFinished, test, vi } from 'vitest';
import { numbered, openClient } from '../../support/client.js';
import { reply, serve } from '../../support/server.js';

const sets = (...cookies: string[]) => reply('', { 'set-cookie': cookies });

async function setUp(cookies: string[], config = {}) {
  const site = await serve({ '/set': sets(...cookies) });
  const client = await openClient(site.url, config);
  await client.get('/set');
  const sentTo = async (path: string, by = client) => {
    await by.get(path);
    return site.log.at(-1).headers.cookie;
  };
  return { site, client, sentTo };
}

test('cookies go back within their path, and those for another domain are dropped', async () => {
  const { sentTo } = await setUp(['a=1', 'b=2; Path=/my%20app', 'c=3; Domain=a.test', `d=${'x'.repeat(5000)}`]);
  expect([await sentTo('/'), await sentTo('/my%20app/x')]).toEqual(['a=1', 'b=2; a=1']);
});

test('with cookies off, none is kept', async () => {
  const { client, sentTo } = await setUp(['a=1'], { cookies: false });
  expect([await sentTo('/'), client.takeCookieChanges()]).toEqual([undefined, []]);
});

test("a configured Cookie header is joined by the jar's other cookies", async () => {
  const { sentTo } = await setUp(['a=site', 'b=2'], { headers: { Cookie: 'a=mine' } });
  expect(await sentTo('/')).toBe('a=mine; b=2');
});

test('Max-Age counts from when the cookie was set, though it is in use', async () => {
  const { sentTo } = await setUp(['a=1; Max-Age=1']);
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  vi.setSystemTime(Date.now() + 600);
  await sentTo('/');
  vi.setSystemTime(Date.now() + 600);
  expect(await sentTo('/')).toBeUndefined();
});

test('a cookie lasts 400 days at most, by Max-Age or by Expires', async () => {
  const { client } = await setUp(['a=1; Max-Age=999999999', 'b=2; Expires=Fri, 31 Dec 9999 23:59:59 GMT']);
  const days = client.takeCookieChanges().map(({ expires }) => Math.round((expires - Date.now()) / 86_400_000));
  expect(days).toEqual([400, 400]);
});

test('each change is reported once, and a removal as null', async () => {
  const { site, client } = await setUp(['a=1; HttpOnly', 'b=2']);
  expect(client.takeCookieChanges()).toMatchObject([
    {
      session: 0,
      domain: '127.0.0.1',
      path: '/',
      name: 'a',
      value: '1',
      expires: null,
      hostOnly: true,
      httpOnly: true,
    },
    { name: 'b' },
  ]);
  expect(client.takeCookieChanges()).toEqual([]);
  site.routes['/set'] = sets('a=; Max-Age=0', 'b=; Expires=Thu, 01 Jan 1970 00:00:00 GMT');
  await client.get('/set');
  expect(client.takeCookieChanges().map(({ value }) => value)).toEqual([null, null]);
});

test('a site that sets cookies without end keeps its latest 180', async () => {
  const { sentTo } = await setUp(numbered('c', 200).map((name) => `${name}=1`));
  expect((await sentTo('/')).split('; ').sort()).toEqual(
    numbered('c', 200)
      .slice(20)
      .map((name) => `${name}=1`)
      .sort(),
  );
});

test('encrypted cookies survive a resume with their key, and with no other', async () => {
  const encryption = { key: 'the key' };
  const { site, client, sentTo } = await setUp(['sid=plain-value'], { encryption });
  const cookies = client.takeCookieChanges();
  expect(JSON.stringify(cookies)).not.toContain('plain-value');
  expect(await sentTo('/', await openClient(site.url, { encryption }, { cookies }))).toBe('sid=plain-value');
  await expect(openClient(site.url, {}, { cookies })).rejects.toMatchObject({ code: 'encryption-key-missing' });
  await expect(openClient(site.url, { encryption: { key: 'other' } }, { cookies })).rejects.toMatchObject({
    code: 'encryption-key-wrong',
  });
});

import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseCookies } from '../../../src/fetch/cookies/formats.js';
import { openClient } from '../../support/client.js';
import { reply, serve, tempFolder } from '../../support/server.js';

const COOKIE = {
  domain: 'a.test',
  path: '/',
  name: 'sid',
  value: 'x=1',
  expires: 4e12,
  hostOnly: false,
  secure: true,
  httpOnly: true,
};
const LINE = '#HttpOnly_.a.test\tTRUE\t/\tTRUE\t4000000000\tsid\tx=1';
const ENTRY = { domain: '.a.test', path: '/', name: 'sid', value: 'x=1', secure: true, httpOnly: true };

test.each([
  ['curl', `# Netscape HTTP Cookie File\n\n${LINE}\n`],
  ['Windows', `${LINE.replace('a.test', 'A.Test').replaceAll('TRUE', 'true')} \r\n\r\n`],
  ['a terminal', LINE.replaceAll('\t', '    ')],
  ['wget', LINE.replace('a.test', 'a.test:8080')],
  ['an extension', JSON.stringify([{ ...ENTRY, hostOnly: false, expirationDate: 4e9 }])],
  ['Playwright', JSON.stringify({ cookies: [{ ...ENTRY, expires: 4e9 }], origins: [] })],
  ['Selenium', JSON.stringify([{ ...ENTRY, expiry: 4e12 }])],
  ['.NET', JSON.stringify([{ ...ENTRY, Expires: new Date(4e12) }]).replace('"name"', '"Name"')],
])('a file from %s is read', (_, text) => {
  expect(parseCookies(text)).toEqual([COOKIE]);
});

test('an empty value and an empty expiry are read', () => {
  expect(parseCookies('a.test\tFALSE\t/\tFALSE\t\tflag\t')).toMatchObject([{ name: 'flag', value: '', expires: null }]);
});

test.each([
  ['# fine\nsid=hush; other=1', 'line 2'],
  ['[{"name":"sid","value":"hush"}]', 'cookie 1'],
  ['[{"value": hush', 'not valid JSON'],
  ['', 'empty'],
  [JSON.stringify([{ ...ENTRY, value: 'hush\r\nX: 1' }]), 'line break'],
])('%j is refused with the place, and without the value', async (text, reason) => {
  const load = join(tempFolder(), 'cookies');
  writeFileSync(load, text);
  const error = await openClient('http://127.0.0.1/', { cookieFile: { load } }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'cookie-file-invalid', message: expect.stringContaining(reason) });
  expect(error.message).not.toContain('hush');
});

test('loaded cookies are sent by every identity, and stay out of the database', async () => {
  const [site, load] = [await serve({}), join(tempFolder(), 'cookies.txt')];
  const lines = ['127.0.0.1\tFALSE\t/\tFALSE\t0\tsid\t1', '127.0.0.1\tFALSE\t/\tFALSE\t1000\told\t1', LINE];
  writeFileSync(load, `\ufeff${lines.join('\r\n')}`, 'utf16le');
  const client = await openClient(site.url, { cookieFile: { load }, rotate: true });
  await client.statuses(['/a', '/b']);
  expect(site.log.map(({ headers }) => headers.cookie)).toEqual(['sid=1', 'sid=1']);
  expect(client.takeCookieChanges()).toEqual([]);
});

test.each(['jar.txt', 'jar.json'])('%s carries cookies from run to run, readable by its owner alone', async (name) => {
  const site = await serve({
    '/': reply('', { 'set-cookie': ['a=1; HttpOnly', 'b="two words"; Max-Age=600', 'c=3; Path=/a\tb'] }),
  });
  const folder = tempFolder();
  const cookieFile = { load: join(folder, name), save: join(folder, name) };
  const first = await openClient(site.url, { cookieFile });
  await first.get('/');
  await first.close();
  expect([readdirSync(folder), statSync(cookieFile.save).mode & 0o777]).toEqual([[name], 0o600]);
  await (await openClient(site.url, { cookieFile })).get('/');
  expect(site.log[1].headers.cookie).toBe('a=1; b="two words"');
});

test('a missing file to load and an impossible one to save are refused before the crawl', async () => {
  const folder = tempFolder();
  const open = (cookieFile: object) => openClient('http://127.0.0.1/', { cookieFile });
  await expect(open({ load: join(folder, 'none') })).rejects.toMatchObject({ code: 'cookie-file-invalid' });
  await expect(open({ save: folder })).rejects.toMatchObject({ name: 'UsageError', code: 'cookie-file-unwritable' });
});

import { expect, test } from 'vitest';
import { openClient } from '../support/client.js';
import { serve } from '../support/server.js';

test("a request's headers beat the configured ones, which beat the defaults", async () => {
  const site = await serve({});
  const headers = { 'Accept-Language': 'de', 'X-A': 'configured', 'X-B': 2, 'X-Name': 'Zoë' };
  await (await openClient(site.url, { headers })).get('/', { headers: { 'x-a': 'own' } });
  expect(site.log[0].headers).toMatchObject({
    'user-agent': expect.stringMatching(/^Dragline\//),
    accept: expect.stringContaining('text/html'),
    'accept-language': 'de',
    'x-a': 'own',
    'x-b': '2',
    'x-name': Buffer.from('Zoë').toString('latin1'),
  });
});

test('configured headers go to their own site alone, and their secrets are scrubbed', async () => {
  const [site, other] = [await serve({}), await serve({})];
  const headers = { 'X-Team': 'id ${ID}', Authorization: 'Token literal-one', 'X-Stage': 'staging' };
  const client = await openClient(site.url, { headers }, { env: { ID: 'abc123' } });
  await client.statuses(['/', other.url]);
  expect([site.log[0].headers['x-team'], other.log[0].headers['x-team']]).toEqual(['id abc123', undefined]);
  expect(client.scrub('abc123 literal-one staging')).toBe('[redacted] [redacted] staging');
});

test("a proxy's password and a key's passphrase are scrubbed", async () => {
  const config = { proxy: ['http://ada:${PW}@127.0.0.1:1', 'http://127.0.0.1:2'], tls: { passphrase: 'open sesame' } };
  const client = await openClient('http://127.0.0.1/', config, { env: { PW: 'hunter22' } });
  expect(client.scrub('ada hunter22 open+sesame')).toBe('ada [redacted] [redacted]');
});

test.each([
  [{ headers: { 'X-A': 'hush\r\nX-B: 1' } }, 'header-invalid'],
  [{ headers: { 'X-A': '${LINES}' } }, 'header-invalid'],
  [{ headers: { 'X-A: hush': '' } }, 'header-invalid'],
  [{ userAgent: 'hush\n' }, 'header-invalid'],
  [{ rotate: true, identities: [{ headers: { 'X-A': '${UNSET}' } }] }, 'secret-missing'],
])('%j is refused at once, without showing the value', async (config, code) => {
  await expect(openClient('http://127.0.0.1/', config, { env: { LINES: 'hush\n' } })).rejects.toMatchObject({
    name: 'UsageError',
    code,
    message: expect.not.stringContaining('hush'),
  });
});

test.each([
  ['auto', 'SITE/a?b#c', 'SITE/a?b'],
  ['auto', 'http://a.test/private?q', 'http://a.test/'],
  ['auto', 'https://a.test/', undefined],
  ['auto', 'file:///home/page.html', undefined],
  ['origin', 'SITE/a', 'SITE/'],
  ['none', 'SITE/a', undefined],
  ['https://fixed.test/x', 'SITE/a', 'https://fixed.test/x'],
])('with referer %s, a link on %s sends %s', async (referer, referrer, sent) => {
  const site = await serve({});
  await (await openClient(site.url, { referer })).get('/', { referrer: referrer.replace('SITE', site.origin) });
  expect(site.log[0].headers.referer).toBe(sent?.replace('SITE', site.origin));
});

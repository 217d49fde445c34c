import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { numbered, openClient } from '../support/client.js';
import { redirect, reply, serve } from '../support/server.js';

const identities = ['a', 'b'].map((name) => ({ headers: { 'User-Agent': name } }));

test('identities take turns, each with its own cookies', async () => {
  const site = await serve({
    '*': (request, response) => reply('', { 'set-cookie': `who=${request.headers['user-agent']}` })(request, response),
  });
  const client = await openClient(site.url, { rotate: 2, identities });
  await client.statuses(numbered('/', 6), 1);
  const seen = site.log.map(({ headers }) => `${headers['user-agent']} ${headers.cookie ?? '-'}`);
  expect(seen).toEqual(['a -', 'a who=a', 'b -', 'b who=b', 'a who=a', 'a who=a']);
  expect(client.takeCookieChanges()).toMatchObject([
    { session: 1, value: 'a' },
    { session: 2, value: 'b' },
  ]);
});

test('the target of a redirect is asked for by the identity that was redirected', async () => {
  const site = await serve({ '/old': redirect('/new#top') });
  await (await openClient(site.url, { rotate: true, identities })).statuses(['/old', '/new', '/other'], 1);
  expect(site.log.map(({ headers }) => headers['user-agent'])).toEqual(['a', 'a', 'b']);
});

test('among the built-in browsers, only Chrome sends client hints', async () => {
  const site = await serve({});
  await (await openClient(site.url, { rotate: true })).statuses(numbered('/', 3), 1);
  const seen = site.log.map(({ headers }) => [
    /Chrome|Firefox|Version/.exec(headers['user-agent'])[0],
    'sec-ch-ua' in headers,
  ]);
  expect(seen).toEqual([
    ['Chrome', true],
    ['Firefox', false],
    ['Version', false],
  ]);
});

test('the built-in browsers offer their ciphers in different orders', async () => {
  const offers = new Set<string>();
  const server = createServer((socket) =>
    socket.once('data', (hello) => {
      // RFC 8446, 4.1.2: the list follows the session id, whose length is at byte 43.
      const at = 44 + hello[43];
      offers.add(hello.toString('hex', at, at + 2 + hello.readUInt16BE(at)));
      socket.destroy();
    }),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const client = await openClient(`https://127.0.0.1:${(server.address() as AddressInfo).port}/`, { rotate: true });
  await Promise.allSettled(numbered('/', 3).map((path) => client.get(path)));
  expect(offers.size).toBe(3);
});

import { expect, test } from 'vitest';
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

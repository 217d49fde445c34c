import { expect, test } from 'vitest';
import { links, redirect, reply, serve } from '../../support/server.js';
import { check, otherHost } from './checking.js';

const STUBS = {
  '/meta': '<meta http-equiv="refresh" content="0; url=/new"><a href="/new">Moved</a>',
  '/header': reply('', { refresh: '1;url=/meta' }),
  '/script': '<script>var to = 1; window.location.replace("/hop" + location.hash)</script>',
  '/hop': redirect('/new'),
  '/new': '<h2 id=usage>Usage</h2>',
};

test.each(['the site', 'another host'])('a fragment is sought behind the redirect pages of %s', async (where) => {
  const site = await serve({ ...STUBS });
  const { origin } = where === 'the site' ? site : await otherHost(STUBS);
  site.routes['/'] = links(
    ...['header', 'meta', 'script'].flatMap((path) => [`${origin}/${path}#usage`, `${origin}/${path}#no`]),
  );
  const { findings } = await check(site.url);
  expect(findings.map(({ url, redirect }) => [url, redirect])).toEqual(
    ['header', 'meta', 'script'].map((path) => [`${origin}/${path}#no`, `${origin}/new`]),
  );
});

test('a redirect page with words of its own is known in any spelling and encoding', async () => {
  const meta = (name: string) => `<META HTTP-EQUIV="${name}" content="0;url=/new">Moved`;
  const stubs = {
    '/upper': meta('Refresh'),
    '/reference': meta('re&#102;resh'),
    '/utf-16': reply(Buffer.from(`\ufeff${meta('refresh')}`, 'utf16le'), { 'content-type': 'text/html' }),
    '/header': reply('Moved', { refresh: '0;url=/new' }),
    '/script': '<script>location.replace("/new")</script>Moved',
  };
  const start = links(...Object.keys(stubs).map((path) => `${path}#usage`));
  const site = await serve({ '/': start, '/new': STUBS['/new'], ...stubs });
  expect((await check(site.url)).brief).toEqual([]);
});

test('a page that only may leave is no redirect page, and redirect pages come to an end', async () => {
  const other = await otherHost({
    '*': (request, response) => reply(`<meta http-equiv=refresh content="0;url=${request.url}x">`)(request, response),
    '/robots.txt': '',
  });
  const site = await serve({
    '/': links('/a#usage', '/click#usage', '/slow#usage', `${other.url}x#usage`),
    '/click': '<script>onclick = () => { location.href = "/new" }</script>',
    '/slow': '<meta http-equiv=refresh content="900;url=/new">',
    '/a': '<meta http-equiv=refresh content="0;url=/b">',
    '/b': '<meta http-equiv=refresh content="0;url=/a">',
    '/new': STUBS['/new'],
  });
  expect((await check(site.url)).brief).toEqual(
    ['/a', '/click', '/slow'].map((path) => `missing-fragment ${path}#usage`),
  );
  expect(other.paths()).toHaveLength(6);
});

test("fragments that a page's script handles pass, and their look-alikes do not", async () => {
  const other = await otherHost({
    '/o/r': '<h2>Set-up</h2><a id="user-content-set-up"></a>',
    '/o/r/blob/main/a.md': String.raw`Code<script type="application/json">"<a id=\"user-content-caf\u00e9\">"</script>`,
    '/app': '<div id=root></div><noscript>Turn on JavaScript</noscript><script src="/app.js"></script>',
    '/private': redirect('/users/sign_in'),
    '*': '<p>Text<script src="/app.js"></script>',
  });
  const good = [
    'o/r#set-up',
    'o/r#Set-Up',
    'o/r#readme',
    'o/r/blob/main/a.md#café',
    'o/r/blob/main/Makefile#L3-L9',
    'o/r/-/blob/main/a.c#L3-9',
    'o/r/issues/1#issuecomment-123456',
    'sheet#gid=0',
    'app#usage',
    'private#usage',
  ];
  const bad = [
    'o/r#usage',
    'o/r/blob/main/a.md#usage',
    'o/r/issues/1#usage',
    'page#issuecomment-123456',
    'page#readme',
    'page.html#L3',
  ];
  const site = await serve({
    '/': `<meta charset=utf-8>${links(...[...good, ...bad].map((path) => other.url + path))}`,
  });
  expect((await check(site.url)).brief).toEqual(bad.map((path) => `missing-fragment ${other.url}${path}`));
});

test("a fragment is checked behind the site's own redirect to another host", async () => {
  const other = await otherHost({ '/': '<p id=a>' });
  const site = await serve({ '/': links('/out#a', '/out#b'), '/out': redirect(other.url) });
  expect((await check(site.url)).brief).toEqual(['missing-fragment /out#b']);
});

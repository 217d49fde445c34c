import { expect, test } from 'vitest';
import { discover, discovererFor, PAGE, shorten, urlsIn } from '../pages.js';

test('headers give links without a body', async () => {
  const headers = { location: 'a', 'content-location': 'b', refresh: '5; url=c' };
  const { links } = await discovererFor().discover({ url: new URL(PAGE), headers, mediaType: 'image/png' });
  expect(links.map(({ url, source }) => `${source} ${shorten(url)}`)).toEqual(['header a', 'header b', 'header c']);
});

test('a Link header is parted outside its targets and quotes', async () => {
  const link =
    '<a,1;2>; title="x, <no>; rel=icon"; rel=next, <//cdn.test>; rel=preconnect,<b>;REL="preload";as=font, junk';
  const { links } = await discover('', { headers: { link } });
  expect(links.map(({ url, kind }) => `${kind} ${shorten(url)}`)).toEqual(['page a,1;2', 'asset b']);
});

test('the body’s base and encoding do not apply', async () => {
  const headers = { location: 'caf\xc3\xa9?\xe9' };
  expect(await urlsIn('<meta charset=koi8-r><base href=/other/>', { headers })).toEqual(['caf%C3%A9?%E9']);
});

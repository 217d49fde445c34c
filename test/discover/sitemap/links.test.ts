import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { findInSitemap } from '../../../src/discover/sitemap/links.js';
import { looksLikeSitemap } from '../../../src/discover/sitemap/sniff.js';
import { foundBy } from '../found-by.js';
import { inPieces, pages, urlset } from './whole.js';

const find = (body: string, maxLinks = 100) =>
  findInSitemap(new URL('http://site.test/map'), inPieces(body), { maxBytes: 1e6, maxLinks });

test('gives each URL once, without its fragment, and child sitemaps as such', async () => {
  expect((await find(urlset('/0#top', '/0'))).links).toEqual([
    { url: 'http://site.test/0', source: 'sitemap', kind: 'page' },
  ]);
  expect((await find('<sitemapindex><sitemap><loc>/a</loc></sitemap></sitemapindex>')).links).toMatchObject([
    { kind: 'sitemap' },
  ]);
});

test('stops at the limit on links, with an error', async () => {
  expect((await find(urlset(...pages(3)), 3)).error).toBeUndefined();
  expect(await find(urlset(...pages(4)), 3)).toMatchObject({ links: { length: 3 }, error: { code: 'too-many-links' } });
});

test.each([
  [
    true,
    'a urlset after a prolog',
    Buffer.from('\ufeff<?xml version="1.0"?><!-- <a> --><?xml-stylesheet?>\n<urlset xmlns="">'),
  ],
  [true, 'a prefixed index in UTF-16', Buffer.from('\ufeff<s:sitemapindex>', 'utf16le')],
  [true, 'the start of a gzipped urlset', gzipSync(urlset(...pages(20_000))).subarray(0, 4096)],
  [true, 'gzip with bytes after its end', Buffer.concat([gzipSync(urlset()), Buffer.from('\n\n')])],
  [false, 'a page about sitemaps', Buffer.from('<html><urlset>')],
  [false, 'text about sitemaps', Buffer.from('Write <urlset> first.')],
  [false, 'broken gzip', Buffer.from([0x1f, 0x8b, 1, 2, 3])],
])('sniffs %s for %s', (expected, _, bytes) => {
  expect(looksLikeSitemap(bytes)).toBe(expected);
});

test('the source reads a body in memory, and leaves other XML be', async () => {
  expect(await foundBy('sitemap', 'text/xml', gzipSync(urlset(...pages(2))))).toMatchObject({
    urls: pages(2),
    error: undefined,
  });
  expect(await foundBy('sitemap', 'text/xml', '<project><url>/a</url>')).toMatchObject({ urls: [], error: undefined });
  const bomb = gzipSync(`<urlset>${' '.repeat(53e6)}`);
  expect(await foundBy('sitemap', 'text/xml', bomb)).toHaveProperty('error.code', 'body-too-large');
});

import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readSitemap } from '../../../src/discover/sitemap/read.js';
import { pages, readWhole, urlset } from './whole.js';

const url = new URL('http://site.test/sitemap.xml');

test('reads fields, alternates and media, under any prefix', async () => {
  const xml = `<s:urlset><s:url><i:image><i:loc>/a.png</i:loc></i:image><s:loc> http://site.test/?a&amp;b </s:loc>
    <s:lastmod>2024-02-29T10:00+01:00</s:lastmod><s:changefreq>Daily</s:changefreq><s:priority>0</s:priority>
    <x:link hreflang="de" href="http://site.test/de"/></s:url></s:urlset>`;
  expect(await readWhole(xml, { url })).toMatchObject({
    entries: [
      {
        kind: 'page',
        loc: 'http://site.test/?a&b',
        lastmod: '2024-02-29T10:00+01:00',
        changefreq: 'daily',
        priority: 0,
        alternates: ['http://site.test/de'],
        media: ['http://site.test/a.png'],
      },
    ],
    problems: [],
    error: undefined,
  });
});

test('reports each invalid field with its line, and keeps the entries that have a URL', async () => {
  const xml = `<urlset><url><loc>http://site.test/a/1</loc>
    <lastmod>2023-02-29</lastmod>
    <changefreq>often</changefreq>
    <priority>1.5</priority></url>
    <url><loc>javascript:go()</loc></url>
    <url><loc>2</loc></url>
    <url><loc>http://site.test/b/3</loc></url>
    <url/></urlset>`;
  const { entries, problems } = await readWhole(xml, { url: new URL('http://site.test/a/map.xml'), piece: 7 });
  expect(entries).toEqual(['a/1', 'a/2', 'b/3'].map((path) => ({ kind: 'page', loc: `http://site.test/${path}` })));
  expect(problems.map(({ code, line }) => `${line} ${code}`)).toEqual([
    '2 invalid-lastmod',
    '3 invalid-changefreq',
    '4 invalid-priority',
    '5 invalid-loc',
    '6 invalid-loc',
    '7 outside-sitemap-folder',
    '8 invalid-loc',
  ]);
});

test('reads a list of URLs, whatever ends its lines', async () => {
  const { locs, problems } = await readWhole('URL\r\n\r\n http://site.test/0\rhttp://site.test/1\nhttp://site.test/2');
  expect(locs).toEqual(pages(3));
  expect(problems).toMatchObject([{ code: 'invalid-loc', line: 1 }]);
});

test('reads a feed as one page an item', async () => {
  const rss = '<rss><item><link>http://a.test/</link><pubDate>Sun, 06 Sep 2009 16:20:00 +0200</pubDate></item></rss>';
  const atom = '<feed xml:base="/b/"><entry><link rel="edit" href="no"/><link href="1"/></entry></feed>';
  expect((await readWhole(rss)).entries).toEqual([
    { kind: 'page', loc: 'http://a.test/', lastmod: '2009-09-06T14:20:00.000Z' },
  ]);
  expect((await readWhole(atom, { url })).locs).toEqual(['http://site.test/b/1']);
});

describe('encodings', () => {
  const xml = urlset(...pages(40), 'http://site.test/é');
  const declared = (label: string) => `<?xml version="1.0" encoding="${label}"?>${xml}`;
  test.each([
    ['UTF-8', Buffer.from(xml)],
    ['UTF-8 with a mark and a wrong declaration', Buffer.from(`\ufeff${declared('koi8-r')}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${xml}`, 'utf16le')],
    ['UTF-16BE without a mark', Buffer.from(xml, 'utf16le').swap16()],
    ['UTF-8 that claims to be UTF-16', Buffer.from(declared('UTF-16'))],
    ['a declared code page', Buffer.from(declared('macintosh').replace('é', '\x8e'), 'latin1')],
    ['undeclared Windows-1252', Buffer.from(xml, 'latin1')],
    ['two layers of gzip', gzipSync(gzipSync(xml))],
    ['gzip in two members', Buffer.concat([gzipSync(xml.slice(0, 99)), gzipSync(xml.slice(99))])],
    ['gzip with bytes after its end', Buffer.concat([gzipSync(xml), Buffer.from('\n<!-- cached -->')])],
  ])('reads %s', async (_, bytes) => {
    for (const piece of [1, 65_536]) {
      expect(await readWhole(bytes, { piece })).toMatchObject({
        locs: [...pages(40), 'http://site.test/%C3%A9'],
        error: undefined,
      });
    }
  });
});

test.each([
  '<!doctype html><html><body>Not found',
  '',
  ' \n',
  'Not found',
  '{"error":404}',
  '<?xml version="1.0"?><a/>',
])('refuses %j', async (body) => {
  expect(await readWhole(body)).toMatchObject({ entries: [], problems: [], error: { code: 'not-a-sitemap' } });
});

test('expands no entity', async () => {
  const dtd = '<!DOCTYPE urlset [<!ENTITY file SYSTEM "secret.txt"><!ENTITY word "expanded">]>';
  expect((await readWhole(dtd + urlset('http://site.test/&file;&word;'))).locs).toEqual([
    'http://site.test/&file;&word;',
  ]);
});

test.each([
  ['XML that is cut inside a URL', urlset(...pages(2), 'http://site.test/cut').slice(0, -24)],
  [
    'unclosed elements',
    '<urlset><url><loc>http://site.test/0<lastmod>2024</lastmod><url><loc>http://site.test/1</urlset>',
  ],
  [
    'a gzipped list that is cut',
    gzipSync([...pages(2), 'http://site.test/cut'].join('\n'), { level: 0 }).subarray(0, -10),
  ],
])('gives an error and what could be read of %s', async (_, body) => {
  expect(await readWhole(body)).toMatchObject({ locs: pages(2), error: { code: 'malformed-sitemap' } });
});

test('unpacks a large file whole, and notices a wrong checksum', async () => {
  const bytes = gzipSync(urlset(...pages(20_000)));
  expect(await readWhole(bytes)).toMatchObject({ locs: { length: 20_000 }, error: undefined });
  bytes.writeUInt32LE(0, bytes.length - 8);
  expect(await readWhole(bytes)).toMatchObject({ locs: { length: 20_000 }, error: { code: 'malformed-sitemap' } });
});

test('holds every layer to the size limit', async () => {
  const bomb = gzipSync(gzipSync(urlset(...pages(1)) + ' '.repeat(5e6)));
  expect(await readWhole(bomb, { maxBytes: 1e5 })).toMatchObject({ locs: pages(1), error: { code: 'body-too-large' } });
  const emptyMembers = Buffer.concat(Array(200).fill(gzipSync('')));
  expect((await readWhole(gzipSync(emptyMembers), { maxBytes: 1000 })).error?.code).toBe('body-too-large');
});

test("reads on past the protocol's 50,000 entries, and says so once", async () => {
  const { entries, problems } = await readWhole(urlset(...pages(50_002)));
  expect(entries).toHaveLength(50_002);
  expect(problems).toMatchObject([{ code: 'sitemap-over-limit', line: 50_002 }]);
});

test('gives entries before the input ends, and closes the input when the reader stops', async () => {
  let closed = false;
  async function* endless() {
    try {
      for (;;) yield gzipSync('http://site.test/0\n'.repeat(100));
    } finally {
      closed = true;
    }
  }
  for await (const { entries } of readSitemap(endless(), { maxBytes: Number.POSITIVE_INFINITY })) {
    expect(entries[0]?.loc).toBe('http://site.test/0');
    break;
  }
  expect(closed).toBe(true);
});

test('passes on a failure of the input', async () => {
  async function* dropped() {
    yield gzipSync(urlset(...pages(9))).subarray(0, 30);
    throw new Error('connection reset');
  }
  await expect(readSitemap(dropped(), { maxBytes: 1e6 }).next()).rejects.toThrow('connection reset');
});

test('reads any input alike, however it is cut into pieces', async () => {
  const tags = 'url loc lastmod sitemap item link image priority'
    .split(' ')
    .flatMap((name) => [`<${name}>`, `</${name}>`]);
  const part = fc.constantFrom(
    ...tags,
    'http://site.test/é',
    '\n',
    '\r',
    '&amp;',
    '&',
    '<![CDATA[',
    ']]>',
    '<!--',
    '-->',
    '<',
  );
  const start = fc.constantFrom('<urlset>', '<sitemapindex>', '<rss>', 'http://site.test/\n');
  await fc.assert(
    fc.asyncProperty(
      start,
      fc.string({ unit: part, size: 'medium' }),
      fc.integer({ min: 1, max: 9 }),
      async (root, rest, piece) => {
        const body = root + ' '.repeat(1024) + rest;
        expect(await readWhole(body, { url, piece })).toEqual(await readWhole(body, { url }));
      },
    ),
  );
});

test('gives every entry or an error, whatever damages the gzip data', async () => {
  const whole = gzipSync(urlset(...pages(50)));
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length - 1), fc.uint8Array(), async (at, noise) => {
      const { locs, error } = await readWhole(Buffer.concat([whole.subarray(0, at), noise]), { piece: 50 });
      if (!error) expect(locs).toEqual(pages(50));
    }),
  );
});

test.each(['<url>', '</x>', '<', '<!--', '<a b ', '&amp;', '&#1', ' <b/>', '<![CDATA['])(
  'reads endless %s in linear time',
  async (unit) => {
    const { locs, error } = await readWhole(
      `<urlset><url><loc>http://site.test/0</loc></url><loc>${unit.repeat(300_000)}`,
    );
    expect([locs, error?.code]).toEqual([pages(1), 'malformed-sitemap']);
  },
);

import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { type SitemapUrl, sitemapFiles } from '../../src/report/sitemap.js';

async function written(count: number, entry: (n: number) => SitemapUrl) {
  async function* entries() {
    for (let n = 0; n < count; n++) yield entry(n);
  }
  const files: Record<string, string> = {};
  for await (const file of sitemapFiles(entries(), { baseUrl: 'http://site.test/maps', name: 'map.xml' })) {
    files[file.name] = await text(file.chunks);
  }
  return files;
}

const locs = (xml = '') => [...xml.matchAll(/<loc>(.*?)<\/loc>/g)].map((match) => match[1]);
const page = (n: number) => ({ loc: `http://site.test/${n}` });

test('writes a small site as one escaped file', async () => {
  expect(await written(1, () => ({ loc: "http://site.test/it's?a=<&\u0001", lastmod: '2024-01-02' }))).toEqual({
    'map.xml': `<?xml version="1.0" encoding="UTF-8"?>
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
  <url><loc>http://site.test/it&apos;s?a=&lt;&amp;%01</loc><lastmod>2024-01-02</lastmod></url>
</urlset>
`,
  });
});

test('splits after 50,000 entries and adds an index', async () => {
  expect(Object.keys(await written(50_000, page))).toEqual(['map.xml']);
  const files = await written(50_001, page);
  expect(locs(files['map-1.xml'])).toHaveLength(50_000);
  expect(locs(files['map-2.xml'])).toEqual(['http://site.test/50000']);
  expect(locs(files['map.xml'])).toEqual(['http://site.test/maps/map-1.xml', 'http://site.test/maps/map-2.xml']);
});

test('splits at 50 MiB', async () => {
  const files = await written(27_000, (n) => ({ loc: page(n).loc.padEnd(2000, 'x') }));
  expect(files['map-1.xml']?.length).toBeLessThanOrEqual(50 * 2 ** 20);
  expect(locs(files['map-1.xml']).length + locs(files['map-2.xml']).length).toBe(27_000);
});

test('leaves out a URL that is too long for the protocol', async () => {
  const files = await written(2, (n) => ({ loc: page(n).loc.padEnd(2047 + n, 'x') }));
  expect(locs(files['map.xml'])).toHaveLength(1);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { findInSitemap } from '../../../src/discover/sitemap/links.js';
import { describeConformance } from '../../support/needs.js';
import { inPieces, readWhole } from './whole.js';

const casesIn = (path: string) => JSON.parse(readFileSync(join(path, 'expected.json'), 'utf8'));

/** crawler-commons sorts the parameters of a URL, and Dragline sends them as written. */
function sorted(href: string) {
  const url = new URL(href);
  url.searchParams.sort();
  return url.href;
}

describeConformance('sitemaps', "crawler-commons' sitemaps", (path) => {
  for (const expected of casesIn(path)) {
    test(`${expected.file} at ${expected.sitemap_url} ${expected.mode ?? ''}`, async () => {
      const url = expected.sitemap_url ? new URL(expected.sitemap_url) : undefined;
      const { entries, locs, problems, error } = await readWhole(readFileSync(join(path, expected.file)), { url });
      expect(error?.code).toBe(expected.error || expected.mode?.includes('partial') ? 'malformed-sitemap' : undefined);
      if (expected.error) return;
      const outside =
        expected.mode === 'strict' ? problems.filter(({ code }) => code === 'outside-sitemap-folder') : [];
      expect(entries.filter(({ kind }) => kind === 'page').length - outside.length).toBe(expected.url_count ?? 0);
      expect(entries.filter(({ kind }) => kind === 'sitemap')).toHaveLength(expected.child_sitemap_count ?? 0);
      if (expected.urls) expect(locs.map(sorted)).toEqual(expected.urls.map(sorted));
      expect(locs).toEqual(expect.arrayContaining(expected.includes ?? []));
    });
  }
});

describeConformance('zap-links', "ZAP's sitemaps", (path) => {
  for (const expected of casesIn(path).filter(({ parser }: { parser: string }) => parser === 'sitemapxml')) {
    test(expected.file, async () => {
      const body = inPieces(readFileSync(join(path, expected.file)));
      const { links, error } = await findInSitemap(new URL(expected.base_url), body, { maxBytes: 1e6, maxLinks: 100 });
      const urls = links.map((link) => link.url);
      // ZAP refuses any DOCTYPE. Dragline never reads one, and so has no need to.
      if (expected.file.includes('Doctype')) expect([urls.length, error]).toEqual([1, undefined]);
      else if (expected.rejected) expect(error).toBeDefined();
      else expect(urls).toEqual(expected.urls.filter((url: string) => url.startsWith('http')));
    });
  }
});

import { readSitemap, type SitemapBatch, type SitemapOptions } from '../../../src/discover/sitemap/read.js';

export async function* inPieces(content: string | Buffer, size = 65_536) {
  const bytes = Buffer.from(content);
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

/** All the batches of a sitemap, joined. */
export async function readWhole(content: string | Buffer, options: Partial<SitemapOptions> & { piece?: number } = {}) {
  const batches: SitemapBatch[] = [];
  for await (const batch of readSitemap(inPieces(content, options.piece), { maxBytes: 1e8, ...options }))
    batches.push(batch);
  const entries = batches.flatMap((batch) => batch.entries);
  const problems = batches.flatMap((batch) => batch.problems);
  return { entries, locs: entries.map((entry) => entry.loc), problems, error: batches.at(-1)?.error };
}

export const urlset = (...locs: string[]) =>
  `<urlset>\n${locs.map((loc) => `<url><loc>${loc}</loc></url>\n`).join('')}</urlset>`;
export const pages = (count: number) => Array.from({ length: count }, (_, n) => `http://site.test/${n}`);

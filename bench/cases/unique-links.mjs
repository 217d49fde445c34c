// A site on which a cache of resolved links gains nothing. Each page has a folder of its own, with 40 relative links
// to pages all over the site and 10 to URLs elsewhere that no other page names.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { draglineCrawl, wget2 } from '../crawlers.mjs';
import { newFolder, race } from '../measure.mjs';
import { serveFolder } from '../sites.mjs';

const PAGES = Number(process.env.BENCH_PAGES ?? 10_000);
const TEXT = 'All work and no play makes a dull crawler. '.repeat(4);

function page(n) {
  const inside = Array.from({ length: 40 }, (_, k) => `../${(n * (k * 7919 + 1) + k + 1) % PAGES}/page.html`);
  const outside = Array.from({ length: 10 }, (_, k) => `https://site-${(n + k) % 500}.invalid/story/${n}-${k}`);
  const paragraphs = [...inside, ...outside].map((href) => `<p>${TEXT}<a href="${href}">More</a></p>\n`);
  return `<!doctype html><title>Page ${n}</title>\n${paragraphs.join('')}`;
}

export default async function uniqueLinks(runs) {
  const root = newFolder();
  for (let n = 0; n < PAGES; n++) {
    mkdirSync(join(root, String(n)));
    writeFileSync(join(root, `${n}/page.html`), page(n));
  }
  const start = `http://127.0.0.1:${await serveFolder(root)}/0/page.html`;
  const result = await race({ dragline: draglineCrawl(start), wget2: wget2(start) }, runs);
  for (const name of ['dragline', 'wget2']) result.expectCount(name, PAGES);
  console.log(`of wget2: ${result.ratio('dragline', 'wget2').toFixed(2)}`);
}

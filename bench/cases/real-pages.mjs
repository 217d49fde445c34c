// Pages of some hundreds of real sites, unchanged, under one index. Their links to their own sites lead to 404s here,
// so both crawlers are kept to the pages' folder: they read every link, and request few.
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { draglineCrawl, wget2 } from '../crawlers.mjs';
import { newFolder, race } from '../measure.mjs';
import { serveFolder } from '../sites.mjs';

export default async function realPages(runs) {
  const source = join(process.env.CONFORMANCE_DIR ?? '', 'main-text/html');
  if (!process.env.CONFORMANCE_DIR || !existsSync(source))
    return console.log('SKIPPED: CONFORMANCE_DIR names no folder that has main-text/html.');
  const root = newFolder();
  const names = readdirSync(source).map((name) => name.replace(/\.gz$/, ''));
  mkdirSync(join(root, 'pages'));
  for (const name of names)
    writeFileSync(join(root, 'pages', name), gunzipSync(readFileSync(join(source, `${name}.gz`))));
  writeFileSync(join(root, 'pages/index.html'), names.map((name) => `<a href="${name}">${name}</a>\n`).join(''));
  const start = `http://127.0.0.1:${await serveFolder(root)}/pages/index.html`;
  const result = await race(
    { dragline: draglineCrawl(start, '--include', '/pages/**'), wget2: wget2(start, '--no-parent') },
    runs,
  );
  for (const name of ['dragline', 'wget2']) result.expectCount(name, names.length + 1);
  console.log(`of wget2: ${result.ratio('dragline', 'wget2').toFixed(2)}`);
}

// Puts cheerio/slim and its types into dist/vendor/, and points dist/ at them. As a dependency, cheerio would bring
// 13 packages that only its main entry loads, an HTTP client among them.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build } from 'esbuild';

const SOURCE = 'node_modules/cheerio';
const TARGET = 'dist/vendor/cheerio';
const TYPES = ['slim', 'cheerio', 'load', 'options', 'parse', 'static', 'types'];

/** TypeScript takes two copies of these types for different ones, so a program that has cheerio gets those of its own. */
const INDEX = `// @ts-ignore: where it is not installed, its types are \`any\`.
import type * as Installed from 'cheerio/slim';
import type * as Vendored from './slim.js';
type IsMissing = 'any key' extends keyof Installed.CheerioAPI ? true : false;
export type CheerioAPI = IsMissing extends true ? Vendored.CheerioAPI : Installed.CheerioAPI;
export type Cheerio<T> = IsMissing extends true ? Vendored.Cheerio<T> : Installed.Cheerio<T>;
`;

const edit = (file, change) => writeFileSync(file, change(readFileSync(file, 'utf8')));
const filesIn = (folder, pattern) => readdirSync(folder, { recursive: true }).filter((file) => pattern.test(file));

export async function vendorCheerio() {
  for (const file of filesIn('dist', /\.(c?js|d\.ts)$/).map((file) => join('dist', file))) {
    const folder = `./${relative(dirname(file), TARGET).replaceAll(sep, '/')}`.replace('./../', '../');
    const entry = file.endsWith('.d.ts') ? 'index.js' : 'slim.cjs';
    if (/['"]cheerio/.test(readFileSync(file, 'utf8')))
      edit(file, (text) => text.replace(/['"]cheerio\/slim['"]/g, `'${folder}/${entry}'`));
  }
  await build({
    entryPoints: [`${SOURCE}/dist/commonjs/slim.js`],
    outfile: `${TARGET}/slim.cjs`,
    platform: 'node',
    bundle: true,
    packages: 'external',
  });
  writeFileSync(`${TARGET}/index.d.ts`, INDEX);
  cpSync(`${SOURCE}/LICENSE`, `${TARGET}/LICENSE`);
  const apiTypes = filesIn(`${SOURCE}/dist/esm/api`, /\.d\.ts$/).map((file) => `api/${file}`);
  for (const file of [...TYPES.map((name) => `${name}.d.ts`), ...apiTypes])
    cpSync(`${SOURCE}/dist/esm/${file}`, `${TARGET}/${file}`);
  // The slim entry has no parse5, and so none of its options.
  edit(`${TARGET}/options.d.ts`, (text) =>
    text.replace(/^import .*'parse5.*\n| extends Parse5ParserOptions<\w+>/gm, ''),
  );
}

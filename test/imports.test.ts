import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';

const BELOW_ENGINE = ['model', 'config', 'rules', 'discover', 'extract', 'fetch', 'store', 'frontier'];
/** Not the rules, the store, the frontier or the engine: a plugin has those through its context alone. */
const FOR_PLUGINS = ['model', 'config', 'discover', 'extract', 'fetch'];
const BELOW_LIBRARY = [...BELOW_ENGINE, 'engine', 'jobs', 'report', 'plugins', 'cluster'];

/** What each folder of src/ may import, besides util/. docs/architecture.md has the same table. */
const MAY_IMPORT: Record<string, string[]> = {
  util: [],
  model: [],
  config: ['model'],
  rules: ['model', 'config'],
  discover: ['model', 'config'],
  extract: ['model', 'config'],
  fetch: ['model', 'config', 'discover'],
  store: ['model'],
  frontier: ['model', 'config', 'store'],
  engine: BELOW_ENGINE,
  jobs: FOR_PLUGINS,
  report: ['model', 'store', 'jobs'],
  plugins: [...FOR_PLUGINS, 'jobs'],
  cluster: [...BELOW_ENGINE, 'engine', 'jobs', 'plugins'],
  library: BELOW_LIBRARY,
  'index.ts': [...BELOW_LIBRARY, 'library'],
  service: [...BELOW_LIBRARY, 'library'],
  cli: [...BELOW_LIBRARY, 'library', 'service'],
};

const imports = (readdirSync('src', { recursive: true }) as string[])
  .filter((file) => /\.c?ts$/.test(file))
  .flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\(|require\(|url\)\()'([^'\s]+)'/g)].map(
      ([, target]) => ({
        file,
        folder: file.split(sep)[0],
        target,
      }),
    ),
  );

test('each folder imports only those that the architecture allows', () => {
  const strays = imports.filter(({ file, folder, target }) => {
    const [to] = relative('src', join('src', dirname(file), target)).split(sep);
    return target.startsWith('.') && to !== folder && to !== 'util' && !MAY_IMPORT[folder]?.includes(to);
  });
  expect(imports.length).toBeGreaterThan(500);
  expect(strays.map(({ file, target }) => `${file} imports ${target}`)).toEqual([]);
});

test('no file imports itself by way of others, not even lazily or for a type', () => {
  const cycles: string[] = [];
  const visited = new Set<string>();
  function visit(file: string, path: string[]): void {
    if (path.includes(file)) cycles.push([...path.slice(path.indexOf(file)), file].join(' > '));
    if (visited.has(file)) return;
    visited.add(file);
    for (const { target } of imports.filter((each) => each.file === file && each.target.startsWith('.')))
      visit(join(dirname(file), target.replace(/\.js$/, '.ts')), [...path, file]);
  }
  for (const { file } of imports) visit(file, []);
  expect(cycles).toEqual([]);
});

test('the folders that do no I/O import none', () => {
  const strays = imports.filter(
    ({ folder, target }) =>
      ['util', 'model', 'discover', 'extract'].includes(folder) &&
      /^node:(fs|https?|http2|net|tls|dns|child_process)/.test(target),
  );
  expect(strays).toEqual([]);
});

test('the packages that the source imports are the dependencies', () => {
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const used = imports.flatMap(({ target }) => /^(?!node:)(@[\w.-]+\/)?\w[\w.-]*/.exec(target)?.[0] ?? []);
  // cheerio is built in (scripts/vendor.mjs), so what it loads takes its place.
  const ofCheerio = readFileSync('dist/vendor/cheerio/slim.cjs', 'utf8').match(/(?<=require\(")[\w-]+(?=")/g) ?? [];
  const needed = used.flatMap((name) => (name === 'cheerio' ? ofCheerio : name));
  // The declarations that we publish need Node's types.
  expect([...new Set([...needed, '@types/node'])].sort()).toEqual(
    Object.keys({ ...dependencies, ...optionalDependencies }).sort(),
  );
});

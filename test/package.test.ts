// What a user installs. .ci/installed also installs the tarball itself, which takes the registry.
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

const { packages } = JSON.parse(readFileSync('package-lock.json', 'utf8'));
/** With the optional ones of every platform, so no Node installs more. */
const installed = Object.keys(packages).filter((path) => path !== '' && !packages[path].dev);

/** Packages that no import leads to, and why each is installed. */
const NOT_IMPORTED: Record<string, RegExp> = {
  'loaded by a name that a bundler does not follow':
    /^(@photostructure\/sqlite|node-gyp-build|@msgpackr-extract\/.*|real-require)$/,
  'read by the compiler, for the types that are published':
    /^(@types\/node|undici-types|@standard-schema\/spec|tldts-core)$/,
  'required by a dependency for a part of it that is not used':
    /^(node-addon-api|liquidjs\/node_modules\/commander|pino-abstract-transport|process-warning)$/,
};

test('at most 140 packages are installed', () => {
  expect(installed.length).toBeGreaterThan(40);
  expect(installed.length).toBeLessThanOrEqual(140);
});

test('the packages that are installed are those that the library or the command loads', async () => {
  const { metafile } = await build({
    entryPoints: ['dist/index.js', 'dist/cli/program.js'],
    outdir: 'unused',
    write: false,
    metafile: true,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['playwright-core'],
  });
  const loaded = new Set(
    Object.entries(metafile.inputs).flatMap(([path, { imports }]) => [
      ...(/.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []),
      ...imports.filter(({ path }) => path === 'playwright-core').map(({ path }) => `node_modules/${path}`),
    ]),
  );
  const isExplained = (path: string) =>
    Object.values(NOT_IMPORTED).some((names) => names.test(path.replace('node_modules/', '')));
  expect(installed.filter((path) => !loaded.has(path) && !isExplained(path))).toEqual([]);
  expect([...loaded].filter((path) => !installed.includes(path))).toEqual([]);
});

test('no package has an install script, but for two that work without theirs', () => {
  expect(installed.filter((path) => packages[path].hasInstallScript)).toEqual([
    'node_modules/@photostructure/sqlite',
    'node_modules/msgpackr-extract',
  ]);
});

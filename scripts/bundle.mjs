// Joins the command's modules into one file. Loading hundreds of them one by one would take longer than a small crawl.
import { readFileSync, writeFileSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import { build } from 'esbuild';

/** What every crawl needs. Other packages stay outside, and are loaded on first use. */
const INLINED = ['commander', 'entities', 'zod'];

const ownModules = {
  name: 'own modules',
  setup(bundler) {
    // Shared with the library, so that an error thrown by a user's module is of the class that the command knows.
    bundler.onResolve({ filter: /\/errors\.js$/ }, ({ path, resolveDir }) =>
      resolve(resolveDir, path) === resolve('dist/model/errors.js')
        ? { path: '../model/errors.js', external: true }
        : undefined,
    );
    // The files behind these two would make the command slower to load.
    bundler.onResolve({ filter: /\/built-files\.js$/ }, () => ({ path: '../util/built-files.js', external: true }));
    bundler.onResolve({ filter: /\/vendor\/cheerio\// }, () => ({
      path: '../vendor/cheerio/slim.cjs',
      external: true,
    }));
    // Each module keeps its own address, from which it finds other files.
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const own = relative('dist', path).replaceAll(sep, '/');
      if (own.startsWith('..')) return undefined;
      return {
        contents: readFileSync(path, 'utf8').replaceAll('import.meta.url', `new URL('../${own}', BUNDLE_URL).href`),
      };
    });
  },
};

export async function bundleCommand() {
  const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const { outputFiles } = await build({
    entryPoints: ['dist/cli/program.js'],
    write: false,
    outfile: 'dist/cli/program.cjs',
    // In CommonJS a module that is imported lazily also loads its packages lazily.
    format: 'cjs',
    platform: 'node',
    target: 'node20.19',
    bundle: true,
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    external: Object.keys(dependencies).filter((name) => !INLINED.includes(name)),
    banner: {
      js: `'use strict'; // Holds code of ${INLINED.join(', ')}: see LICENSES.txt.\nconst BUNDLE_URL = require('node:url').pathToFileURL(__filename);`,
    },
    plugins: [ownModules],
  });
  // Text that is all ASCII is read far sooner, and esbuild leaves regular expressions as they are written.
  const { escapeUnit } = await import('../dist/util/text.js');
  for (const { path, text } of outputFiles) writeFileSync(path, text.replace(/[^\0-\x7f]/g, escapeUnit));
  const licences = INLINED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, 'utf8')}`);
  writeFileSync('dist/cli/LICENSES.txt', licences.join('\n\n'));
}

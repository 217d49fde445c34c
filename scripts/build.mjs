// Compiles src/ into dist/, and bundles web/ into dist/web/. A script and not a shell line, so that `npm ci` builds on
// Windows too.
import { execSync } from 'node:child_process';
import { chmodSync, copyFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleCommand } from './bundle.mjs';
import { embedFiles } from './embed.mjs';
import { vendorCheerio } from './vendor.mjs';

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc', { stdio: 'inherit' });
  copyFileSync('src/util/lazy-packages.cjs', 'dist/util/lazy-packages.cjs');
  await vendorCheerio();
  await bundleCommand();
  await build({
    entryPoints: ['web/report/report.*', 'web/dashboard/dashboard.*'],
    entryNames: '[name]',
    outdir: 'dist/web',
    tsconfig: 'web/tsconfig.json',
    loader: { '.html': 'copy' },
    bundle: true,
    minify: true,
    target: 'es2023',
  });
  await embedFiles();
} catch (error) {
  // The compiler and the bundler print their own errors.
  if (!('status' in error || 'errors' in error)) console.error(error);
  process.exit(1);
}
chmodSync('dist/cli/main.js', 0o755);

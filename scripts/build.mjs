// Compiles src/ into dist/, and bundles web/ into dist/web/. A script and not a shell line, so that `npm ci` builds on
// Windows too.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { bundleCommand } from './bundle.mjs';

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc', { stdio: 'inherit' });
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
} catch (error) {
  // The compiler and the bundler print their own errors.
  if (!('status' in error || 'errors' in error)) console.error(error);
  process.exit(1);
}
chmodSync('dist/cli/main.js', 0o755);

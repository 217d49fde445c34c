// Compiles src/ into dist/, and bundles web/ into dist/web/. A script and not a shell line, so that `npm ci` builds on
// Windows too.
import { execSync } from 'node:child_process';
import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
try {
  execSync('tsc', { stdio: 'inherit' });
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
} catch {
  // Both tools have printed their errors.
  process.exit(1);
}
chmodSync('dist/cli/main.js', 0o755);

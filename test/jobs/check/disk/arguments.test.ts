import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder } from '../../../support/server.js';

test('a page that cannot be read is refused, where its check would pass', () => {
  const cwd = tempFolder();
  chmodSync(cwd, 0o755);
  writeFileSync(join(cwd, 'page.html'), '<a href=gone>x</a>', { mode: 0 });
  // Root may read anything, so the program gives that up once its code is loaded.
  const program = `import { pathNamed } from '${new URL('../../../../dist/jobs/check/disk/arguments.js', import.meta.url)}';
    if (process.getuid() === 0) process.setuid('nobody');
    try { pathNamed('page.html'); } catch ({ message }) { console.log(message); }`;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd, encoding: 'utf8' });
  expect(output).toBe('Cannot read page.html: permission denied.\n');
});

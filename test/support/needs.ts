import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, test } from 'vitest';

/** `describe` for tests that need something installed: skipped without it, and a failure in CI. */
export function describeWith(what: string, present: unknown, name: string, body: () => void) {
  // `npm run test:unit` is as quick on a machine that has everything as on one that has nothing.
  if (process.env.MODE === 'unit') return describe(name, () => test.skip(`needs ${what}`));
  if (present) return describe(name, body);
  return describe(name, () => {
    test.skipIf(process.env.CI !== 'true')(`needs ${what}`, () => {
      throw new Error(`${what} is missing; .ci/run provides it`);
    });
  });
}

export function onPath(program: string) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, program)).find((path) => existsSync(path));
}

/** Tests on one folder of the public conformance data. A clone does not have it, so without it CI skips them too. */
export function describeConformance(folder: string, name: string, body: (path: string) => void) {
  const root = process.env.CONFORMANCE_DIR;
  if (root) describeWith('CONFORMANCE_DIR', root, name, () => body(join(root, folder)));
  else describe(name, () => test.skip('needs CONFORMANCE_DIR'));
}

/** Real sites, from Debian's packages python3.11-doc and openjdk-17-doc. */
export const MANUALS = {
  python: '/usr/share/doc/python3.11/html',
  jdk: '/usr/share/doc/openjdk-17-jre-headless/api',
};

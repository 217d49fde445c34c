// What `npm run test:unit` runs. It is read off the imports, so there is no list to keep.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

const STARTS_SOMETHING = /^node:(child_process|dgram|http[s2]?|net|tls)$/;

/** Whether the file, or a helper under test/ that it imports, can start a server or a process. */
function startsSomething(file: string, seen = new Set<string>()): boolean {
  if (seen.has(file)) return false;
  seen.add(file);
  return [...readFileSync(file, 'utf8').matchAll(/^import (?!type )[^']*'(.+)';$/gm)].some(([, name = '']) => {
    if (!name.startsWith('.')) return STARTS_SOMETHING.test(name);
    const path = join(dirname(file), name).replace(/\.js$/, '.ts');
    return /^test[\\/]/.test(path) && startsSomething(path, seen);
  });
}

export const unitTestFiles = () =>
  readdirSync('test', { recursive: true, encoding: 'utf8' })
    .map((name) => `test/${name.replaceAll('\\', '/')}`)
    .filter((file) => file.endsWith('.test.ts') && !startsSomething(file));

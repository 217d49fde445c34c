// What the benchmark needs and the project does not.
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const present = new Set();
const stdio = ['ignore', 2, 2];

export function needDebian(...packages) {
  const missing = packages.filter((name) => !present.has(name) && spawnSync('dpkg', ['-s', name]).status !== 0);
  if (missing.length > 0) {
    if (process.getuid() !== 0) throw new Error(`Install these first: sudo apt-get install ${missing.join(' ')}`);
    execFileSync('apt-get', ['update', '-qq'], { stdio });
    execFileSync('apt-get', ['install', '-qq', '-y', '--no-install-recommends', ...missing], { stdio });
  }
  for (const name of packages) present.add(name);
}

/** Installs npm packages in a folder of their own under bench/.rivals, beside the script of that name. Gives the folder. */
export function needRival(name, ...packages) {
  const folder = fileURLToPath(new URL(`.rivals/${name}`, import.meta.url));
  if (!existsSync(join(folder, 'node_modules/.package-lock.json'))) {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
    execFileSync('npm', ['install', '--ignore-scripts', ...packages], { cwd: folder, stdio });
  }
  const script = fileURLToPath(new URL(`rivals/${name}.mjs`, import.meta.url));
  if (existsSync(script)) cpSync(script, join(folder, 'main.mjs'));
  return folder;
}

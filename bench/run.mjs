// The benchmark: npm run bench -- [CASE...] [OPTION...]. docs/performance.md gives the method and the figures.
import { execFileSync } from 'node:child_process';
import { cpus, totalmem } from 'node:os';
import { cleanUp } from './measure.mjs';
import { cases, node, runs } from './options.mjs';

const version = execFileSync(node, ['--version'], { encoding: 'utf8' }).trim();
console.log(`${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${version}`);
try {
  for (const name of cases) {
    console.log(`\n== ${name}`);
    await (await import(`./cases/${name}.mjs`)).default(runs);
  }
} finally {
  cleanUp();
}

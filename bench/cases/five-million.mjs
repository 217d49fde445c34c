// One long crawl of generated pages, killed in the middle and resumed.
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Database } from '../../dist/store/sqlite/connection.js';
import { dragline, measure, newFolder, target } from '../measure.mjs';
import { serveGenerated } from '../sites.mjs';

const PAGES = Number(process.env.BENCH_PAGES ?? 5e6);
const TENTH = Math.floor(PAGES / 10);
const KILLED = 128 + 9;

/** Leaves its process id in the file `pid`, and drops its output, which is a line for each page. */
const killable = (command) => ['sh', '-c', 'echo $$ >pid; exec "$@" >/dev/null', 'sh', ...command];

async function crawlHalf(site, cwd) {
  const run = measure(killable(dragline('crawl', `${site.origins[0]}/page/0`)), { cwd, codes: [KILLED] });
  while ((await site.ask('progress')) < PAGES / 2) await Promise.race([run, sleep(200)]);
  process.kill(Number(readFileSync(join(cwd, 'pid'), 'utf8')), 'SIGKILL');
  return run;
}

function countPages(path) {
  const database = new Database(path, { readOnly: true });
  const { count } = database.prepare('SELECT count(*) AS count FROM resources WHERE status = 200').get();
  database.close();
  return count;
}

export default async function fiveMillion() {
  const [site, cwd] = [await serveGenerated({ pages: PAGES }), newFolder()];
  const halves = [await crawlHalf(site, cwd), await measure(killable(dragline('resume')), { cwd })];
  const times = await site.ask('times');
  site.close();
  const database = join(cwd, '.dragline/crawl.db');
  const stored = countPages(database);
  if (stored !== PAGES) throw new Error(`${stored} pages are stored, of ${PAGES}.`);

  for (const [at, { seconds, megabytes }] of halves.entries())
    console.log(`${['until the kill', 'resumed'][at]}: ${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB`);
  console.log(`${times.length} requests; ${(statSync(database).size / PAGES).toFixed(0)} database bytes a page`);
  const rates = Array.from({ length: 10 }, (_, tenth) => {
    const from = Math.round(((times.length - TENTH) * tenth) / 9);
    return TENTH / ((times[from + TENTH - 1] - times[from]) / 1000);
  });
  console.log(`pages a second, by tenth: ${rates.map(Math.round).join(', ')}`);
  target('pages a second in the last tenth, of the first', rates[9] / rates[0], { atLeast: 0.7 });
  target('MB', Math.max(...halves.map(({ megabytes }) => megabytes)), { atMost: 400 });
}

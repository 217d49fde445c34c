// How quickly the service's API answers while it crawls the JDK manual, and once the run is done.
import { once } from 'node:events';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { background, dragline, median, newFolder, target } from '../measure.mjs';
import { serveManual } from '../sites.mjs';

const GAP_MS = 50;
const AFTER_MS = 5000;

const pathsFor = (start) => ({
  runs: '/api/runs',
  run: '/api/runs/1',
  stats: '/api/runs/1/stats',
  resources: '/api/runs/1/resources',
  search: '/api/runs/1/resources?search=nothing-has-this',
  tree: `/api/runs/1/tree?folder=${start}`,
  referrers: `/api/runs/1/links?to=${start}`,
  explain: `/api/runs/1/explain?url=${start}`,
  problems: '/api/runs/1/problems',
  health: '/health/detailed',
  metrics: '/metrics',
});

async function startService() {
  const command = dragline('serve', '--port', '0', '--allow-private', '--db', join(newFolder(), 'service.db'));
  const child = background(['env', '-u', 'DRAGLINE_TOKEN', ...command], ['ignore', 'pipe', 'pipe']);
  const log = text(child.stderr);
  const greeting = /Listening on (\S+)\nToken: (\S+)/.exec(await Promise.race([once(child.stdout, 'data'), log]));
  if (!greeting) throw new Error(`The service did not start:\n${await log}`);
  const [, origin, token] = greeting;
  async function ask(path, options) {
    const response = await fetch(origin + path, { ...options, headers: { authorization: `Bearer ${token}` } });
    const body = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${body}`);
    return body;
  }
  return { ask, close: () => child.kill() && once(child, 'exit') };
}

/** Requests go out on time whether or not the last has been answered, so a stall counts for all that it delays. */
async function sample(ask, paths, end) {
  const names = Object.keys(paths);
  const times = Object.fromEntries(names.map((name) => [name, []]));
  const answers = [];
  do {
    const name = names[answers.length % names.length];
    const sent = performance.now();
    answers.push(ask(paths[name]).then(() => times[name].push(performance.now() - sent)));
  } while (await Promise.race([end.then(() => false), sleep(GAP_MS, true)]));
  await Promise.all(answers);
  return times;
}

/** Prints a line, and gives the 95th percentile. */
function show(title, times) {
  const all = Object.values(times).flat();
  const p95 = all.toSorted((a, b) => a - b)[Math.ceil(0.95 * all.length) - 1];
  const most = Math.max(...all);
  const slowest = Object.keys(times).find((name) => times[name].includes(most));
  const figures = `median ${median(all).toFixed(0)} ms, 95th percentile ${p95.toFixed(0)} ms`;
  console.log(`${title.padEnd(16)} ${all.length} requests: ${figures}, at most ${most.toFixed(0)} ms (${slowest})`);
  return p95;
}

export default async function api(runs) {
  const { start, pages } = await serveManual('jdk');
  const paths = pathsFor(encodeURIComponent(start));
  const percentiles = [];
  for (let turn = 0; turn < Math.min(runs, 3); turn++) {
    const { ask, close } = await startService();
    await ask('/api/runs', { method: 'POST', body: JSON.stringify({ start, external: false }) });
    percentiles.push(show('while it crawls', await sample(ask, paths, ask('/api/runs/1/events'))));
    const { state, requested } = JSON.parse(await ask('/api/runs/1'));
    if (state !== 'done' || requested < pages * 0.9) throw new Error(`The run is ${state} after ${requested} URLs.`);
    show('afterwards', await sample(ask, paths, sleep(AFTER_MS)));
    await close();
  }
  target('ms at the 95th percentile, while it crawls', median(percentiles), { atMost: 200 });
}

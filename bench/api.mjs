// How quickly the API answers while the service crawls a site, and once the run is done.
// Usage: node bench/api.mjs URL [SECONDS]. The URL has to be a site of your own: it is crawled with no rate limit.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { loadavg, tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

const TARGET_MS = 200;
const GAP_MS = 50;
const AFTER_SECONDS = 5;

const [site, seconds = 'Infinity'] = process.argv.slice(2);
if (!URL.canParse(site)) {
  console.error('Usage: node bench/api.mjs URL [SECONDS]');
  process.exit(2);
}

const start = encodeURIComponent(site);
const PATHS = {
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
};

const token = randomUUID();
const folder = mkdtempSync(join(tmpdir(), 'dragline-bench-'));
const command = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const service = spawn(process.execPath, [command, 'serve', '--port', '0', '--allow-private', '--rate', '0'], {
  cwd: folder,
  env: { ...process.env, DRAGLINE_TOKEN: token },
  stdio: ['ignore', 'pipe', 'inherit'],
});
const exited = once(service, 'exit');
const [origin] = /http\S+/.exec(String(await once(service.stdout, 'data')));

async function ask(path, options) {
  const response = await fetch(origin + path, { ...options, headers: { authorization: `Bearer ${token}` } });
  const text = await response.text();
  if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
  return text;
}

/** Requests go out on time whether or not the last has been answered, so a stall counts for all that it delays. */
async function measure(goesOn) {
  const times = Object.fromEntries(Object.keys(PATHS).map((name) => [name, []]));
  const names = Object.keys(times);
  const answers = [];
  while (goesOn()) {
    const name = names[answers.length % names.length];
    const sent = performance.now();
    answers.push(ask(PATHS[name]).then(() => times[name].push(performance.now() - sent)));
    await sleep(GAP_MS);
  }
  await Promise.all(answers);
  return { ...times, all: Object.values(times).flat() };
}

function summarize(times) {
  const sorted = times.toSorted((a, b) => a - b);
  const at = (share) => Math.round(sorted[Math.ceil(share * sorted.length) - 1]);
  return { requests: sorted.length, 'p50 ms': at(0.5), 'p95 ms': at(0.95), 'max ms': at(1) };
}

function show(title, times) {
  console.log(title);
  console.table(Object.fromEntries(Object.entries(times).map(([name, each]) => [name, summarize(each)])));
}

const forSeconds =
  (length, end = performance.now() + length * 1000) =>
  () =>
    performance.now() < end;

try {
  await ask('/api/runs', {
    method: 'POST',
    body: JSON.stringify({ start: site, external: false, throttle: { rate: 0 } }),
  });
  let isRunning = true;
  const watched = ask('/api/runs/1/events').finally(() => {
    isRunning = false;
  });
  const hasTime = forSeconds(Number(seconds));
  const during = await measure(() => isRunning && hasTime());
  const { requested, queued, state } = JSON.parse(await ask('/api/runs/1/stop', { method: 'POST' }));
  await watched;
  show(
    `While it ran (${state}: ${requested} URLs requested, ${queued} waiting; load ${loadavg()[0].toFixed(1)})`,
    during,
  );
  show('Afterwards', await measure(forSeconds(AFTER_SECONDS)));
  process.exitCode = summarize(during.all)['p95 ms'] <= TARGET_MS ? 0 : 1;
} finally {
  service.kill();
  await exited;
  rmSync(folder, { recursive: true, force: true });
}

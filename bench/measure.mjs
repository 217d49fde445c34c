// Times commands, in turns, and compares them by the median of the ratios within each turn.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { needDebian } from './install.mjs';
import { node, otherBuild } from './options.mjs';
import { watchTree } from './process-tree.mjs';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const BUILD = here('../dist/cli/main.js');
export const dragline = (...args) => [node, BUILD, ...args];

const root = mkdtempSync(join(tmpdir(), 'dragline-bench-'));
const servers = new Set();
/** That variable slows every start of Node, which would flatter a comparison with `node -e 0`. */
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };

export const newFolder = () => mkdtempSync(join(root, 'run-'));

/** Starts a process that lives until the benchmark ends, or until it is killed. */
export function background([program, ...args], stdio = 'ignore') {
  const child = spawn(program, args, { stdio });
  servers.add(child);
  return child;
}

export function cleanUp() {
  for (const server of servers) server.kill();
  rmSync(root, { recursive: true, force: true });
}

/** Wall and CPU time in seconds, peak resident memory in MB, and what the command printed. With `tree`, its children count. */
export async function measure(command, { cwd = newFolder(), codes = [0], tree = false } = {}) {
  needDebian('time');
  const [out, err, usage] = ['stdout', 'stderr', 'usage'].map((name) => join(cwd, name));
  const stdio = ['ignore', openSync(out, 'w'), openSync(err, 'w')];
  const started = performance.now();
  const child = spawn('/usr/bin/time', ['-q', '-f', '%M %U %S', '-o', usage, ...command], { cwd, stdio, env });
  const endWatch = tree ? watchTree(child.pid) : undefined;
  const [code] = await once(child, 'exit');
  const ofTree = endWatch?.();
  const seconds = (performance.now() - started) / 1000;
  for (const file of stdio.slice(1)) closeSync(file);
  if (!codes.includes(code))
    throw new Error(`${command.join(' ')} exited with ${code}:\n${readFileSync(err, 'utf8').slice(-2000)}`);
  const [kilobytes, user, system] = readFileSync(usage, 'utf8').split(' ').map(Number);
  return {
    seconds,
    cpuSeconds: user + system,
    megabytes: (kilobytes * 1024) / 1e6,
    ...ofTree,
    cwd,
    stdout: readFileSync(out, 'utf8'),
    stderr: readFileSync(err, 'utf8'),
  };
}

export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) / 2)];

const otherOf = (name) => `${name}, other`;

/** Puts the build that --against names before each contender that is Dragline. */
function withOtherBuild(contenders) {
  const entries = Object.entries(contenders).flatMap(([name, contender]) => {
    if (!otherBuild || !contender.command.some((word) => word.includes(BUILD))) return [[name, contender]];
    const command = contender.command.map((word) => word.replaceAll(BUILD, otherBuild));
    return [
      [otherOf(name), { ...contender, command }],
      [name, contender],
    ];
  });
  return Object.fromEntries(entries);
}

/** Debian's wget2 now and then ends in a segmentation fault over HTTP/2. */
async function measureAgainIfCrashed(command, options, tries = 3) {
  try {
    return await measure(command, options);
  } catch (error) {
    if (command[0] !== 'wget2' || !error.message.includes('exited with 139') || tries === 1) throw error;
    console.log('wget2 crashed, and runs again.');
    return measureAgainIfCrashed(command, options, tries - 1);
  }
}

/**
 * Runs each contender once a turn, and prints its medians. A contender has `command`, and may have `codes` (the exit
 * codes that are fine), `runs` (if it is too slow for every turn), `tree` (see `measure`) and `count`, which reads how much it did.
 */
export async function race(given, runs) {
  const contenders = withOtherBuild(given);
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let turn = 0; turn < runs; turn++) {
    for (const [name, { command, codes, count, tree, runs: own = runs }] of Object.entries(contenders)) {
      if (turn >= own) continue;
      const { seconds, megabytes, processes, cpuSeconds, ...output } = await measureAgainIfCrashed(command, {
        codes,
        tree,
      });
      results[name].push({ seconds, megabytes, processes, cpuSeconds, count: count?.(output) });
      rmSync(output.cwd, { recursive: true });
    }
  }
  for (const [name, turns] of Object.entries(results)) {
    const times = turns.map(({ seconds }) => seconds);
    const spread = `${Math.min(...times).toFixed(3)} to ${Math.max(...times).toFixed(3)}`;
    const counts = [...new Set(turns.map(({ count }) => count))].join(', ');
    const typical = (figure, digits) => median(turns.map((turn) => turn[figure])).toFixed(digits);
    const ofTree = contenders[name].tree ? ` in ${typical('processes')} processes` : '';
    const used = `${typical('cpuSeconds', 2)} s of CPU, ${typical('megabytes')} MB${ofTree}`;
    console.log(
      `${name.padEnd(22)} ${median(times).toFixed(3)} s (${spread}), ${used}${counts && `, count ${counts}`}`,
    );
  }
  const ratio = (a, b) => median(results[b].map(({ seconds }, turn) => results[a][turn].seconds / seconds));
  for (const name of Object.keys(given).filter((name) => otherOf(name) in results))
    console.log(`${name}, of the other build: ${ratio(name, otherOf(name)).toFixed(2)}`);
  return {
    ratio,
    megabytes: (name) => median(results[name].map(({ megabytes }) => megabytes)),
    /** A time means nothing unless the work was the same. */
    expectCount(name, expected, tolerance = 0) {
      const turns = [...results[name], ...(results[otherOf(name)] ?? [])];
      const wrong = turns.find(({ count }) => !(Math.abs(count - expected) <= expected * tolerance));
      if (wrong) throw new Error(`${name} counted ${wrong.count}, where ${expected} were expected.`);
    },
    count: (name) => results[name][0].count,
  };
}

export function target(name, value, { atMost, atLeast }) {
  const isMet = atMost === undefined ? value >= atLeast : value <= atMost;
  const goal = atMost === undefined ? `at least ${atLeast}` : `at most ${atMost}`;
  console.log(`${isMet ? 'met   ' : 'MISSED'} ${name}: ${Number(value.toPrecision(3))} (${goal})`);
}

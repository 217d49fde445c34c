// Runs the manual's ```console blocks against examples/sample-site.mjs, and compares what they print with the page.
// UPDATE_SAMPLES=1 writes the present output into the page where it differs.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { CLI } from './support/cli.js';
import { describeWith, onPath } from './support/needs.js';
import { tempFolder } from './support/server.js';

const HOST = /(?<=localhost[:_])12345/g;
const BLOCK = /^```(\w+)\n(.*?)^```/gms;
/** A command, with the lines that continue it, and its output. */
const COMMAND = /^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)/gm;
/** A block whose first line is a comment that holds only a file name. */
const FILE_NAME = /^(?:#|\/\/) ([\w./-]+\.\w+)\n/;
/** These print their records as the answers come in. */
const UNORDERED = /^(dragline (crawl|mirror|scrape|resume|export)|node) /;
const NEEDS_BROWSER = /^\$ .*--(render|snapshot|explore)/m;

const read = (page: string) => readFileSync(page, 'utf8');

/** The lines of an output, without what differs from one run to the next. */
const linesOf = (output: string) =>
  output
    // A run that takes a few seconds, as on a busy machine, prints its progress.
    .replace(/^[\d,]+ done, [\d,]+ queued, .*/gm, '')
    .replace(/\d{4}-\d\d-\d\d[ T]\d\d:\d\d(:[\d.]+Z)?|\w{3}, \d\d \w{3} \d{4} [\d:]+ GMT/g, 'DATE')
    .replace(/\b\d[\d.]* m?s\b( \(.*\))?|(?<="timeMs": ?)\d+/g, 'TIME')
    .split('\n')
    .map((line) => line.trimEnd())
    .filter(Boolean);

/** A line of three dots in a sample stands for any lines that it leaves out. */
function agrees(sample: string, output: string, anyOrder: boolean) {
  const shown = linesOf(sample);
  const printed = linesOf(output);
  const kept = shown.filter((line) => line.trim() !== '...');
  if (kept.length === shown.length && shown.length !== printed.length) return false;
  return kept.every((line) => {
    const at = printed.indexOf(line);
    if (anyOrder) printed.splice(at, 1);
    else printed.splice(0, at + 1);
    return at >= 0;
  });
}

async function startSampleSite() {
  const site = spawn(process.execPath, ['examples/sample-site.mjs', '0']);
  onTestFinished(() => void site.kill());
  const [greeting] = await once(site.stdout, 'data');
  return /localhost:(\d+)/.exec(greeting)?.[1] as string;
}

/** A shell in an empty project that has Dragline installed, and examples/ at hand. */
function project() {
  const cwd = tempFolder();
  const bin = join(cwd, 'node_modules/.bin');
  mkdirSync(bin, { recursive: true });
  symlinkSync(resolve('.'), join(cwd, 'node_modules/dragline'));
  symlinkSync(resolve('examples'), join(cwd, 'examples'));
  writeFileSync(join(bin, 'dragline'), `#!/bin/sh\nexec node '${CLI}' "$@"\n`, { mode: 0o755 });
  const env = { ...process.env, PATH: [bin, dirname(process.execPath), process.env.PATH].join(delimiter) };
  let exitCode = 0;
  return {
    write(name: string, content: string) {
      mkdirSync(dirname(join(cwd, name)), { recursive: true });
      writeFileSync(join(cwd, name), content);
    },
    async run(command: string) {
      // The last exit code is carried over for `echo $?`.
      const script = `exec 2>&1; (exit ${exitCode}); ${command}`;
      const shell = spawn('sh', ['-c', script], { cwd, env, stdio: ['ignore', 'pipe', 'ignore'] });
      onTestFinished(() => void shell.kill());
      const [output, [code]] = await Promise.all([text(shell.stdout), once(shell, 'close')]);
      exitCode = code;
      return output.replaceAll(`${cwd}/`, '');
    },
  };
}

async function runSamples(page: string) {
  const port = await startSampleSite();
  const { write, run } = project();
  const source = read(page);
  let updated = '';
  let copied = 0;
  for (const { 1: language, 2: code, index } of source.matchAll(BLOCK)) {
    const name = FILE_NAME.exec(code)?.[1];
    if (name) write(name, code.replace(HOST, port));
    if (language !== 'console') continue;
    for (const { 0: whole, 1: command, 2: sample, index: offset } of code.matchAll(COMMAND)) {
      const printed = await run(command.replace(HOST, port));
      const output = printed.replace(new RegExp(`(?<=localhost[:_])${port}`, 'g'), '12345');
      if (agrees(sample, output, UNORDERED.test(command))) continue;
      const end = index + '```console\n'.length + offset + whole.length;
      updated += source.slice(copied, end - sample.length) + output.replace(/[^\n]$/, '$&\n');
      copied = end;
    }
  }
  updated += source.slice(copied);
  if (process.env.UPDATE_SAMPLES) writeFileSync(page, updated);
  else expect(updated, 'UPDATE_SAMPLES=1 writes the present output into the page').toBe(source);
}

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && read(page).includes('```console'),
);

for (const page of PAGES) {
  const define = () => test(`the commands of ${page} print what it shows`, () => runSamples(page));
  if (NEEDS_BROWSER.test(read(page))) describeWith('Chromium', onPath('chromium'), 'with a browser', define);
  else define();
}

test.each([
  ['a changed line', 'a\nb', 'a\nc', true, false],
  ['a new line', 'a', 'a\nb', true, false],
  ['a lost line', 'a\na\n...', 'a\nb', true, false],
  ['another order', 'a\nb', 'b\na', false, false],
  ['another order of records', 'a\nb', 'b\na', true, true],
  ['lines that are left out', 'a\n...\nd', 'a\nb\nc\nd', false, true],
  ['a progress line', 'a', '0 done, 1 queued, 0 errors, 0.0 pages/s\na', false, true],
  ['another duration', 'done in 90 ms: 3 URLs', 'done in 1.2 s: 3 URLs', false, true],
])('a sample is compared with an output that has %s', (_, sample, output, anyOrder, expected) => {
  expect(agrees(sample, output, anyOrder)).toBe(expected);
});

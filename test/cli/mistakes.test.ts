// Makes each usual mistake with every flag and argument that takes a value. The cases come from the commands' own
// definitions, so a new flag is tried without being listed here. They run in this process, as there are over a thousand.
import { chmodSync, cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { pino } from 'pino';
import { expect, onTestFinished, test, vi } from 'vitest';
import { buildProgram, runProgram } from '../../src/cli/program.js';
import { serve, tempFolder } from '../support/server.js';

// The service logs straight to the file descriptor.
vi.mock('../../src/service/log.js', async (original) => ({
  ...(await original<object>()),
  createLog: () => pino({ level: 'silent' }),
}));

const PATHS = [
  './missing',
  './folder',
  './missing/deeper/file',
  './image.png',
  './image.png/below/',
  './read-only/file',
  `./${'long'.repeat(100)}`,
  '',
];
/** Neither can be taken for a host name, so nothing is looked up or contacted. */
const NONSENSE = ['re:(%[ =?', ''];

/** What each command needs in order to work. URL is a site, and the database has two runs of it. */
const ARGUMENTS: Record<string, string[]> = {
  crawl: ['URL'],
  check: ['URL'],
  mirror: ['URL'],
  scrape: ['URL', '--field', 'title=h1'],
  explain: ['URL'],
  export: ['resources'],
  sql: ['SELECT 1'],
  headers: ['URL'],
  info: ['URL'],
  fetch: ['URL'],
  download: ['URL'],
  links: ['URL'],
  emails: ['URL'],
  sitemap: ['URL'],
  robots: ['URL'],
  serve: ['--port', '0'],
  // No database answers there, which a worker finds out after it has read its flags and files.
  worker: ['--db', 'POSTGRES'],
  backup: ['copy.db'],
  'config import': ['jspider'],
};

/** Lines on which a flag does something else than on the command's usual one. */
const OTHER_USES = [
  ['export', 'markdown', '-o'],
  ['export', 'sitemap', '-o'],
  ['check', 'URL', '--update-baseline', '--baseline'],
];

const valuesFor = (placeholder: string) => (/file|folder|path/.test(placeholder) ? PATHS : NONSENSE);

function linesOf(command: Command, path: string[]): string[][] {
  const usual = ARGUMENTS[path.join(' ')] ?? [];
  const ofFlags = command.options.flatMap(({ flags, long = '' }) => {
    const placeholder = /[<[].*/.exec(flags)?.[0];
    return placeholder ? valuesFor(placeholder).map((value) => [...usual, `${long}=${value}`]) : [];
  });
  const ofArguments = command.registeredArguments.flatMap((argument, index) =>
    valuesFor(argument.name()).map((value) => usual.toSpliced(index, 1, value)),
  );
  return [
    ...[...ofFlags, ...ofArguments].map((line) => [...path, ...line]),
    ...command.commands.flatMap((inner) => linesOf(inner, [...path, inner.name()])),
  ];
}

async function run(args: string[]) {
  let stderr = '';
  const take = (onText: (text: string) => void) => (text: unknown, done?: unknown) => {
    onText(String(text));
    if (typeof done === 'function') done();
    return true;
  };
  const spies = [
    vi.spyOn(process.stderr, 'write').mockImplementation(take((text) => (stderr += text))),
    vi
      .spyOn(process.stdout, 'write')
      .mockImplementation(take((text) => text.startsWith('Listening on') && process.emit('SIGBREAK'))),
  ];
  const code = await runProgram(args);
  for (const spy of spies) spy.mockRestore();
  for (const stream of [process.stdout, process.stderr]) stream.removeAllListeners('error');
  process.removeAllListeners('SIGBREAK');
  process.exitCode = undefined;
  return { code, stderr };
}

/** Gives the function that enters a fresh copy of the files that PATHS speaks of, and of a database. */
async function prepare(url: string) {
  const [home, root] = [process.cwd(), tempFolder()];
  onTestFinished(() => process.chdir(home));
  const [original, copy] = [join(root, 'original'), join(root, 'copy')];
  for (const name of ['folder', 'read-only', 'jspider']) mkdirSync(join(original, name), { recursive: true });
  process.chdir(original);
  writeFileSync('jspider/jspider.properties', 'jspider.threads.spiders.count=1\n');
  writeFileSync('image.png', Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex'));
  for (const _ of [1, 2]) expect((await run(['crawl', url, '--text'])).code).toBe(0);
  return () => {
    process.chdir(root);
    rmSync(copy, { recursive: true, force: true });
    cpSync(original, copy, { recursive: true });
    process.chdir(copy);
    chmodSync('read-only', 0o555);
  };
}

const { commands } = await buildProgram(() => true);

test.each(commands.map((command) => [command.name(), command] as const))(
  'no mistake with %s shows a stack trace',
  async (name, command) => {
    const site = await serve({ '/': '<h1>Silk</h1><p>A thread that a spider trails behind it.</p>' });
    const places: Record<string, string> = { URL: site.url, POSTGRES: `postgres://${site.host}/none` };
    const startAfresh = await prepare(site.url);
    const others = OTHER_USES.filter(([first]) => first === name).flatMap((use) => PATHS.map((path) => [...use, path]));
    const wrong: string[] = [];
    startAfresh();
    for (const line of [...linesOf(command, [name]), ...others]) {
      const { code, stderr } = await run(line.map((word) => places[word] ?? word));
      const isTrace = /\bat .*:\d+:\d+|This is a bug/.test(stderr);
      const isSilent = code > 1 && !stderr.includes('error: ');
      if (isTrace || isSilent) wrong.push(`${line.join(' ')}: ${stderr}`);
      // Only a command that was not refused can have changed the files.
      if (code !== 2) startAfresh();
    }
    expect(wrong).toEqual([]);
  },
);

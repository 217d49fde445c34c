import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { buildProgram } from '../src/cli/program.js';
import { validateConfig } from '../src/config/validate.js';
import { links, serve, tempFolder } from './support/server.js';

const filesIn = (folder: string, extension: string) =>
  (readdirSync(folder, { recursive: true }) as string[])
    .filter((name) => name.endsWith(extension))
    .map((name) => join(folder, name));
const read = (file: string) => readFileSync(file, 'utf8');
const PAGES = ['README.md', 'CONTRIBUTING.md', ...filesIn('docs', '.md')];

const blocks = (language: string, pages = PAGES) =>
  pages.flatMap((page) =>
    [...read(page).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => [page, code]),
  );

const node = (args: string[], cwd?: string) => promisify(execFile)(process.execPath, args, { cwd });

test('the generated references and the API report are up to date', async () => {
  expect((await node(['scripts/generate.mjs', '--check'])).stderr).toBe('');
});

test.each(PAGES)('the links of %s lead somewhere', (page) => {
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [
    ...read(page)
      .replace(/```.*?```|`.*?`/gs, '')
      .matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g),
  ].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(blocks('yaml'))('a configuration in %s is valid', (_, code) => {
  expect(() => validateConfig(parse(code))).not.toThrow();
});

test('the commands in the docs have the flags that they are given', async () => {
  const program = await buildProgram(() => true);
  const lines = blocks('(?:sh|yml)').flatMap(([, code]) => [
    ...code.replaceAll('\\\n', ' ').matchAll(/\bdragline ([a-z]+)(.*)/g),
  ]);
  const wrong = lines.filter(([, name, rest]) => {
    const command = program.commands.find((each) => each.name() === name);
    const known = [command, ...(command?.commands ?? [])]
      .flatMap((each) => each?.options ?? [])
      .flatMap(({ long, short }) => [long, short]);
    const given = rest.replace(/'.*?'|".*?"| [#|].*/g, '').match(/(?<= )--?[a-z][\w-]*/gi) ?? [];
    return !command || given.some((flag) => !known.includes(flag));
  });
  expect(lines.length).toBeGreaterThan(50);
  expect(wrong.map(([line]) => line)).toEqual([]);
});

test('the tables for users of other tools name only flags that exist', async () => {
  const { commands } = await buildProgram(() => true);
  const known = commands.flatMap(({ options }) => options.map(({ long }) => long));
  const ours = [...read('docs/coming-from.md').matchAll(/^\|.*\|(.*)\|$/gm)].map(([, cell]) => cell).join();
  const named = ours.match(/--[a-z][a-z-]*/g) ?? [];
  expect(named.length).toBeGreaterThan(50);
  expect(named.filter((flag) => !known.includes(flag))).toEqual([]);
});

test.each(blocks('ts', ['README.md', 'docs/library.md', 'docs/rules.md']))('a program in %s runs', async (_, code) => {
  const site = await serve({ '/': `<div class=product><h2>Silk</h2></div>${links('/gone')}` });
  const file = join(tempFolder(), 'example.mjs');
  const local = code
    .replaceAll("'dragline'", `'${pathToFileURL(resolve('dist/index.js'))}'`)
    .replaceAll('https://shop.example/', site.url);
  writeFileSync(file, transformSync(local, { loader: 'ts' }).code);
  expect((await node([file], dirname(file))).stderr).toBe('');
  expect(site.paths()).toContain('/');
});

test('every error code is in the docs', () => {
  const manual = PAGES.map(read).join('');
  const pattern = /(?:Error\(\s*|code: |fail(?:ure)?\(|toFailure\(\w+, )'([a-z]+(?:-[a-z\d]+)+)'/g;
  const codes = new Set(
    filesIn('src', '.ts').flatMap((file) => [...read(file).matchAll(pattern)].map(([, code]) => code)),
  );
  expect(codes.size).toBeGreaterThan(100);
  expect([...codes].filter((code) => !manual.includes(`\`${code}\``))).toEqual([]);
});

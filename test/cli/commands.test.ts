import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { COMMANDS } from '../../src/cli/commands/index.js';
import { buildProgram } from '../../src/cli/program.js';
import { workspace } from '../support/cli.js';
import { links, reply, serve, text } from '../support/server.js';

const smallSite = () =>
  serve({
    '/robots.txt': text('User-agent: *\nDisallow: /private'),
    '/': links('/a', '/private', 'http://other.test/', 'mailto:=cmd@a.test'),
    '/a': links('/gone'),
  });

describe('crawl', () => {
  test('prints data on standard output and its summary on standard error, and keeps its database out of git', async () => {
    const [site, { run, cwd }] = [await smallSite(), workspace()];
    const { code, stdout, stderr } = await run(['crawl', `localhost:${site.port}`]);
    const origin = `http://localhost:${site.port}`;
    expect([code, stdout]).toEqual([0, `200 ${origin}/\n200 ${origin}/a\n404 ${origin}/gone\n`]);
    expect(stderr).toMatch(/Run 1 done in .*: 3 URLs requested, 1 error/);
    expect(stderr).not.toContain('\x1b');
    expect(readFileSync(join(cwd, '.dragline/.gitignore'), 'utf8')).toBe('*\n');
    expect((await run(['crawl', site.url, '--quiet'])).stderr).toBe('');
  });

  test("writes a file in its extension's format", async () => {
    const [site, { run, cwd }] = [await smallSite(), workspace()];
    expect((await run(['crawl', site.url, '-o', 'out/site.CSV'])).stdout).toBe('');
    const rows = parse(readFileSync(join(cwd, 'out/site.CSV')), { columns: true });
    expect(rows.map((row) => `${row.status} ${row['error.code']}`)).toEqual(['200 ', '200 ', '404 http-status']);
  });

  test('takes a list on standard input', async () => {
    const site = await smallSite();
    const rows = await workspace().records(['crawl', '--input', '-', '--scope', 'url'], {
      input: `# two\r\n${site.url}\r\n\r\n${site.host}/a\r\n`,
    });
    expect(rows.map(({ depth }) => depth)).toEqual([0, 0]);
  });

  test('ends quietly when its reader goes away', async () => {
    const site = await serve({ '*': (request, response) => reply(links(`/${site.log.length}`))(request, response) });
    const { child, ended } = workspace().start(['crawl', site.url, '--quiet']);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });

  test('exits with 3, and says why, when no start URL can be fetched', async () => {
    const site = await smallSite();
    site.close();
    expect(await workspace().run(['crawl', site.url, '--retries', '0'])).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('refused the connection'),
    });
  });

  test("prints a list's dead hosts among the rest", async () => {
    const [site, dead, { run, records, cwd }] = [
      await smallSite(),
      await serve({ '*': ({ socket }) => socket.destroy() }),
      workspace(),
    ];
    const args = ['crawl', site.url, dead.url, '--scope', 'url', '--retries', '0'];
    await run([...args, '-o', 'out.json']);
    for (const rows of [await records(args), JSON.parse(readFileSync(join(cwd, 'out.json'), 'utf8'))]) {
      expect(rows.map(({ status, error }) => status ?? error.code).sort()).toEqual([200, 'connection-reset']);
    }
  });

  test.each([
    [['--depth', 'two'], '--depth: expected a number'],
    [['--scope', 'subtre'], 'Did you mean "subtree"?'],
    [['--timeout', '30'], 'a duration with a unit'],
    [['--format', 'jsnol'], 'Did you mean "jsonl"?'],
    [['--max-page', '1'], 'Did you mean --max-pages?'],
    [['--profile', 'discovr'], 'Did you mean "discover"?'],
    [['--sources', 'htm'], 'html'],
    [['--exclude', 're:('], 'Invalid regular expression'],
    [['--header', 'X-A: b\r\nX-C: d'], 'line break'],
    [['--ca', 'missing.pem'], 'missing.pem'],
    [['-o', 'site.xlsx'], 'no format "xlsx"'],
    [['-o', '.'], 'it is a folder'],
    [['ftp://a.test/'], 'not an http or https URL'],
  ])('%j is bad usage, and starts no run', async (args, message) => {
    const [site, { run, records }] = [await smallSite(), workspace()];
    expect(await run(['crawl', site.url, ...args])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
    expect([site.log, await records(['runs'])]).toEqual([[], []]);
  });

  test("a site's control characters never reach the terminal", async () => {
    const site = await serve({
      '/robots.txt': text('User-agent: *\nDisallow: /x\u001b[2J\u009b'),
      '/': links('http://[\u001b[2J', '/x\u001b[2J\u009b', '/odd'),
      '/odd': (request) =>
        request.socket.end(
          Buffer.from('HTTP/1.1 404 \x9b2J\r\nContent-Type: a/\x9b\r\nContent-Length: 0\r\n\r\n', 'latin1'),
        ),
    });
    const { run } = workspace();
    const commands = [
      ['crawl', site.url, '-v'],
      ['export', 'resources'],
      ['export', 'resources', '--format', 'csv'],
      ['sql', 'SELECT * FROM sites'],
      ['explain', '/odd'],
    ];
    for (const args of commands) {
      const { code, stdout, stderr } = await run(args);
      expect([code, [...(stdout + stderr)].filter((character) => '\x1b\x9b'.includes(character))]).toEqual([0, []]);
    }
  });
});

test('flags beat variables, which beat the file and its sites, which beats the profile', async () => {
  const { cwd, run } = workspace();
  writeFileSync(
    join(cwd, 'dragline.yaml'),
    `profile: mine\nprofiles: { mine: { limits: { depth: 1, pages: 1, duration: 1s, pagesPerHost: 1 } } }
limits: { depth: 2, pages: 2, duration: 2s }\nsites: { a.test: { throttle: { interval: 9s } } }`,
  );
  const { stdout } = await run(['config', 'show', '--format', 'json', '--depth', '4', '--rate', '4'], {
    env: { DRAGLINE_DEPTH: '3', DRAGLINE_MAX_PAGES: '3' },
  });
  const { limits, sites } = JSON.parse(stdout);
  expect(limits).toMatchObject({ depth: 4, pages: 3, duration: '2s', pagesPerHost: 1, redirects: 20 });
  expect(sites['a.test'].throttle).toEqual({ rate: 4 });
});

test('config init writes a valid file once, and config show prints one', async () => {
  const { cwd, run } = workspace();
  expect([(await run(['config', 'init'])).code, (await run(['config', 'init'])).code]).toEqual([0, 2]);
  const file = join(cwd, 'dragline.yaml');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/^# /gm, ''));
  expect((await run(['config', 'check'])).code).toBe(0);
  writeFileSync(join(cwd, 'shown.yaml'), (await run(['config', 'show'])).stdout);
  expect(await run(['config', 'check', 'shown.yaml'])).toMatchObject({ code: 0 });
});

test('a run can be explained, exported, queried and removed', async () => {
  const [site, { run, records, cwd }] = [await smallSite(), workspace()];
  expect(await run(['export', 'links'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('There is no database'),
  });
  expect(existsSync(join(cwd, '.dragline'))).toBe(false);
  await run(['crawl', site.url]);
  await run(['crawl', site.url, '--scope', 'url']);

  expect((await run(['explain', `${site.host}/private`, '--run', '1'])).stdout).toMatch(
    /scope +accept.*robots +forbid +robots.txt line 2/s,
  );
  expect((await records(['explain', '/gone', '--run', '1']))[0].path.map(({ url }) => new URL(url).pathname)).toEqual([
    '/',
    '/a',
    '/gone',
  ]);
  expect((await run(['explain', '/gone'])).stdout).toContain('no page that the run has read links to it');

  expect(await records(['export', 'resources'])).toHaveLength(4);
  expect(await records(['export', 'links', '--run', '1'])).toContainEqual(
    expect.objectContaining({
      page: `${site.origin}/a`,
      url: `${site.origin}/gone`,
      source: 'html',
      method: 'GET',
      body: null,
    }),
  );
  expect((await run(['export', 'emails', '--format', 'csv'])).stdout).toContain("\n'=cmd@a.test,");

  const count = "SELECT count(*) AS n FROM resources WHERE state = 'parsed'";
  expect([await records(['sql', count]), await records(['sql', count, '--all-runs'])]).toEqual([
    [{ n: 1 }],
    [{ n: 3 }],
  ]);
  for (const write of [
    'DELETE FROM run',
    'DELETE FROM run RETURNING id',
    "VACUUM INTO 'copy.db'",
    'SELECT 1; DROP TABLE run',
  ]) {
    expect((await run(['sql', write])).code).toBe(2);
  }

  await run(['runs', 'remove', '2']);
  expect(await records(['runs'])).toMatchObject([{ id: 1, state: 'done', requested: 3 }]);
  expect(await records(['sql', count, '--all-runs'])).toEqual([{ n: 2 }]);
});

test('robots says whether each URL is allowed, and by which line', async () => {
  const [site, { records }] = [await smallSite(), workspace()];
  expect(await records(['robots', `${site.origin}/private/x`, site.url])).toMatchObject([
    { allowed: false, rule: 'Disallow: /private', line: 2 },
    { url: site.url, allowed: true, rule: null },
  ]);
  expect(site.log).toHaveLength(1);
  expect(
    await records(['robots', '/a', '--file', '-', '--user-agent', 'Foo/1'], { input: 'User-agent: foo\nDisallow: /a' }),
  ).toMatchObject([{ url: '/a', allowed: false }]);
});

test.each(COMMANDS.map(({ name }) => name))('the help of %s has examples', async (name) => {
  const command = (await buildProgram((names) => names.includes(name))).commands.find((each) => each.name() === name);
  let help = '';
  command
    ?.configureOutput({
      writeOut: (text) => {
        help += text;
      },
    })
    .outputHelp();
  expect(help).toContain(`Examples:\n  dragline ${name}`);
});

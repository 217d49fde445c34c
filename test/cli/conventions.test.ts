// What holds for all commands alike.
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/cli.js';
import { links, serve, text } from '../support/server.js';

const HELP = 'Add --help for usage and examples.';
const UNSET = 'If it comes from a shell variable, check that the variable is set.';
const NO_FOLDER = 'Check the path, and build the site first. If this is a host, write http:// or https:// before it.';

async function afterCrawl() {
  const site = await serve({ '/': links('/a'), '/a': 'a' });
  const space = workspace();
  await space.run(['crawl', site.url]);
  return { ...space, site };
}

test.each([
  ['crwal', "Unknown command 'crwal'.", 'Did you mean crawl?'],
  ['localhost:1', 'A command has to come first.', 'Try `dragline crawl URL`.'],
  ['crawl --dept 1', "Unknown option '--dept'.", 'Did you mean --depth?'],
  ['crawl -o', '--output needs a value.', HELP],
  ['crawl --metrics-port x', "'x' is not valid for --metrics-port.", 'Give a port from 0 to 65535.'],
  ['export', "Missing required argument 'what'.", HELP],
  ['export link', "'link' is not valid for <what>.", 'Did you mean "links"?'],
  ['resume 1 --run 2', '--run and the argument do the same thing, and both were given.', 'Leave out one of them.'],
  ['mirror localhost:1 -o -', 'A mirror cannot go to standard output.', 'Name a folder with -o.'],
  ['check C:\\missing', 'There is no folder C:\\missing.', NO_FOLDER],
  ['check c:/missing.md', 'There is no file c:/missing.md.', NO_FOLDER],
  ['crawl localhost:1 --db=', '--db is empty.', UNSET],
  ['check . --fail-on=', '--fail-on is empty.', UNSET],
  ['sitemap ', 'An argument is empty.', UNSET],
  ['links ./', 'Cannot read ./: it is a folder.', 'Check the path.'],
  ['links lost.html', 'Cannot read lost.html: no such file or directory.', 'Check the path.'],
])('`%s` is refused with a sentence and a next step', async (line, message, hint) => {
  expect(await workspace().run(line.split(' '))).toEqual({
    code: 2,
    stdout: '',
    stderr: `error: ${message}\n${hint}\n`,
  });
});

test('no file gets another format than its name promises', async () => {
  const { run, cwd, site } = await afterCrawl();
  const lines = [`crawl ${site.url} -o a.html`, 'explain / -o a.csv', 'export sitemap -o a.xml.gz', 'report -o a.json'];
  for (const args of lines.map((line) => line.split(' '))) {
    expect(await run(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('has no format') });
    expect(existsSync(join(cwd, args.at(-1) as string))).toBe(false);
  }
  expect((await run(['export', 'links', '-o', 'a.html', '--format', 'csv'])).code).toBe(0);
});

test('a run can be named latest, a choice in any case, and --quiet drops the summary', async () => {
  const { run } = await afterCrawl();
  for (const line of ['diff 1 latest -q', 'report --run latest -q', 'export LINKS --run latest', 'runs remove 1 -q']) {
    expect(await run(line.split(' '))).toMatchObject({ code: 0, stderr: '' });
  }
});

test("a run is listed under its profile's own name, and a command is not another job by an alias", async () => {
  const { run, records, site } = await afterCrawl();
  await run(['crawl', site.url, '--profile', 'checkErrors']);
  await run(['check', site.url, '--profile', 'download']);
  expect((await records(['runs'])).map(({ profile }) => profile)).toEqual(['crawl', 'check', 'check']);
});

test('robots judges many URLs by a long file', async () => {
  const rules = Array.from({ length: 20_000 }, (_, index) => `Disallow: /p${index}/`);
  const site = await serve({
    '/robots.txt': text(['User-agent: *', 'Disallow: /p', 'User-agent: other', ...rules].join('\n')),
  });
  const urls = Array.from({ length: 10_000 }, (_, index) => `${site.url}p${index}`);
  const answers = await workspace().records(['robots', ...urls]);
  expect(answers).toMatchObject(urls.map((url) => ({ url, allowed: false, line: 2 })));
  expect(site.log).toHaveLength(1);
});

describe('config check', () => {
  function check(yaml: string) {
    const { cwd, run } = workspace();
    writeFileSync(join(cwd, 'dragline.yaml'), yaml);
    return run(['config', 'check']).then((result) => ({ ...result, cwd }));
  }

  test.each([
    ['proxy: ftp://localhost:1', 'unknown scheme ftp'],
    ['tls: { ca: lost.pem }', 'lost.pem cannot be read'],
    ['headers: { X-A: "a\\nb" }', 'holds a line break'],
    ['headers: { X-A: "${UNSET_HERE}" }\nsites: { a.test: { proxy: "ftp://localhost:1" } }', 'It is set for a.test'],
  ])('refuses %j, as a run does', async (yaml, cause) => {
    expect(await check(yaml)).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  });

  test('warns of a secret that is not set', async () => {
    const { code, stderr } = await check('headers: { X-A: "${UNSET_HERE}" }');
    expect([code, stderr]).toEqual([0, expect.stringMatching(/^warning: .*UNSET_HERE.*\ndragline.yaml is valid/)]);
  });

  test('sends no request and writes no file', async () => {
    const site = await serve({});
    const auth = '{ type: json, url: /login, fields: { user: ada } }';
    const { code, cwd } = await check(`start: [${site.url}]\nauth: ${auth}\ncookieFile: { save: jar.txt }`);
    expect([code, site.log, existsSync(join(cwd, 'jar.txt'))]).toEqual([0, [], false]);
  });
});

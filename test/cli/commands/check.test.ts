import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'cheerio';
import { parse as parseCsv } from 'csv-parse/sync';
import { type DefaultTreeAdapterTypes, parse } from 'parse5';
import { describe, expect, test } from 'vitest';
import { writeFiles } from '../../jobs/check/checking.js';
import { jsonl, workspace } from '../../support/cli.js';
import { serveFolder } from '../../support/folder.js';
import { describeWith, MANUALS, onPath } from '../../support/needs.js';
import { links, redirect, serve, text } from '../../support/server.js';

function withFiles(files: Record<string, string>) {
  const space = workspace();
  writeFiles(space.cwd, files);
  return space;
}

const brief = (records: { kind: string; url: string }[]) => records.map(({ kind, url }) => `${kind} ${url}`);

test('problems fail the run; warnings and unverified links do not', async () => {
  const site = await serve({
    '/': links('/moved', '/private'),
    '/moved': redirect('/', 301),
    '/private': text('', 401),
  });
  const { run, records } = workspace();
  expect(await run(['check', site.url])).toMatchObject({ code: 0, stdout: expect.stringContaining('has moved') });
  expect((await records(['check', site.url])).map(({ kind }) => kind)).toEqual(['unverified']);
  expect(await records(['check', site.url, '--warnings'])).toHaveLength(2);
  site.routes['/private'] = text('', 404);
  expect((await run(['check', site.url])).code).toBe(1);
  expect((await run(['check', site.url, '--max-pages', '1'])).stderr).toContain('The check is partial');
});

test('a broken link keeps its fragment, which the baseline passes over', async () => {
  const site = await serve({ '/': links('/gone#a') });
  const { run } = workspace();
  const { stdout, stderr } = await run(['check', site.url, '--format', 'jsonl']);
  expect(brief(jsonl(stdout))).toEqual([`broken ${site.url}gone#a`]);
  expect(stderr).toContain(': 1 broken URL.');
  await run(['check', site.url, '--baseline', 'known.json', '--update-baseline']);
  site.routes['/'] = links('/gone#c', '/gone');
  expect(await run(['check', site.url, '--baseline', 'known.json'])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('hides 1 known problem.'),
  });
});

test('crawled text stays text in every format', async () => {
  const words = '=1+1 `@a` <b>]]> \u001b[31m';
  const site = await serve({ '/': `<a href="/gone?a&b">${words.replace('<', '&lt;')}</a>` });
  const { run } = workspace();
  await run(['check', site.url]);
  const output = async (format: string) => (await run(['resume', '--format', format])).stdout;
  const shown = words.replace('\u001b', '\\u001b');
  expect(await output('text')).toContain(`broken  ${site.url}gone?a&b "${shown}"`);
  expect(JSON.parse(await output('json'))).toMatchObject([{ referrers: [{ text: words }] }]);
  expect(parseCsv(await output('csv'), { columns: true })).toMatchObject([
    { url: `${site.url}gone?a&b`, status: '404', referrer: site.url, line: '1', text: `'${shown}` },
  ]);
  expect(await output('markdown')).toContain(`\`\` ${shown} \`\``);
  const junit = load(await output('junit'), { xml: true });
  expect(junit('testsuite').attr('failures')).toBe('1');
  expect(junit('failure').text()).toContain(shown);
});

test('with a baseline only new problems fail, on any port', async () => {
  const [site, later] = [await serve({ '/': links('/known', '#old') }), await serve({ '/': links('#old', '/known') })];
  const { run, cwd } = workspace();
  const check = (url: string, ...flags: string[]) =>
    run(['check', url, '--baseline', 'known.json', '--format', 'jsonl', ...flags]);
  expect((await check(site.url)).code).toBe(2);
  expect(site.log).toEqual([]);
  expect((await check(site.url)).stderr).toContain('add --update-baseline');
  expect((await check(site.url, '--update-baseline')).code).toBe(0);
  expect(await check(later.url)).toMatchObject({ code: 0, stdout: '' });
  const file = join(cwd, 'known.json');
  writeFileSync(file, `\ufeff${readFileSync(file, 'utf8').replaceAll('\n', '\r\n')}`, 'utf16le');
  later.routes['/'] = links('/known', '/new');
  const { code, stdout, stderr } = await check(later.url);
  expect([code, brief(jsonl(stdout))]).toEqual([1, [`broken ${later.url}new`]]);
  expect(stderr).toContain('1 problem no longer found');
});

test('a killed check resumes to the same output', async () => {
  const other = await serve({ '*': '<p id=a>' }, '127.0.0.2');
  const site = await serve({});
  for (let n = 0; n < 60; n++) {
    const external = [`${other.url}${n}`, `${other.url}${n - 5}#b`, `${other.url}${n + 5}#a`];
    site.routes[n === 0 ? '/' : `/${n}`] = links(`/${n + 1}`, `/gone${n % 3}`, '#x', ...external);
  }
  const args = ['check', site.url, '--format', 'jsonl', '--sources', 'html'];
  const whole = await workspace().run(args);
  expect(jsonl(whole.stdout)).toHaveLength(124);
  const { start, run } = workspace();
  const { child, ended } = start(args);
  site.server.on('request', ({ url }) => url === '/30' && child.kill('SIGKILL'));
  expect((await ended).code).toBeNull();
  expect(await run(['resume'])).toMatchObject({ code: 1, stdout: whole.stdout });
});

test('--fail-on chooses what fails, and what a baseline holds', async () => {
  const site = await serve({ '/': links('/moved', '#nowhere'), '/moved': redirect('/', 301) });
  const { run } = workspace();
  const check = (...flags: string[]) => run(['check', site.url, '--format', 'jsonl', ...flags]);
  expect(await check('--fail-on', 'broken')).toMatchObject({ code: 0, stderr: expect.stringContaining('no failures') });
  const strict = ['--fail-on', 'Broken,permanent-redirect'];
  const { code, stdout } = await check(...strict);
  expect([code, jsonl(stdout).map(({ kind }) => kind)]).toEqual([1, ['missing-fragment', 'permanent-redirect']]);
  expect((await check(...strict, '--baseline', 'known.json', '--update-baseline')).code).toBe(0);
  expect(await check('--fail-on', 'brokn')).toMatchObject({ code: 2, stderr: expect.stringContaining('"broken"') });
});

test('Markdown, single pages and folders are checked together, and go by their paths', async () => {
  const { run } = withFiles({
    'README.md': '# Widget\n\n[Gone](docs/gone.md)',
    'docs/a.md': '[Back](../README.md#nowhere)',
    'page.html': '\n<img src="logo.png">',
    'dist/index.html': links('/guide', ...Array(5).fill('/lost')),
    'dist/guide/index.html': '',
  });
  const { code, stdout, stderr } = await run(['check', 'README.md', 'docs', 'page.html', 'dist']);
  expect((await run(['check', 'README.md', 'docs', 'page.html', 'dist', '-v'])).stderr).not.toContain('localhost');
  expect(code).toBe(1);
  expect(stdout + stderr).not.toContain('localhost');
  expect(stdout).toContain('broken  docs/gone.md "Gone"\n  There is no such file.\n  README.md:3:8\n');
  expect(stdout).toMatch(/README\.md#nowhere.*\n.*\n {2}docs\/a\.md:1:8\n/);
  expect(stdout).toContain('broken  logo.png\n  There is no such file.\n  page.html:2:11\n');
  expect(stdout).toContain('It has moved to dist/guide/\n');
  expect(stdout).toContain('and 2 more places');
  expect((await run(['resume', '--verbose'])).stdout).toContain('dist/index.html:6:10');
});

describe('a folder', () => {
  const SITE = {
    'dist/index.html': links('about', 'guide', 'guide/#a', 'a%20b%23.html', 'empty/', '..%2Fsecret.html', 'out.html'),
    'dist/about.html': links('/guide/#b'),
    'dist/a b#.html': '',
    'dist/guide/index.html': '<p id=a>',
    'dist/empty/logo.png': '',
    'dist/deep/100% unlinked.html': links('gone.html'),
    'dist/robots.txt': 'User-agent: *\nDisallow: /',
    'secret.html': links('/leaked'),
  };
  const FOUND = [
    'broken http://folder.localhost/..%2Fsecret.html',
    'broken http://folder.localhost/deep/gone.html',
    'broken http://folder.localhost/empty/',
    'missing-fragment http://folder.localhost/guide/#b',
  ];

  test('is served as a static host would, with its unlinked pages and no way out', async () => {
    const { records, cwd } = withFiles(SITE);
    symlinkSync('../secret.html', join(cwd, 'dist/out.html'));
    expect(brief(await records(['check', 'dist']))).toEqual([...FOUND, 'unverified http://folder.localhost/out.html']);
  });

  test('can be resumed', async () => {
    const { run, records } = withFiles({ ...SITE, 'dist/out.html': '' });
    await run(['check', 'dist', '--max-pages', '2']);
    expect(brief(await records(['resume', '--max-pages', '100']))).toEqual(FOUND);
  });

  test('answers for the address where it is published, and needs no index', async () => {
    const { records } = withFiles({
      'dist/en/a.html': `${links('https://site.test/docs/b.html#b', '/b.html')}<img src="http://cdn.test/a.png">`,
      'dist/fr/a.html': links('#x'),
      'dist/b.html': '<p id=b>',
    });
    const flags = ['--base', 'https://site.test/docs/', '--no-external', '--warnings'];
    expect(brief(await records(['check', 'dist', ...flags]))).toEqual([
      'insecure-asset http://cdn.test/a.png',
      'broken https://site.test/b.html',
      'missing-fragment https://site.test/docs/fr/a.html#x',
    ]);
  });

  test('that was built for another path is told its --base', async () => {
    const { run } = withFiles({ 'dist/index.html': links('/v2/docs/', '/v2/docs/a', '/gone'), 'dist/a.html': '' });
    expect((await run(['check', 'dist'])).stderr).toContain('add --base /v2/docs/\n');
    const { stdout, stderr } = await run(['check', 'dist', '--base', '/v2/docs/']);
    expect([stdout.split('\n')[0], stderr.includes('--base')]).toEqual(['broken  /gone "x"', false]);
  });

  test.each(['dist', './dist', 'notes', 'notes/a.txt', 'README.md'])(
    '%s is refused when it is no folder of pages',
    async (name) => {
      const { run } = withFiles({ 'notes/a.txt': '' });
      expect(await run(['check', name])).toMatchObject({ code: 2, stderr: expect.stringContaining(name) });
    },
  );
});

describeWith('Chromium', onPath('chromium'), 'a rendered folder', () => {
  test('answers its own pages, so a link that a script adds is checked', { timeout: 60_000 }, async () => {
    const { records } = withFiles({
      'dist/index.html': '<body><script type=module src="/app.js"></script>',
      'dist/app.js': 'document.body.innerHTML = "<a href=" + (await (await fetch("/to.json")).json()) + ">x</a>"',
      'dist/to.json': '"/gone"',
    });
    expect(brief(await records(['check', 'dist', '--render', 'always']))).toEqual([
      'broken http://folder.localhost/gone',
    ]);
  });
});

/** A link check that shares no code with the product: `<a href>` and `<link href>`, by parse5. */
async function checkWithParse5(start: string) {
  const ids = new Map<string, Set<string> | 'broken' | 'other'>([[start, 'other']]);
  const hrefs: string[] = [];
  for (const page of ids.keys()) {
    const response = await fetch(page);
    const html = await response.text();
    if (!response.ok) ids.set(page, 'broken');
    if (!response.ok || response.headers.get('content-type') !== 'text/html') continue;
    const own = new Set<string>();
    ids.set(page, own);
    const nodes: DefaultTreeAdapterTypes.Node[] = [parse(html)];
    for (const node of nodes) {
      if ('childNodes' in node) nodes.push(...node.childNodes);
      for (const { name, value } of 'attrs' in node ? node.attrs : []) {
        if (name === 'id' || (name === 'name' && node.nodeName === 'a')) own.add(value);
        const href = name === 'href' && /^(a|link)$/.test(node.nodeName) ? new URL(value, page).href : '';
        if (!href.startsWith(start)) continue;
        hrefs.push(href);
        const [target = ''] = href.split('#');
        if (!ids.has(target)) ids.set(target, 'other');
      }
    }
  }
  return hrefs.flatMap((href) => {
    const [target = '', fragment] = href.split('#');
    const found = ids.get(target);
    if (found === 'broken') return `broken ${target}`;
    return fragment && found instanceof Set && !found.has(decodeURIComponent(fragment))
      ? `missing-fragment ${href}`
      : [];
  });
}

describeWith('python3.11-doc', existsSync(MANUALS.python), 'the Python manual', () => {
  test('has the problems that parse5 finds, in as many places, and no others', { timeout: 180_000 }, async () => {
    const site = await serveFolder(MANUALS.python);
    const problems = await workspace().records(['check', site.url, '--no-external']);
    expect(brief(problems)).toEqual([
      `missing-fragment ${site.url}glossary.html#index-19`,
      `missing-fragment ${site.url}glossary.html#index-20`,
      `broken ${site.url}whatsnew/changelog.html`,
    ]);
    const places = problems.flatMap((problem) => problem.referrers.map(() => problem));
    expect(brief(places).sort()).toEqual((await checkWithParse5(site.url)).sort());
  });
});

import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { parse as parseCsv } from 'csv-parse/sync';
import type { DefaultTreeAdapterTypes as Parse5 } from 'parse5';
import { describe, expect, test } from 'vitest';
import { jsonl, workspace } from './support/cli.js';
import { elementsOf } from './support/elements.js';
import { serveFolder } from './support/folder.js';
import { describeWith, MANUALS } from './support/needs.js';
import { links, reply, serve, tempFolder } from './support/server.js';

const example = (name: string) => fileURLToPath(new URL(`../examples/${name}`, import.meta.url));
const run = async (name: string, ...args: string[]) =>
  (await promisify(execFile)(process.execPath, [example(name), ...args])).stdout;

const product = (title: string, href: string) => `<div class=product><h2>${title}</h2><a href=${href}>more</a></div>`;
const SHOP = {
  '/': `${product('Tea', '/tea')}<a class=next href=/2>next</a>`,
  '/2': `${product('Cup', '/cup')}${product('Cup', '/mug')}`,
  '/tea': '<main><b class=sku>T1</b><b class=stock>4</b><img src=/tea.png><img src=/huge.png>',
  '/cup': '<main><b class=sku>C1</b><b class=stock>0</b>',
  '/mug': '<main><b class=sku>C1</b><b class=stock>0</b>',
};

test('list-pages prints every page', async () => {
  const { url } = await serve({ '/': '<a href=/gone>x</a>' });
  expect(await run('list-pages.mjs', url)).toBe(`200 ${url}\n404 ${url}gone\n`);
});

test('products follows the pagination', async () => {
  const { url } = await serve(SHOP);
  expect(jsonl(await run('products.mjs', url))).toEqual([{ title: 'Tea' }, { title: 'Cup' }, { title: 'Cup' }]);
});

test('pipeline writes each product once', async () => {
  const file = join(tempFolder(), 'products.jsonl');
  await run('pipeline.mjs', (await serve(SHOP)).url, file);
  expect(jsonl(readFileSync(file, 'utf8')).sort((a, b) => b.stock - a.stock)).toEqual([
    { title: 'Tea', sku: 'T1', stock: 4 },
    { title: 'Cup', sku: 'C1', stock: 0 },
  ]);
});

test('json-api posts each cursor, and sends no GET', async () => {
  const site = await serve({
    '/api': ({ body }, response) =>
      response.end(
        JSON.stringify(
          JSON.parse(body).cursor ? { results: [{ n: 2 }], next: null } : { results: [{ n: 1 }], next: 'b' },
        ),
      ),
  });
  expect(jsonl(await run('json-api.mjs', `${site.url}api`))).toEqual([{ n: 1 }, { n: 2 }]);
  expect(site.log.filter(({ path }) => path === '/api').map(({ method }) => method)).toEqual(['POST', 'POST']);
});

test('save-images saves the small images of the pages in a sitemap', async () => {
  const png = { 'content-type': 'image/png' };
  const site = await serve({ ...SHOP, '/tea.png': reply('small', png), '/huge.png': reply(Buffer.alloc(2e6), png) });
  site.routes['/sitemap.xml'] = reply(
    `<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9"><url><loc>${site.url}tea</loc></url></urlset>`,
    { 'content-type': 'application/xml' },
  );
  const folder = tempFolder();
  await run('save-images.mjs', `${site.url}sitemap.xml`, folder);
  const [host = ''] = readdirSync(folder);
  expect(readdirSync(join(folder, host))).toEqual(['tea.png']);
  expect(readFileSync(join(folder, host, 'tea.png'), 'utf8')).toBe('small');
});

describe('the plugin seo-audit', () => {
  const page = (title: string, more = '') =>
    `<title>${title}</title><meta name=description content=About><h1>Heading</h1>${more}`;
  const long = `<p>${'word '.repeat(100)}`;

  function withOptions(options: object) {
    const space = workspace();
    const plugins = [{ use: example('seo-audit.mjs'), options }];
    writeFileSync(join(space.cwd, 'dragline.json'), JSON.stringify({ plugins }));
    return space;
  }

  test('lists the pages that have problems and no others, across a resume', async () => {
    const site = await serve({
      '/': page('Home', links('/bare', '/copy', '/hidden', '/packed', '/tea', '/twin')),
      '/bare': '<p>Nothing',
      '/copy': page('Tea', '<link rel=canonical href=/tea>'),
      '/hidden': '<meta name=robots content=noindex>',
      '/packed': reply(gzipSync(page('Packed', long)), { 'content-encoding': 'gzip' }),
      '/tea': page('Tea'),
      '/twin': page('Tea'),
    });
    const { run, cwd } = withOptions({ file: 'audit.jsonl', compressAbove: 200 });
    await run(['crawl', site.url, '--max-pages', '2']);
    expect((await run(['resume', '--max-pages', '100'])).stderr).toContain('Pages with SEO problems: 4.');
    const linkedFrom = [site.url];
    expect(jsonl(readFileSync(join(cwd, 'audit.jsonl'), 'utf8'))).toEqual([
      { url: site.url, title: 'Home', problems: ['uncompressed'], linkedFrom: [] },
      {
        url: `${site.url}bare`,
        title: null,
        problems: ['missing-title', 'missing-description', 'missing-h1'],
        linkedFrom,
      },
      {
        url: `${site.url}tea`,
        title: 'Tea',
        problems: ['duplicate-title'],
        linkedFrom: expect.arrayContaining(linkedFrom),
      },
      { url: `${site.url}twin`, title: 'Tea', problems: ['duplicate-title'], linkedFrom },
    ]);
  });

  test.each([{ file: 'missing/audit.jsonl' }, { compressAbove: 'big' }])(
    'refuses %j before any request',
    async (options) => {
      const site = await serve({});
      const { code, stderr } = await withOptions(options).run(['crawl', site.url]);
      expect([code, stderr, site.log]).toEqual([2, expect.stringContaining('seo-audit'), []]);
    },
  );
});

describeWith('the Python manual', existsSync(MANUALS.python), 'the Python manual, counted by parse5', () => {
  const countIn = (path: string, passes: (element: Parse5.Element) => boolean) =>
    elementsOf(readFileSync(join(MANUALS.python, path), 'utf8')).filter(passes).length;

  test('one command turns the module index into CSV', async () => {
    const { url } = await serveFolder(MANUALS.python);
    const flags = [
      '--each',
      '.modindextable tr',
      '--field',
      'name=code',
      '--field',
      'link:url=a@href',
      '--format',
      'csv',
    ];
    const { stdout } = await workspace().run(['scrape', `${url}py-modindex.html`, '--no-external', ...flags]);
    const rows = parseCsv(stdout, { columns: true });
    expect(rows).toHaveLength(countIn('py-modindex.html', ({ tagName }) => tagName === 'code'));
    expect(rows).toContainEqual({ name: 'json', link: `${url}library/json.html#module-json` });
  });

  test('python-functions lists every documented function', { timeout: 180_000 }, async () => {
    const { url } = await serveFolder(MANUALS.python);
    const args = ['scrape', `${url}library/index.html`, '--no-external', '--config', example('python-functions.yaml')];
    const functions = await workspace().records(args);
    const isFunction = ({ tagName, parentNode }: Parse5.Element) =>
      tagName === 'dt' && (parentNode as Parse5.Element).attrs.some(({ value }) => value === 'py function');
    const counts = readdirSync(join(MANUALS.python, 'library')).map((file) => countIn(`library/${file}`, isFunction));
    expect(functions).toHaveLength(counts.reduce((sum, one) => sum + one));
    expect(functions).toContainEqual({ name: 'abs', signature: 'abs(x)', page: `${url}library/functions.html` });
  });
});

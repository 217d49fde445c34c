import { randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import type { Plugin } from '../../src/model/plugin.js';
import { gather } from '../../src/model/stored.js';
import { changedWords } from '../../src/report/diff/words.js';
import { type DiffOptions, diffRuns } from '../../src/report/diff.js';
import { fingerprintOf } from '../../src/service/schedules/condition.js';
import { changesOf } from '../../src/service/schedules/findings.js';
import { crawlSite, readRun, tempDb } from '../support/crawl.js';
import { links, type Routes, redirect, reply, serve, text } from '../support/server.js';

const token = () => `a1${randomBytes(8).toString('hex')}`;
const fresh =
  (write: () => string, headers = {}) =>
  (request, response) =>
    reply(write(), headers)(request, response);
const BUSY = text('Later', 429);

/** Stands in for `--text`. */
const mainText: Plugin = {
  name: 'main-text',
  visit({ page, body }) {
    if (page) page.markdown = String(body).replace(/<title>.*?<\/title>|<[^>]*>/g, ' ');
  },
};

/** Crawls a site once as it is, and once more after each change to its routes. */
async function crawls(routes: Routes, edits: Routes[], settings = {}) {
  const [site, db] = [await serve({ ...routes }), tempDb()];
  const views = [];
  for (const edit of [{}, ...edits]) {
    Object.assign(site.routes, edit);
    views.push((await crawlSite(site.url, { db, retry: { times: 0 }, ...settings })).view);
  }
  return views;
}

async function compared([before, after], options: DiffOptions = {}) {
  const warnings: string[] = [];
  const changes = await gather(diffRuns(before, after, { ...options, warn: (message) => warnings.push(message) }));
  return { changes, warnings, list: changes.map(({ change, url }) => `${change} ${new URL(url).pathname}`) };
}

describe('content', () => {
  test('tokens, ids, comments, scripts and stamps are no change, unless bytes are compared', async () => {
    let time = 1797752176;
    const views = await crawls(
      {
        '/': fresh(
          () => `<title>Home</title><!-- ${token()} --><script nonce=${token()}>go("${token()}")</script>
            <p id=${token()}>Same <input type=hidden value=${token()}><img src="/beacon?${time++}">
            <link rel=stylesheet href="/s.css?ver=${time}"><a href="/view?w=${token()}">View</a>
            <a href="/go?ts=${time}">Go</a><a href=/api>API</a><a href="tel:1;t=${time}"></a>`,
        ),
        '/api': fresh(() => JSON.stringify({ requestId: token(), rows: [1] }), { 'content-type': 'application/json' }),
        '/go': (request, response) => redirect(`/view?cb=${token()}`)(request, response),
        '/s.css': reply('p{}', { 'content-type': 'text/css' }),
        '*': '<p>Fixed',
      },
      [{}],
    );
    expect(await compared(views)).toMatchObject({ list: [], warnings: [] });
    expect((await compared(views, { compare: 'bytes' })).list).toEqual(
      expect.arrayContaining(['content /', 'content /api', 'added /beacon', 'removed /beacon']),
    );
  });

  test('each fact, the text and the links count, and are named', async () => {
    const json = (price: number) => reply(`{"price":${price}}`, { 'content-type': 'application/json' });
    const index = links('/title', '/text', '/link', '/header', '/mail', '/json');
    const views = await crawls(
      {
        '/': index,
        '/title': '<title>Old</title>',
        '/text': '<p>We open at nine. Welcome.',
        '/link': '<a href=/title>Go</a>',
        '/header': '<p>Same',
        '/mail': '<a href=mailto:a@shop.example>Write</a>',
        '/json': json(1),
      },
      [
        {
          '/title': '<title>New</title>',
          '/text': '<p>We open at five. Welcome.',
          '/link': '<a href=/text>Go</a>',
          '/header': reply('<p>Same', { 'x-robots-tag': 'noindex' }),
          '/mail': '<a href=mailto:b@shop.example>Write</a>',
          '/json': json(2),
        },
      ],
      { plugins: [mainText] },
    );
    expect((await compared(views)).changes).toMatchObject([
      { differs: ['noindex'], before: { noindex: false }, after: { noindex: true } },
      { differs: ['body'] },
      {
        differs: ['links'],
        links: { added: [expect.stringMatching(/text$/)], removed: [expect.stringMatching(/title$/)] },
      },
      { links: { added: ['mailto:b@shop.example'] } },
      { differs: ['text'], words: [{ lead: 'We open at', removed: 'nine.', added: 'five.', trail: 'Welcome.' }] },
      { differs: ['title'], before: { title: 'Old' }, after: { title: 'New' } },
    ]);
  });

  test('a URL with a new stamp is compared with its old self, and one with a new id is another page', async () => {
    const home = (version: number, id: string) =>
      `<link rel=stylesheet href="/s.css?v=${version}">${links(`/p/${id}`).replace(/>[^<]*</g, '><')}`;
    const css = (rules: string) => reply(rules, { 'content-type': 'text/css' });
    const views = await crawls({ '/': home(1, '3f2a9c1b'), '/s.css': css('a{}'), '*': '<p>Awl' }, [
      { '/': home(2, '77e0d4aa'), '/s.css': css('b{}'), '*': '<p>Saw' },
    ]);
    expect((await compared(views)).list).toEqual([
      'content /',
      'removed /p/3f2a9c1b',
      'added /p/77e0d4aa',
      'content /s.css',
    ]);
  });

  test('a run of format 1 is compared by bytes, with a note', async () => {
    const db = tempDb();
    writeFileSync(db, gunzipSync(readFileSync(new URL('../store/formats/1.db.gz', import.meta.url))));
    const old = await readRun(db, '');
    const site = await serve({ '/': links('/a'), '/a': '<h1 class=new>Silk</h1>' });
    const { list, warnings } = await compared([old.view, (await crawlSite(site.url, { db })).view], { byPath: true });
    expect(list).toContain('content /a');
    expect(warnings[0]).toMatch(/Run 1 .* format 1 .* by bytes/);
  });

  test('two hosts are compared by path, with their own URLs in links, canonicals, redirects and items', async () => {
    const db = tempDb();
    const views = [];
    for (const [price, extra] of [
      ['5', '/old'],
      ['6', '/new'],
    ]) {
      const site = await serve({ '/moved': redirect('/'), '/price': price, '/more': links(extra), '*': '' });
      site.routes['/'] =
        `<link rel=canonical href=${site.url}><a href=${site.url}price></a>${links('/moved', '/more')}`;
      const items: Plugin = {
        name: 'items',
        visit: ({ task, items }) => /price/.test(task.url) && items.push({ name: 'n', data: task.url }),
      };
      views.push((await crawlSite(site.url, { db, plugins: [items] })).view);
    }
    expect((await compared(views, { byPath: true })).list).toEqual([
      'content /more',
      'added /new',
      'removed /old',
      'content /price',
    ]);
  });
});

describe('watch', () => {
  const shop = (price: number, visit: string, ad: string, about = 'A good saw.') =>
    `<title>Saw</title><p>${about}<div class=price>€ <b>${price}</b></div><p>Last visited: ${visit}<p>End<aside id=ad><a href=/?${ad}>${ad}</a></aside>`;
  const changesWith = async (watch: object, edited: string) =>
    (
      await compared(
        await crawls({ '/': shop(5, 'Monday', 'x') }, [{ '/': edited }], { watch, scope: 'url', plugins: [mainText] }),
      )
    ).changes;

  test.each(['.price', '//div[@class="price"]', 're:€ \\d+', '€ \\d+'])('only %s counts', async (only) => {
    expect(await changesWith({ only }, shop(5, 'Friday', 'y', 'Other.'))).toEqual([]);
    expect(await changesWith({ only }, shop(6, 'Friday', 'y'))).toMatchObject([
      { differs: ['watched'], words: [{ lead: '€', removed: '5', added: '6' }] },
    ]);
  });

  test('what is ignored neither counts nor shows, and a regex takes no more than its line', async () => {
    const watch = { ignore: ['#ad', '/last visited.*/i'] };
    expect(await changesWith(watch, shop(5, 'Friday', 'y'))).toEqual([]);
    expect(await changesWith(watch, shop(5, 'Friday', 'y').replace('End', 'Fin'))).toHaveLength(1);
    expect(await changesWith(watch, shop(5, 'Friday', 'y', 'A fine saw.'))).toMatchObject([
      { words: [{ removed: 'good', added: 'fine' }] },
    ]);
  });

  test('a malformed entry refuses the run, and one that matches nothing is warned of', async () => {
    const site = await serve({ '/': 'Hello' });
    await expect(crawlSite(site.url, { watch: { only: 're:(' } })).rejects.toMatchObject({ code: 'bad-pattern' });
    await expect(crawlSite(site.url, { watch: { ignore: 'div[' } })).rejects.toThrow(/div\[/);
    const warnings = [];
    await crawlSite(site.url, { watch: { only: '.price' } }, (spider) =>
      spider.on('warning', ({ message }) => warnings.push(message)),
    );
    expect(warnings).toEqual([expect.stringContaining('matched nothing')]);
  });
});

describe('failed pages', () => {
  const SITE = { '/': links('/2'), '/2': `<h3>Saw</h3>${links('/3')}`, '/3': '<h3>Vice</h3>' };
  const scrape = { scrape: { each: 'h3', fields: { name: '.' } } };

  test('what lies behind one is unknown, both when it fails and when it recovers', async () => {
    const [first, busy, again] = await crawls(SITE, [{ '/2': BUSY }, SITE], scrape);
    for (const views of [
      [first, busy],
      [busy, again],
    ]) {
      const { changes, warnings } = await compared(views);
      expect(changes).toMatchObject([{ change: 'status', transient: true }]);
      expect(warnings).toEqual([expect.stringContaining('Not compared: 1 URL')]);
    }
  });

  test('what lies behind a page that is gone is gone', async () => {
    const { list } = await compared(await crawls(SITE, [{ '/2': text('', 404) }], scrape));
    expect(list).toEqual(['status /2', 'removed /3', 'item /2', 'item /3']);
  });

  test('a URL that still waits in one run is not new in the other for having a new stamp', async () => {
    let time = 1797752176;
    const site = await serve({ '/': fresh(() => `<img src="/beacon?${time++}">`), '/beacon': '' });
    const first = await crawlSite(site.url, { limits: { pages: 1 } });
    const second = await crawlSite(site.url, { db: first.db });
    expect((await compared([first.view, second.view])).list).toEqual([]);
  });

  test('a URL that a trap rule cut in one run, and what lies behind it, is neither new nor gone', async () => {
    const site = await serve({ '/': links(`/${'x'.repeat(200)}`), '/end': '', '*': links('/end') });
    const first = await crawlSite(site.url);
    const second = await crawlSite(site.url, { db: first.db, traps: { urlLength: 100 } });
    expect((await compared([first.view, second.view])).list).toEqual([]);
    expect((await compared([second.view, first.view])).list).toEqual([]);
  });

  test.each([{ exclude: '/old' }, { include: ['/gone', '/kept'] }])(
    'a URL that %j left out of one run is not gone, while one that lost its link is',
    async (settings) => {
      const site = await serve({
        '/': links('/old', '/kept'),
        '/old': links('/end'),
        '/kept': links('/gone'),
        '*': '',
      });
      const first = await crawlSite(site.url);
      site.routes['/kept'] = links();
      const second = await crawlSite(site.url, { db: first.db, ...settings });
      const { list } = await compared([first.view, second.view]);
      expect(list.sort()).toEqual(['content /kept', 'removed /gone']);
    },
  );

  test('a notice tells of a failure that lasts and of a change behind one that passed, but not of one that passes', async () => {
    const edits = [
      { '/2': BUSY },
      SITE,
      { '/2': BUSY },
      { ...SITE, '/3': '<h3>Awl</h3>' },
      { '/2': BUSY },
      {},
      {},
      { '/2': SITE['/2'] },
    ];
    const views = await crawls(SITE, edits, { plugins: [mainText] });
    const told = [];
    for (let at = 1; at < views.length; at++) {
      const [notice] = await changesOf('shop', views[at - 1], views[at], views[at - 2]);
      told.push(notice?.findings.map(({ kind, details = [] }) => [kind, ...details].join(' ')).join() ?? '');
    }
    expect(told).toEqual(['', '', '', 'content [-Vice-] {+Awl+}', '', 'status', '', 'status']);
  });
});

test('ifChanged compares a page as diff does, and heeds watch where it matches', async () => {
  let price = 5;
  const site = await serve({
    '/': fresh(() => `<b>${price}</b><input value=${token()}><img src=/i?cb=${token()}><i>Saw</i>`),
  });
  const configs = [{}, { watch: { only: 'i' } }, { watch: { only: '.absent' } }, { diff: { compare: 'bytes' } }];
  const read = () =>
    Promise.all(
      configs.map((config) =>
        fingerprintOf({ url: new URL(site.url), config: { start: site.url, ...config }, env: {} }),
      ),
    );
  const first = await read();
  const differences = async () => (await read()).map((hash, index) => hash !== first[index]);
  expect(await differences()).toEqual([false, false, false, true]);
  price = 6;
  expect(await differences()).toEqual([true, false, true, true]);
});

test('changed words come with a little context, near ones as one place, and a rewritten text is cut short', () => {
  expect(changedWords('a b c d e f old x gone g h i j k l', 'a b c d e f new x g h i j k l m')).toEqual([
    { lead: 'b c d e f', removed: 'old x gone', added: 'new x', trail: 'g h i j k' },
    { lead: 'h i j k l', removed: '', added: 'm', trail: '' },
  ]);
  expect(changedWords('九時に開きます', '五時に開きます')).toEqual([
    { lead: '', removed: '九', added: '五', trail: '時に開きま' },
  ]);
  const many = (word: string) => Array.from({ length: 20_000 }, (_, index) => word + index).join(' ');
  expect(changedWords(many('a'), many('b')).map(({ added }) => added.length)).toEqual([301]);
});

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openDocument } from '../../src/discover/document.js';
import type { LinkSource } from '../../src/discover/source.js';
import { describeConformance } from '../support/needs.js';
import { discover, discovererFor, inputOf, shorten, soup, urlsIn } from './pages.js';

describe('choosing sources', () => {
  test('guesses are off by default, and on by name or with all', () => {
    expect(discovererFor().has('css')).toBe(true);
    expect(discovererFor().has('comment')).toBe(false);
    expect(discovererFor({ sources: ['comment'] }).has('html')).toBe(false);
    expect(discovererFor({ sources: ['all'] }).has('comment')).toBe(true);
  });

  test('forms are read when they may be sent, or are asked for', () => {
    expect(discovererFor().has('form')).toBe(false);
    expect(discovererFor({ forms: { send: 'get', values: {} } }).has('form')).toBe(true);
    expect(discovererFor({ sources: ['all'] }).has('form')).toBe(true);
  });

  test('an unknown name is refused with the valid ones', () => {
    expect(() => discovererFor({ sources: ['htm'] })).toThrow(
      expect.objectContaining({ name: 'UsageError', code: 'unknown-source', hint: expect.stringContaining('html, ') }),
    );
  });

  test('a body is wanted only if a source reads its type', () => {
    expect(discovererFor().readsBody('text/css')).toBe(true);
    expect(discovererFor().readsBody('image/png')).toBe(false);
    expect(discovererFor({ sources: ['header'] }).readsBody('text/html')).toBe(false);
  });

  test('a source that throws is reported, and what it and the others found is kept', async () => {
    const broken: LinkSource = {
      name: 'broken',
      find(_, collect) {
        collect.link('before');
        throw new Error('no luck');
      },
    };
    const later: LinkSource = { name: 'later', speculative: true, find: (_, collect) => collect.link('after') };
    const { links, error } = await discover('<a href=a>', { sources: ['html', broken, later] });
    expect(links.map(({ source, guess }) => [source, guess])).toEqual([
      ['html', undefined],
      ['broken', undefined],
      ['later', true],
    ]);
    expect(error).toEqual({ code: 'source-failed', message: 'The link source "broken" failed: no luck' });
  });
});

describe('sorting what is found', () => {
  test('other schemes are links, unless they name nothing to fetch', async () => {
    const hrefs = ['ftp://f.test/', 'tel:+1', ' JavaScript:go()', 'data:,x', 'blob:x', 'about:blank'];
    expect(await urlsIn(hrefs.map((href) => `<a href="${href}">`).join(''))).toEqual(['ftp://f.test/', 'tel:+1']);
  });

  test('mailto gives every recipient once', async () => {
    const href = 'MAILTO:a@x.test,%20b%2Bc@x.test?subject=no@x.test&CC=Dee%20%3Cd@x.test%3E&bcc=a@x.test;e@x.test';
    expect(await discover(`<a href="${href}"><a href="mailto:?body=%">`)).toMatchObject({
      links: [],
      emails: ['a@x.test', 'b+c@x.test', 'd@x.test', 'e@x.test'],
    });
  });

  test('an href that is no URL is reported, unless it was a guess', async () => {
    const html = '<a href="http://[">go</a><a ping="http://]">';
    expect((await discover(html, { sources: ['html', 'rare'], positions: true })).malformed).toEqual([
      { href: 'http://[', source: 'html', text: 'go', line: 1, column: 10 },
    ]);
  });

  test('repeats and links within the page are dropped, page by page', async () => {
    const discoverer = discovererFor();
    for (const _ of [1, 2]) {
      const { links } = await discoverer.discover(inputOf('<a href=a#1><a href=#2><a href=a#3><img src=a>'));
      expect(links.map(({ url, kind }) => `${kind} ${shorten(url)}`)).toEqual(['page a', 'asset a']);
    }
  });

  test('past the limit, the first links are kept with an error', async () => {
    expect((await discover('<a href=a><a href=b>', { maxLinks: 2 })).error).toBeUndefined();
    expect(await discover('<a href=a><a href=b><a href=c>', { maxLinks: 2 })).toMatchObject({
      links: { length: 2 },
      error: { code: 'too-many-links' },
    });
  });

  test.each([
    ['<a href=a rel="external NoFollow">', undefined, true],
    ['<a href=a><meta name=ROBOTS content="index, nofollow">', undefined, true],
    ['<a href=a><meta name=otherbot content=nofollow>', undefined, undefined],
    ['<a href=a>', 'none', true],
    ['<a href=a>', 'max-image-preview: none', undefined],
    ['<a href=a>', 'otherbot: noindex, nofollow', undefined],
    ['<a href=a>', 'otherbot: noindex, dragline: nofollow', true],
  ])('%s with X-Robots-Tag %j has nofollow %s', async (html, tag, nofollow) => {
    expect((await discover(html, { headers: { 'x-robots-tag': tag } })).links[0]?.nofollow).toBe(nofollow);
  });
});

describe('with positions', () => {
  test('every occurrence has its fragment, line, column and text', async () => {
    const html =
      '<a href="a#x y">One &amp;\r\n <b title=">">two</b></a>\né <a href=#top><img src=i alt="Up"></a><a href=a>3<a>4';
    const { links } = await discover(html, { positions: true });
    expect(links.map(({ url, fragment, line, column, text }) => [shorten(url), fragment, line, column, text])).toEqual([
      ['a', 'x%20y', 1, 10, 'One & two'],
      ['page.html', 'top', 3, 11, 'Up'],
      ['i', undefined, 3, 25, 'Up'],
      ['a', undefined, 3, 48, '3'],
    ]);
  });

  test('anchors are ids, and the names of a elements', async () => {
    const html = '<h1 id="a&amp;b"><a name=old><input name=field><p id=""><!-- <p id=gone> --><svg><g id=é>';
    expect((await discover(html, { positions: true })).anchors).toEqual(['a&b', 'old', 'é']);
  });
});

describe('damaged input', () => {
  const setup = { sources: ['html', 'css', 'header', 'comment', 'rare'], positions: true };

  test('no source throws', async () => {
    const tags = [
      '<a href=',
      '<img srcset=',
      '<iframe srcdoc=',
      '<p style=',
      '<base href=',
      '<meta charset=',
      '<!DOCTYPE ',
    ];
    const rest = [
      '<svg>',
      '<style>',
      '<!--',
      '-->',
      'url(',
      ')',
      '"',
      "'",
      '>',
      ' ',
      ',',
      '\\',
      '&#',
      '\xe9',
      '\0',
      '?',
      '#',
    ];
    const words = ['sjis', 'iso-2022-kr', 'iso-2022-jp', '\xff\xfe', 'mailto:', '%', '//', '0;', 'x'];
    const type = fc.constantFrom('text/html', 'text/css', 'image/svg+xml');
    await fc.assert(
      fc.asyncProperty(soup([...tags, ...rest, ...words]), type, async (text, mediaType) => {
        const headers = { link: text, refresh: text, location: text, 'content-type': text, 'x-robots-tag': text };
        expect((await discover(Buffer.from(text, 'latin1'), { ...setup, mediaType, headers })).error).toBeUndefined();
      }),
      { numRuns: 2000 },
    );
  });

  const openings = [
    '<a href="',
    '<a href="mailto:',
    '<a href=x>',
    '<img srcset="',
    '<p style="',
    '<param value="',
    '<!--',
  ];
  const metas = ['refresh', 'location', 'content-type'].map((name) => `<meta http-equiv=${name} content="`);
  test.each([...openings, ...metas, '<!DOCTYPE ', '<iframe srcdoc="'])(
    'a long run after %s takes linear time',
    async (opening) => {
      for (const piece of [' ', ',', '(', '\\', '&', 'é', '/', '0', 'a', '<', '../']) {
        const { links } = await discover(`<a href=first>${opening}${piece.repeat(150_000)} x">`, setup);
        expect(shorten(links[0]?.url ?? '')).toBe('first');
      }
    },
  );

  test('a long base cannot blow a page up into gigabytes of URLs', async () => {
    const { links, error } = await discover(`<base href=/${'a'.repeat(8000)}/>${'<a href=?>'.repeat(200_000)}`, setup);
    expect(error?.code).toBe('too-many-links');
    expect(links.length).toBeLessThan(10_000);
  });

  test('a long alt text is read once for all the images of a srcset', async () => {
    const { links } = await discover(`<img alt="${'é '.repeat(200_000)}" srcset="${'a, '.repeat(100_000)}">`, setup);
    expect(links).toHaveLength(100_000);
  });

  test('long headers take linear time', async () => {
    for (const piece of [' ', ',', ';', '"', '<', '\\', '0', 'a']) {
      const value = piece.repeat(250_000);
      const headers = { link: value, refresh: value, 'content-type': value, 'x-robots-tag': value };
      expect(await urlsIn('<a href=first>', { headers })).toEqual(['first']);
    }
  });
});

describeConformance('zap-links', 'ZAP’s link cases', (folder) => {
  test('all sources together find every http URL in the HTML and text files', async () => {
    const cases = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8')).filter(({ file }: { file: string }) =>
      /^(html|inline)\//.test(file),
    );
    expect(cases).toHaveLength(43);
    for (const { file, parser, base_url, urls } of cases) {
      const url = parser === 'robots' ? new URL('/robots.txt', base_url).href : base_url;
      const mediaType = parser === 'html' ? 'text/html' : 'text/plain';
      const { links } = await discover(readFileSync(join(folder, file)), { sources: ['all'], url, mediaType });
      const found = new Set(links.map((link) => link.url));
      expect
        .soft(
          urls.filter((expected: string) => /^https?:/.test(expected) && !found.has(expected)),
          file,
        )
        .toEqual([]);
    }
  });
});

test.each([false, true])(
  'a link that is looked up by its bytes is the one that its text gives (positions: %s)',
  async (positions) => {
    const pieces = [
      '../',
      'a',
      'b/',
      '?',
      '#',
      ' ',
      '&amp;',
      'amp;',
      '&#35;',
      '&#038;',
      '&num;',
      '&',
      'é',
      '/',
      'mailto:',
      'x:',
    ];
    const urls = ['/d/e/one', '/d/e/two?q', '/d/three', '/four'].map((path) => `http://site.test${path}`);
    const [byBytes, byText] = [discovererFor({ positions }), discovererFor({ positions })];
    const { markup } = await openDocument(inputOf('<a zzzz href="plain"><a name href="other">'));
    expect([markup.scan.plainLinks.length, markup.scan.tags.length]).toEqual([4, 1]);
    await fc.assert(
      fc.asyncProperty(fc.array(soup(pieces, 4), { maxLength: 8 }), fc.constantFrom(...urls), async (hrefs, url) => {
        // A `name` keeps a link from being a plain one, and an unknown attribute of its length does not.
        const page = (attribute: string) =>
          inputOf([...hrefs, ...hrefs].map((href) => `<a ${attribute} href="${href}"> An <b>é</b></a>\n`).join(''), {
            url,
          });
        const expected = { ...(await byText.discover(page('name'))), checksum: expect.any(Number) };
        expect(await byBytes.discover(page('zzzz'))).toEqual(expected);
      }),
      { numRuns: 1500 },
    );
  },
);

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeConformance } from '../../support/needs.js';
import { foundBy } from '../found-by.js';

const paths = (urls: string[]) => urls.map((url) => url.replace('http://site.test', ''));

describe('text', () => {
  test('reads what a page shows, and not its scripts, styles, comments or attributes', async () => {
    const { urls, emails, links } = await foundBy(
      'text',
      'text/html',
      `/first <p title="/no">and/or 24/7 http://a.test/?a&amp;b</p>/second<!-- > /no --><script>x = ' /no'</script>
      /third <style>a { b: url(/no) }</style> me&#64;example.com`,
    );
    expect(paths(urls)).toEqual(['/first', 'http://a.test/?a&b', '/second', '/third']);
    expect(emails).toEqual(['me@example.com']);
    expect(links.every((link) => link.guess)).toBe(true);
  });

  test('tries a path under the base as well', async () => {
    const { urls } = await foundBy('text', 'text/html', '<base href="/app/">/users /app/help');
    expect(paths(urls)).toEqual(['/users', '/app/users', '/app/help']);
  });

  test.each([
    ['text/csv', '1,"http://a.test/?a&b"'],
    ['application/xml', '<a href="http://a.test/?a&amp;b"/>'],
    ['application/ld+json', '{"a":"http://a.test/?a&b"}'],
  ])('reads %s', async (mediaType, body) => {
    expect((await foundBy('text', mediaType, body)).urls).toEqual(['http://a.test/?a&b']);
  });
});

describe('script', () => {
  test.each([
    ["/'/.test(a); // it's\nload('/api/a?b=1', \"../c\")", ['/api/a?b=1', '/c']],
    ['get(`/users/${id}/posts`, `https://a.test/${x}`)', ['https://a.test/', '/users/']],
    ['{"a":"\\/b\\u002Fc","d":"{\\"e\\":\\"https:\\\\/\\\\/a.test\\\\/f\\"}"}', ['https://a.test/f', '/b/c']],
    ["fetch('api/users'); x.open('GET', 'list'); go('edit.php?id=1')", ['/api/users', '/list', '/edit.php?id=1']],
    ["['text/html', 'Europe/Paris', 'MM/dd', '/', '//', '/>', '/*', '/a(.*)', 'a'+b/c+'d']", []],
  ])('finds the paths of %s', async (code, expected) => {
    expect(paths((await foundBy('script', 'text/javascript', code)).urls)).toEqual(expected);
  });

  test('reads inline scripts, handlers and javascript: links', async () => {
    const html = `<script>go("/a")</script>"/no"<b onclick="go(&quot;/b&quot;)" title="'/no'"><a href="javascript:go('/c')">`;
    expect(paths((await foundBy('script', 'text/html', html)).urls)).toEqual(['/a', '/b', '/c']);
  });
});

describe('robots', () => {
  test('gives each path up to its wildcard, on its own site', async () => {
    const body = 'Disallow: /a/*.pdf\r\nALLOW : /b$ # note\rDisallow:\n#Allow: /no\nDisallow: //other.test/';
    const { urls } = await foundBy('robots', 'text/plain', body, 'http://site.test/robots.txt');
    expect(paths(urls)).toEqual(['/a/', '/b', '//other.test/']);
  });

  test('knows the file by its content, and leaves text that quotes one be', async () => {
    const body = 'User-agent: *\nDisallow: /a';
    expect(paths((await foundBy('robots', 'text/plain', `# Ours\n${body}`)).urls)).toEqual(['/a']);
    expect((await foundBy('robots', 'text/plain', `An example:\n${body}`)).urls).toEqual([]);
  });
});

describe.each([
  ['text', 'text/html', ' /end'],
  ['script', 'text/html', '<b onclick="go(\'/end\')">'],
  ['script', 'application/json', ' "/end"'],
  ['robots', 'text/plain', '\nAllow: /end'],
])('%s in %s', (source, mediaType, ending) => {
  const find = (body: string) => foundBy(source, mediaType, body, 'http://site.test/robots.txt');
  const units = ['"', '"/a', '\\', '${', '<', '<b>', '</', '<!--', '<script>', '&', ' ', '\n', '%', '(', 'Allow:/'];

  test('never fails', async () => {
    const text = fc.string({ unit: fc.oneof(fc.constantFrom(...units), fc.string({ unit: 'binary' })) });
    await fc.assert(fc.asyncProperty(text, async (body) => (await find(body)).error === undefined));
  });

  test.each(units)('reads endless %j in linear time', async (unit) => {
    expect(paths((await find(`${unit.repeat(150_000)} --></script></script>${ending}`)).urls)).toContain('/end');
  });
});

describeConformance('zap-links', "ZAP's text and robots.txt cases", (path) => {
  for (const { file, parser, base_url, urls } of JSON.parse(readFileSync(join(path, 'expected.json'), 'utf8'))) {
    const isPage = /String|Paragraph/.test(file);
    if (!isPage && parser !== 'text' && parser !== 'robots') continue;
    test(file, async () => {
      const body = readFileSync(join(path, file));
      const found = await foundBy(isPage ? 'text' : parser, isPage ? 'text/html' : 'text/plain', body, base_url);
      // ZAP reports a page's base first.
      expect(found.urls).toEqual(isPage ? expect.arrayContaining(urls.slice(1)) : urls);
    });
  }
});

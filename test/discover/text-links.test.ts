import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findInText, pathsInText } from '../../src/discover/text-links.js';

function inText(text: string) {
  const hrefs: string[] = [];
  const emails: string[] = [];
  findInText(text, {
    positions: false,
    link: (href) => hrefs.push(href),
    email: (it) => emails.push(it),
    error: () => expect.unreachable(),
  });
  return { hrefs, emails };
}

test.each([
  ['See http://a.test/x.', ['http://a.test/x']],
  ['(https://a.test/wiki/Spider_(film)), then', ['https://a.test/wiki/Spider_(film)']],
  ['[one](http://a.test/1)[two](http://a.test/2)', ['http://a.test/1', 'http://a.test/2']],
  ["['http://a.test/1','http://a.test/2']", ['http://a.test/1', 'http://a.test/2']],
  ["http://a.test/it's?a[]=1!", ["http://a.test/it's?a[]=1"]],
  ['<HTTP://[::1]:8080/é>', ['HTTP://[::1]:8080/é']],
  ['见http://a.test/页。然后', ['http://a.test/页']],
  ['http://a.test/?to=http://b.test/', ['http://a.test/?to=http://b.test/']],
  ['http:// and https://... and ftp://a.test/', []],
])('finds where the URLs of %s end', (text, urls) => {
  expect(inText(text).hrefs).toEqual(urls);
});

test.each([
  ["Write to 'a.b+c@mail.example.org'.", ['a.b+c@mail.example.org']],
  ["mailto:o'hara@example.com, x@bücher.example", ["o'hara@example.com", 'x@bücher.example']],
  ['logo@2x.png vue@3.2.1 @name a@b http://user:secret@a.test/', []],
])('finds the addresses of %s', (text, emails) => {
  expect(inText(text).emails).toEqual(emails);
});

test('finds paths that stand alone, and leaves prose be', () => {
  const text = 'and/or 24/7 a / b 1 /2 // note /* x */ (/admin/), ../up.html or //cdn.test/x.';
  expect(pathsInText(text)).toEqual(['/admin/', '../up.html', '//cdn.test/x']);
});

test('reports only what is written in the text', () => {
  const part = fc.constantFrom('http://', 'a.test', '/', '(', ')', "'", '@', '.', ' ', 'x', '\ud800', '😀');
  fc.assert(
    fc.property(fc.string({ unit: part, size: 'medium' }), (text) => {
      const { hrefs, emails } = inText(text);
      for (const found of [...hrefs, ...emails, ...pathsInText(text)]) expect(text).toContain(found);
    }),
  );
});

test.each(['http://a', 'http://a)', '(/a', 'a@', '@a.', '.', '/', '页'])('reads endless %s in linear time', (unit) => {
  const text = `http://a.test/${unit.repeat(200_000)} http://end.test/`;
  expect(inText(text).hrefs.at(-1)).toBe('http://end.test/');
  expect(pathsInText(`${text} /end`).at(-1)).toBe('/end');
});

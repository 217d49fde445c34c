import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FOR_LINKS, FOR_POSITIONS } from '../../../src/discover/html/attributes.js';
import { plainLinkAt, scanHtml } from '../../../src/discover/html/scanner.js';
import { VisibleText } from '../../../src/discover/html/visible-text.js';
import { describeConformance, describeWith, MANUALS } from '../../support/needs.js';
import { soup } from '../pages.js';

function read(bytes: Buffer, skims: boolean, wanted = FOR_LINKS) {
  const text = new VisibleText(bytes);
  const scan = scanHtml(bytes, { wanted, text, skims });
  const { plainLinks, tags, ...rest } = scan;
  const plain = plainLinks.flatMap((_, index) => (index % 4 === 0 ? plainLinkAt(scan, index) : []));
  const all = [...tags, ...plain].sort((a, b) => a.start - b.start);
  return JSON.stringify({ ...rest, tags: all, ...text.summary(), text: text.buffer.bytes().toString('latin1') });
}

const differs = (bytes: Buffer, wanted = FOR_LINKS) => read(bytes, true, wanted) !== read(bytes, false, wanted);

const SYNTAX = [
  '<',
  '>',
  '</',
  '/',
  '/>',
  '=',
  '"',
  "'",
  ' ',
  '  ',
  '\n',
  '\r\n',
  '\t',
  '\f',
  '\v',
  '\0',
  '<!--',
  '-->',
];
const TAGS = ['a', 'A', 'p', 'div', 'b', 'h1', 'h2', 'svg', 'script', 'title', 'template', 'noscript'].flatMap(
  (name) => [`<${name}`, `<${name}>`, `</${name}>`],
);
const ATTRIBUTES = [' href', ' href=x', ' href="a b"', " HREF='y'", ' class="c"', ' id=i', ' hidden', ' rel=r', ' x=/'];
const TEXT = ['word', 'a sentence of more than sixteen bytes', '\u00a0', '\u00a9', 'é', '日本', ' '.repeat(17)];
const REFERENCES = ['&', '&lt;', '&gt;', '&amp;', '&amp', '&nbsp;', '&quot;', '&quo', '&#32;', '&eacute;'];
const PIECES = [...SYNTAX, ...TAGS, ...ATTRIBUTES, ...TEXT, ...REFERENCES, '<a href="x">', '<div hidden>'];

test('plain links become numbers, and other links stay tags', () => {
  const html = '<p class=x>One <a title="t" href="one">1</a> <a href=two rel=nofollow>2</a>';
  const { plainLinks, tags } = scanHtml(Buffer.from(html), { wanted: FOR_LINKS, skims: true });
  expect([html.slice(plainLinks[0], plainLinks[1]), html.slice(plainLinks[2], plainLinks[3])]).toEqual([
    '<a title="t" href="one">',
    'one',
  ]);
  expect(tags.map(({ start, end }) => html.slice(start, end))).toEqual(['<a href=two rel=nofollow>']);
});

test('skimming changes no tag and no text of random markup', () => {
  fc.assert(
    fc.property(soup(PIECES, 30), fc.constantFrom(FOR_LINKS, FOR_POSITIONS), (html, wanted) => {
      expect(read(Buffer.from(html), true, wanted)).toBe(read(Buffer.from(html), false, wanted));
    }),
    { numRuns: 10_000 },
  );
});

test('skimming changes nothing where a window ends, in text, in a tag or in a page of links alone', () => {
  const tail = 'x\u00a0&nbsp;<a title="<" href="one">1</a>\u00a0 <p>日本';
  for (const filler of ['a', '<a href=x>', '<i>b</i> '])
    for (let length = 65_490; length <= 65_540; length += filler.length)
      expect(differs(Buffer.concat([Buffer.alloc(length, filler), Buffer.from(tail)])), `${length}`).toBe(false);
});

describeConformance('main-text', 'skimming real pages', (folder) => {
  test('changes nothing', { timeout: 120_000 }, () => {
    const pages = readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((path) =>
      path.endsWith('.html.gz'),
    );
    expect(pages.length).toBeGreaterThan(400);
    expect(pages.filter((path) => differs(gunzipSync(readFileSync(join(folder, path)))))).toEqual([]);
  });
});

describeWith(MANUALS.jdk, existsSync(MANUALS.jdk), 'skimming the JDK manual', () => {
  test('changes nothing', { timeout: 120_000 }, () => {
    const pages = readdirSync(MANUALS.jdk, { recursive: true, encoding: 'utf8' })
      .filter((path) => path.endsWith('.html'))
      .filter((_, index) => index % 40 === 0);
    expect(pages.length).toBeGreaterThan(200);
    expect(pages.filter((path) => differs(readFileSync(join(MANUALS.jdk, path))))).toEqual([]);
  });
});

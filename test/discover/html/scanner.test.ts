import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { Parser, type Token } from 'parse5';
import { describe, expect, test } from 'vitest';
import { UTF8 } from '../../../src/discover/codec.js';
import { FOR_LINKS } from '../../../src/discover/html/attributes.js';
import { seek, viewOf } from '../../../src/discover/html/bytes.js';
import { Markup } from '../../../src/discover/html/markup.js';
import { scanHtml } from '../../../src/discover/html/scanner.js';
import { describeConformance, describeWith, MANUALS } from '../../support/needs.js';
import { soup } from '../pages.js';

function scanned(html: string) {
  const bytes = Buffer.from(html);
  const markup = new Markup(bytes, UTF8, scanHtml(bytes));
  return markup.scan.tags.map(({ name, attributes }) =>
    JSON.stringify([name, ...attributes.map((attribute) => [attribute.name, markup.value(attribute)])]),
  );
}

/** The start tags that parse5's tokenizer hands to its tree builder, which steers it. */
function parsed(html: string) {
  const tags: string[] = [];
  const seen = new Set<Token.TagToken>();
  class Recorder extends Parser<never> {
    override onStartTag(token: Token.TagToken) {
      if (!seen.has(token)) tags.push(JSON.stringify([token.tagName, ...token.attrs.map((it) => [it.name, it.value])]));
      seen.add(token);
      super.onStartTag(token);
    }
  }
  Recorder.parse(Buffer.from(html).toString(), { scriptingEnabled: false });
  return tags;
}

const differs = (html: string) => scanned(html).join() !== parsed(html).join();

const SYNTAX = ['<', '>', '</', '/', '/>', '=', '"', "'", ' ', '\n', '\r', '\0', '!', '?', '-', '--', 'a', 'B', 'é'];
const TAGS = ['<a ', '<p>', ' href', ' HREF=', '&amp', '&amp;', '&#x41', '&notin', '&', ';', '<!--', '-->', '--!>'];
const RAW = ['script', 'style', 'title', 'textarea', 'xmp', 'iframe'].flatMap((name) => [`<${name}>`, `</${name}`]);
const FOREIGN = ['svg', 'math', 'foreignObject', 'mi', 'g', 'title', 'style'].flatMap((name) => [
  `<${name}>`,
  `<${name}/>`,
]);

describe('the scanner', () => {
  test('agrees with parse5 on random markup', () => {
    const html = soup([...SYNTAX, ...TAGS, ...RAW, '<!DOCTYPE', '<![CDATA[', ']]>']);
    fc.assert(
      fc.property(html, (text) => void expect(scanned(text)).toEqual(parsed(text))),
      { numRuns: 5000 },
    );
  });

  test('agrees with parse5 on random SVG and MathML', () => {
    const others = ['</svg>', '</style>', '</title>', '<br>', '<font size=1>', '<font/>', '<![CDATA[><i>]]>'];
    const html = soup([...FOREIGN, ...others], 12);
    fc.assert(
      fc.property(html, (text) => void expect(scanned(text)).toEqual(parsed(text))),
      { numRuns: 3000 },
    );
  });

  test('keeps the same values when only some attributes are wanted', () => {
    const hrefs = (bytes: Buffer, options = {}) =>
      scanHtml(bytes, options).tags.flatMap(({ attributes }) => attributes.filter(({ name }) => name === 'href'));
    fc.assert(
      fc.property(soup([...SYNTAX, ...TAGS, ...RAW, ...FOREIGN, '<a href=x>']), (text) => {
        const bytes = Buffer.from(text);
        expect(hrefs(bytes, { wanted: FOR_LINKS })).toEqual(hrefs(bytes));
      }),
      { numRuns: 2000 },
    );
  });

  test('seeks a byte as indexOf does', () => {
    const byte = fc.constantFrom(0, 1, 0x3b, 0x3c, 0x3d, 0x80, 0xbc, 0xff);
    fc.assert(
      fc.property(fc.array(byte, { size: 'medium' }), byte, (list, wanted) => {
        const found = list.indexOf(wanted);
        expect(seek(viewOf(Buffer.from(list)), wanted, 0, list.length)).toBe(found === -1 ? list.length : found);
      }),
    );
  });

  test.each([
    ['nested tags', '<div>'.repeat(200_000)],
    ['stray end tags in deep SVG', `<svg>${'<g>'.repeat(200_000)}${'</x>'.repeat(200_000)}`],
    ['unclosed styles in SVG', `<svg>${'<style>'.repeat(200_000)}`],
    ['attributes', `<p ${Array.from({ length: 200_000 }, (_, index) => `a${index} rel`).join(' ')}>`],
    ['script escapes', `<script>${'<!--<script>'.repeat(200_000)}--></script>`],
    ['comment openings', `${'<!-- >'.repeat(200_000)}-->`],
  ])('finds the link after 200,000 %s', (_, html) => {
    expect(scanHtml(Buffer.from(`${html}<a href=x>`), { wanted: FOR_LINKS }).tags.at(-1)?.name).toBe('a');
  });
});

describeConformance('html', 'the scanner on the html5lib data', (folder) => {
  const read = (kind: string, ending: string) =>
    readdirSync(join(folder, kind))
      .filter((name) => name.endsWith(ending))
      .map((name) => readFileSync(join(folder, kind, name), 'utf8'));

  test('agrees with parse5 on every tokenizer input', () => {
    const inputs = read('tokenizer', '.test')
      .flatMap((file) => JSON.parse(file).tests ?? [])
      .map(({ input, doubleEscaped }) =>
        doubleEscaped ? input.replace(/\\u(\w{4})/g, (written: string) => JSON.parse(`"${written}"`)) : input,
      );
    expect(inputs.length).toBeGreaterThan(6000);
    expect(inputs.flatMap((input) => [input, `<a href="${input}">`]).filter(differs)).toEqual([]);
  });

  test('agrees with parse5 on every tree-construction input but one', () => {
    const inputs = read('tree-construction', '.dat').flatMap((file) =>
      Array.from(file.matchAll(/^#data\n(.*?)\n?^#errors/gms), (match) => match[1] as string),
    );
    expect(inputs.length).toBeGreaterThan(1600);
    // parse5 drops the `<plaintext>` for being in a `<select>`, which takes a tree to know.
    expect(inputs.filter(differs)).toEqual(['<!doctype html><table><select><plaintext>a<caption>b']);
  });
});

for (const [name, folder, step] of [
  ['every page of the Python manual', MANUALS.python, 1],
  ['every fortieth page of the JDK manual', MANUALS.jdk, 40],
] as const) {
  describeWith(folder, existsSync(folder), 'the scanner on a real site', () => {
    test(`agrees with parse5 on ${name}`, { timeout: 180_000 }, () => {
      const pages = readdirSync(folder, { recursive: true, encoding: 'utf8' })
        .filter((path) => path.endsWith('.html'))
        .sort()
        .filter((_, index) => index % step === 0);
      expect(pages.length).toBeGreaterThan(200);
      expect(pages.filter((path) => differs(readFileSync(join(folder, path), 'utf8')))).toEqual([]);
    });
  });
}

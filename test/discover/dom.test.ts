import fc from 'fast-check';
import { parse, serialize } from 'parse5';
import { expect, test } from 'vitest';
import { parseHtml } from '../../src/discover/dom.js';

const numbered = (count: number, part: (n: number) => string) =>
  Array.from({ length: count }, (_, n) => part(n)).join('');

test('builds the tree that parse5 builds', () => {
  const name = fc.constantFrom(...'a b p table tr td form select option svg template html noscript li'.split(' '));
  const part = fc.oneof(
    name.map((tag) => `<${tag} x=1>`),
    name.map((tag) => `</${tag}>`),
    fc.string(),
  );
  fc.assert(
    fc.property(fc.string({ unit: part, size: 'medium' }), (html) => {
      expect(serialize(parseHtml(html).root)).toBe(serialize(parse(html, { scriptingEnabled: false })));
    }),
  );
});

test.each([
  ['200,000 nested tags', '<div>'.repeat(200_000)],
  ['stray end tags under deep nesting', '<span>'.repeat(4000) + '</x>'.repeat(1_000_000)],
  ['endless attributes', `<p ${numbered(200_000, (n) => `a${n} `)}>`],
  ['attributes that pile up on the root', numbered(200_000, (n) => `<html a${n}>`)],
  ['formatting that is reopened for ever', `<p>${numbered(1000, (n) => `<b id=${n}>`)}${'<p>x'.repeat(200_000)}`],
  ['content that a table throws out', `<table>${'<br>'.repeat(240_000)}`],
])('gives up on %s and keeps what came before', (_, html) => {
  const { root, error } = parseHtml(`<title>kept</title>${html}`);
  expect(error?.code).toBe('page-too-complex');
  expect(root).toHaveProperty('childNodes.0.childNodes.0.childNodes.0.tagName', 'title');
});

test('parses a long table and a thousand unclosed tags whole', () => {
  expect(parseHtml(`${'<font>'.repeat(1000)}<table>${'<tr><td>x'.repeat(5000)}`).error).toBeUndefined();
});

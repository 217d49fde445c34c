import { createRequire } from 'node:module';
import fc from 'fast-check';
import fontoxpath from 'fontoxpath';
import { expect, test } from 'vitest';
import { compileXPath } from '../../../src/extract/index.js';
import { pageOf } from '../pages.js';

// A standard DOM, for fontoxpath.
const { createDocument } = createRequire(import.meta.url)('@mixmark-io/domino');

const page = pageOf('<html lang=en-GB><ul id=u><li n=1>a<br>b<li n=2> c  d <li n=x><!--e--></ul>');
const run = (expression: string) =>
  page
    .xpath(expression)
    .map(({ text }) => text)
    .join('|');

test.each([
  ['//li[contains(text(), "a")]', 'a b'],
  ['//LI[@N > 1]', 'c d'],
  ['//li[normalize-space() = "c d"]/@n', '2'],
  ['id("u")/li[last()]/comment()', 'e'],
  ['(//li/@n | //li/@n)[position() != 2]', '1|x'],
  ['//li[1]/@n/following::text()[1]', 'a'],
  ['sum(//li[@n < 3]/@n) * 2 div 4 - -1 mod 2', '2.5'],
  ['//li/@n = 2 and //li/@n != 2 and not(//none = false()) or 1 > 2', 'false'],
  ['concat(substring("12345", 1.5, 2.6), substring-before("a/b", "/"), substring-after("a/b", "/"))', '234ab'],
  ['translate("--aaa--", "abc-", "ABC")', 'AAA'],
  ['count(//li[lang("en")]) + string-length("😀") + round(2.5) + floor(-0.5) + ceiling(0.5)', '7'],
  ['upper-case(name(/*))', 'HTML'],
  ['count(/)', '1'],
  ['number("1e3")', 'NaN'],
])('%s gives %s, as XPath 1.0 has it', (expression, result) => {
  expect(run(expression)).toBe(result);
});

test("the root element's prefix may be left out, but no other", () => {
  const sitemap = pageOf(
    '<s:urlset xmlns:s="urn:s"><s:url><s:loc>1</s:loc><i:loc>2</i:loc></s:url></s:urlset>',
    'text/xml',
  );
  expect(sitemap.xpath('//url/loc').map(({ text }) => text)).toEqual(['1']);
  expect(sitemap.xpath('//*[namespace-uri() = "urn:s"]')).toHaveLength(3);
});

test.each([
  '',
  '//',
  '//a[',
  '//a[]',
  '//a b',
  'nope::a',
  'count(1)',
  '"a"/b',
  'contains(.)',
  '//a[@b="c]',
  '$x',
  '//a/string()',
])('%j is refused', (expression) => {
  expect(() => compileXPath(expression)).toThrow(expect.objectContaining({ code: 'bad-selector' }));
});

test('random paths select what fontoxpath selects, in document order', () => {
  let id = 0;
  const tree = (depth: number): string =>
    ['div', 'span', 'div']
      .map((name) => `<${name} id=n${++id} k=${id % 3}>t${depth ? tree(depth - 1) : ''}</${name}>`)
      .join('');
  const html = `<html id=h><head id=d></head><body id=b>${tree(2)}`;
  const [ours, theirs] = [pageOf(html), createDocument(html)];
  const axes = `child descendant descendant-or-self parent self ancestor ancestor-or-self following preceding
    following-sibling preceding-sibling`.split(/\s+/);
  const step = fc.tuple(
    fc.constantFrom('/', '//'),
    fc.constantFrom('', ...axes.map((axis) => `${axis}::`)),
    fc.constantFrom('div', 'span', '*'),
    fc.constantFrom('', '', '[1]', '[2]', '[last()]', '[@k="1"]', '[@k > 0][1]', '[span]', '[not(../@k = @k)]'),
  );
  const path = fc.array(step, { minLength: 1, maxLength: 2 }).map((steps) => `//div${steps.flat().join('')}`);
  let matched = 0;
  fc.assert(
    fc.property(fc.array(path, { minLength: 1, maxLength: 2 }), (paths) => {
      const expression = `(${paths.join(' | ')})/@id`;
      const expected = fontoxpath.evaluateXPathToStrings(expression, theirs, null, null, {
        namespaceResolver: () => 'http://www.w3.org/1999/xhtml',
      });
      expect(ours.xpath(expression).map(({ text }) => text)).toEqual(expected);
      if (expected.length > 0) matched++;
    }),
    { interruptAfterTimeLimit: undefined },
  );
  expect(matched).toBeGreaterThan(100);
});

test('the next sibling is found without walking the rest of a long list', () => {
  expect(pageOf(`<dl>${'<dt>a<dd>b'.repeat(100_000)}`).xpath('//dt/following-sibling::dd[1]')).toHaveLength(100_000);
});

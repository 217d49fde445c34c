import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { AnyNode } from 'domhandler';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseFully, parseHtml } from '../../../src/extract/dom/html.js';
import { parseQuickly } from '../../../src/extract/dom/quick-html.js';
import { parseXml } from '../../../src/extract/dom/xml.js';
import { describeConformance, describeWith, MANUALS } from '../../support/needs.js';

function outline(node: AnyNode): string {
  if ('data' in node) return node.type + JSON.stringify(node.data);
  const linked = node.children.every(
    (child, at, all) =>
      child.parent === node && child.prev === (all[at - 1] ?? null) && child.next === (all[at + 1] ?? null),
  );
  if (!linked) throw new Error('a node is not linked to its neighbours');
  const head = 'attribs' in node ? node.name + JSON.stringify(node.attribs) : '';
  return `${head}(${node.children.map(outline).join(' ')})`;
}

/** Checks every page that the quick parser takes, and counts them. */
function countEqual(pages: string[]) {
  let taken = 0;
  for (const html of pages) {
    const quick = parseQuickly(html);
    if (!quick) continue;
    expect(outline(quick), JSON.stringify(html.slice(0, 500))).toBe(outline(parseFully(html)));
    taken++;
  }
  return taken;
}

test('the quick parser takes pages that leave out optional tags', () => {
  const pages = [
    '<title>a &amp; b</title><p>one<p>two<ul><li>a<li>b</ul><dl><dt>a<dd>b</dl>',
    '<!DOCTYPE html><p>a<table><col><tr><td><b>1<td>2<tr><th>3</table>',
    '<form><select><optgroup><option>a<option>b</select><textarea>\nx</textarea></form></div></p>',
    '<svg viewBox="0 0 1 1"><title>t</title><linearGradient/><use xlink:href="#a"/></svg>\r\n<a __proto__=1>',
  ];
  expect(countEqual(pages)).toBe(pages.length);
});

test('misnested formatting is mended as a browser mends it', () => {
  expect(outline(parseHtml('<b>1<p>2</b>3'))).toContain('b{}(text"1") p{}(b{}(text"2") text"3")');
});

test('on random tag soup the quick parser gives the tree of parse5, or declines', () => {
  const names =
    `a b p p div div span li ul ol dd dt dl h1 h2 table table tr td td th tbody thead caption col colgroup form
    button select option optgroup svg path title desc pre br hr input script style textarea noscript body html head meta
    dialog search summary address x-y`.split(/\s+/);
  const name = fc.constantFrom(...names);
  const token = fc.oneof(
    { weight: 5, arbitrary: name.map((tag) => `<${tag}>`) },
    { weight: 3, arbitrary: name.map((tag) => `</${tag}>`) },
    name.map((tag) => `<${tag}>\nx</${tag}>`),
    name.map((tag) => `<${tag.toUpperCase()} A=1 a='2' b = "&lt" c=&ampx/ d/>`),
    fc.constantFrom('x', ' ', '\n', '&#10;', '&#13;', '&not', '<', '<!--c-->', '<!doctype html>', '<table><td>'),
  );
  const pages = fc.sample(fc.array(token, { maxLength: 12 }), 20_000).map((tokens) => tokens.join(''));
  expect(countEqual(pages)).toBeGreaterThan(4000);
});

test.each([
  ['well-formed HTML', () => parseHtml('<div>'.repeat(200_000))],
  ['misnested HTML', () => parseHtml(`<b><p></b>${'<div>'.repeat(200_000)}`)],
  ['templates', () => parseHtml('<template>'.repeat(200_000))],
  ['XML', () => parseXml('<a>'.repeat(200_000))],
])('200,000 nested tags are refused in %s', (_, parse) => {
  expect(parse).toThrow(expect.objectContaining({ code: 'page-too-deep' }));
});

test('a page that would reopen millions of elements is refused', () => {
  const unclosed = Array.from({ length: 900 }, (_, id) => `<b id=${id}>`).join('');
  expect(() => parseHtml(`<p>${unclosed}${'<p>x'.repeat(50_000)}`)).toThrow(
    expect.objectContaining({ code: 'page-too-complex' }),
  );
});

describeConformance('html', 'on the html5lib cases', (folder) => {
  const read = (part: string, ending: string) =>
    readdirSync(join(folder, part))
      .filter((file) => file.endsWith(ending))
      .map((file) => readFileSync(join(folder, part, file), 'utf8'));

  test('the quick parser builds the trees of parse5, or declines', () => {
    const pages = read('tree-construction', '.dat').flatMap((file) =>
      [...file.matchAll(/^#data\n(.*?)\n?^#errors/gms)].map((match) => match[1] as string),
    );
    expect(countEqual(pages)).toBeGreaterThan(400);
  });

  test('the quick parser reads the tokens of parse5, or declines', () => {
    const cases = read('tokenizer', '.test').flatMap((file) => JSON.parse(file).tests ?? []);
    expect(countEqual(cases.map(({ input }) => input))).toBeGreaterThan(4000);
  });
});

describeWith('the Python manual', existsSync(MANUALS.python), 'on the Python manual', () => {
  test('the quick parser takes nearly every page, and builds the tree of parse5', () => {
    const files = readdirSync(MANUALS.python, { recursive: true, encoding: 'utf8' }).filter((file) =>
      /\.html$/.test(file),
    );
    const sample = files.filter((_, index) => index % 8 === 0);
    const pages = sample.map((file) => readFileSync(join(MANUALS.python, file), 'utf8'));
    expect(countEqual(pages)).toBeGreaterThan(pages.length * 0.95);
  });
});

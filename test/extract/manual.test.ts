import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DefaultTreeAdapterTypes as Parse5 } from 'parse5';
import { parse } from 'parse5';
import { expect, test } from 'vitest';
import { describeWith, MANUALS } from '../support/needs.js';
import { pageOf, recipesOf, scrape } from './pages.js';

const read = (path: string) => readFileSync(join(MANUALS.python, path), 'utf8');
const attribute = (element: Parse5.Element, name: string) => element.attrs.find((one) => one.name === name)?.value;
const hasClass = (element: Parse5.Element, name: string) => attribute(element, 'class')?.split(' ').includes(name);

function elementsIn(parent: Parse5.ParentNode, name: string, found: Parse5.Element[] = []) {
  for (const child of parent.childNodes) {
    if (!('tagName' in child)) continue;
    if (child.tagName === name) found.push(child);
    elementsIn(child, name, found);
  }
  return found;
}

function rawText(node: Parse5.Node): string {
  return 'value' in node ? node.value : 'childNodes' in node ? node.childNodes.map(rawText).join('') : '';
}

const textIn = (node: Parse5.Node) => rawText(node).replace(/\s+/g, ' ').trim();

describeWith(
  'the Python manual',
  existsSync(MANUALS.python),
  'the Python manual, against a plain walk of parse5',
  () => {
    test('the module index is read as a table', () => {
      const html = read('py-modindex.html');
      const rows = elementsIn(parse(html), 'tr').filter(textIn);
      expect(rows.length).toBeGreaterThan(300);
      expect(scrape({ table: '.modindextable' }, html).data.map(Object.values)).toEqual(
        rows.map((row) => elementsIn(row, 'td').map(textIn)),
      );
    });

    test('the module index is read by each and fields', () => {
      const html = read('py-modindex.html');
      const names = elementsIn(parse(html), 'code').map(textIn);
      const { data } = scrape({ each: '.modindextable > tbody > tr', fields: { name: 'code', link: 'a@href' } }, html);
      expect(data.map(({ name }) => name)).toEqual(names);
      expect(data).toContainEqual({ name: 'json', link: 'library/json.html#module-json' });
    });

    test('every documented function is listed with its signature', () => {
      const recipes = recipesOf({ scrape: { each: 'dl.py.function > dt', fields: { id: '@id', signature: '.' } } });
      let count = 0;
      for (const file of readdirSync(join(MANUALS.python, 'library'))) {
        const html = read(join('library', file));
        const expected = elementsIn(parse(html), 'dt')
          .filter(({ parentNode }) => ['py', 'function'].every((name) => hasClass(parentNode as Parse5.Element, name)))
          .map((term) => ({ id: attribute(term, 'id') ?? null, signature: textIn(term) }));
        expect(recipes.apply(pageOf(html)).items.map(({ data }) => data)).toEqual(expected);
        count += expected.length;
      }
      expect(count).toBeGreaterThan(2000);
    });
  },
);

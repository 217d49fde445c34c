import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Json } from '../../../src/extract/index.js';
import { compileJsonPath } from '../../../src/extract/index.js';

const shop: Json = {
  limit: 10,
  'Unit price (€)': 3,
  books: [
    { '@type': 'Book', name: 'a', price: 8, isbn: '1' },
    { '@type': 'Map', name: 'b', price: 12 },
    { '@type': 'Book', name: 'c', price: 30 },
  ],
};

test.each([
  ['$.books[*].name', ['a', 'b', 'c']],
  ['$..price', [8, 12, 30]],
  ['$.books[-1,0].name', ['c', 'a']],
  ['$.books[::-2].name', ['c', 'a']],
  ["$['books'][1].@type", ['Map']],
  ['$.books[?@.isbn].name', ['a']],
  ["$.books[?(@.@type == 'Book' && !(@.price < $.limit))].name", ['c']],
  ['$.books[?@.price <= 8 || @.name == "b"].name', ['a', 'b']],
  ['books[0].name', ['a']],
  ['Unit price (€)', [3]],
  ['$.constructor', []],
  ['$.books.length', []],
])('%s selects %j', (path, values) => {
  expect(compileJsonPath(path)(shop)).toEqual(values);
});

test.each(['$.', '$[', '$[1', '$.a b', '$[?]', '$[?@.a = 1]', '$[a]', 'books[0'])('%s is refused', (path) => {
  expect(() => compileJsonPath(path)).toThrow(expect.objectContaining({ code: 'bad-selector' }));
});

test('a value is found by the path that leads to it, whatever the keys', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(fc.string(), fc.nat(3))), fc.jsonValue(), (keys, leaf) => {
      const root = keys.reduceRight<unknown>(
        (inner, key) => (typeof key === 'string' ? { [key]: inner } : [...Array(key).fill(0), inner]),
        leaf,
      );
      const path = `$${keys.map((key) => `[${JSON.stringify(key)}]`).join('')}`;
      expect(compileJsonPath(path)(root as Json)).toEqual([leaf]);
    }),
  );
});

test('slices agree with the algorithm of the standard', () => {
  const bound = fc.option(fc.integer({ min: -8, max: 8 }), { nil: undefined });
  fc.assert(
    fc.property(fc.nat(6), bound, bound, fc.integer({ min: -3, max: 3 }), (length, start, end, step) => {
      const [low, high] = step < 0 ? [-1, length - 1] : [0, length];
      const clamp = (index: number) => Math.min(Math.max(index < 0 ? length + index : index, low), high);
      const from = start === undefined ? (step < 0 ? high : low) : clamp(start);
      const to = end === undefined ? (step < 0 ? low : high) : clamp(end);
      const expected = [];
      for (let index = from; (to - index) * step > 0; index += step) expected.push(index);
      expect(compileJsonPath(`$[${start ?? ''}:${end ?? ''}:${step}]`)([...Array(length).keys()])).toEqual(expected);
    }),
  );
});

test('any text is either refused as a path or runs', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...'$@.[]*?()\'"\\:,=<!&|a1- ') }), (text) => {
      try {
        expect(compileJsonPath(`$${text}`)(shop)).toBeInstanceOf(Array);
      } catch (error) {
        expect(error).toMatchObject({ code: 'bad-selector' });
      }
    }),
  );
});

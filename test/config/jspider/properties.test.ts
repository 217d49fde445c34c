import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseProperties } from '../../../src/config/jspider/properties.js';

const pairs = (text: string) => parseProperties(text).map(({ key, value }) => [key, value]);

test.each([
  ['a=b', 'a', 'b'],
  ['  a : b c ', 'a', 'b c '],
  ['a\t b', 'a', 'b'],
  ['a = = b', 'a', '= b'],
  ['a', 'a', ''],
  ['a=b # no comment', 'a', 'b # no comment'],
  ['host\\:80\\ x=b', 'host:80 x', 'b'],
  ['a=\\u00e9\\t\\q\\\\', 'a', 'é\tq\\'],
  ['a=C:\\users', 'a', 'C:\\users'],
  ['a=one, \\\r\n    # two\\\r  !', 'a', 'one, # two!'],
  ['# comment \\\na=b\n! another', 'a', 'b'],
  ['a=b\\', 'a', 'b'],
])('%j is read as Java reads it', (text, key, value) => {
  expect(pairs(text)).toEqual([[key, value]]);
});

test('a property knows its first line, whatever ends the lines', () => {
  expect(parseProperties('#\ra=1\\\r\n2\n\nb=3').map(({ line }) => line)).toEqual([2, 5]);
});

test('any escaped key and value come back', () => {
  const escaped = (text: string) =>
    text.replace(/\W/g, (unit) =>
      /[ -~]/.test(unit) ? `\\${unit}` : `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
    );
  const text = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: 'binary', minLength: 1 }));
  fc.assert(
    fc.property(text, text, fc.constantFrom('=', ':', ' ', ' = \\\n  '), (key, value, separator) => {
      expect(pairs(escaped(key) + separator + escaped(value))).toEqual([[key, value]]);
    }),
  );
});

test('long runs of backslashes and of continued lines take linear time', () => {
  expect(pairs(`a=${'\\'.repeat(500_000)}x${'y\\\n'.repeat(200_000)}`)[0]?.[1]).toHaveLength(450_001);
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseNumber } from '../../../src/extract/values/number.js';
import { localesOf } from '../pages.js';

test.each([
  ['$1,299.50', 1299.5],
  ['1.299,50 €', 1299.5],
  ['1 299,50 kr', 1299.5],
  ['1\u202f299', 1299],
  ["CHF 1'299.50", 1299.5],
  ['₹1,23,456', 123456],
  ['1,234,567', 1234567],
  ['1.234.567', 1234567],
  ['0.125', 0.125],
  ['1234,567', 1234.567],
  ['12,5 %', 12.5],
  ['$.99', 0.99],
  ['1.299⁹⁵ €', 1299.95],
  ['12,⁵⁰ kr', 12.5],
  ['Rs.99', 99],
  ['12,- €', 12],
  ['-$5', -5],
  ['$-5', -5],
  ['−3 °C', -3],
  ['($12.00)', -12],
  ['12.00-', -12],
  ['(12)', 12],
  ['Price - $5', 5],
  ['SKU-123', 123],
  ['1.5e3', 1500],
  ['١٢٣٫٥', 123.5],
  ['In stock (22 available)', 22],
  ['5 m', 5],
  ['80m²', 80],
  ['2kg', 2],
])('%s is %d in any language', (text, value) => {
  expect(parseNumber(text, localesOf())).toEqual({ value });
  expect(parseNumber(text, localesOf('de'))).toEqual({ value });
});

test('one mark before three digits is read by the locale, and never guessed', () => {
  expect(parseNumber('1.299', localesOf('de'))).toEqual({ value: 1299 });
  expect(parseNumber('1.299', localesOf('en'))).toEqual({ value: 1.299 });
  expect(parseNumber('1,299', localesOf('fr'))).toEqual({ value: 1.299 });
  for (const tag of ['', 'zz', 'not a tag', 'fr']) {
    expect(parseNumber('1.299', localesOf(tag))).toMatchObject({ problem: 'ambiguous' });
  }
});

test.each([
  'free',
  '$20 $15',
  '10-20',
  '1.2k',
  '3 million',
  '1.2.3',
  '1,23.4',
  '1½',
  '12345678901234567890',
  '1e999',
  '1,'.repeat(1e6),
])('what is not one exact number is not read as one (%#)', (text) => {
  expect(parseNumber(text, localesOf('en'))).toMatchObject({ problem: 'unreadable' });
});

const TAGS = 'en-US en-IN de de-CH de-AT fr sv es pt-BR pl ru nl ja ar-EG fa he'.split(' ');

test('what Intl writes in a locale is read back in it, and without it is never read as something else', () => {
  const amounts = fc.oneof(fc.integer({ min: -9999, max: 9999 }), fc.integer());
  fc.assert(
    fc.property(fc.constantFrom(...TAGS), amounts, fc.nat(3), fc.boolean(), (tag, amount, places, money) => {
      const value = amount / 10 ** places;
      const style = money ? ({ style: 'currency', currency: 'EUR' } as const) : {};
      const text = value.toLocaleString(tag, {
        ...style,
        minimumFractionDigits: places,
        maximumFractionDigits: places,
      });
      expect(parseNumber(text, localesOf(tag)), text).toEqual({ value });
      const blind = parseNumber(text, localesOf());
      expect(blind, text).toMatchObject('value' in blind ? { value } : { problem: 'ambiguous' });
    }),
    { numRuns: 2000 },
  );
});

test('any text gives a finite number or a reason', () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(..."0123.,' -e$()k") }), (text) => {
      const reading = parseNumber(text, localesOf('de'));
      return 'value' in reading ? Number.isFinite(reading.value) : reading.reason !== '';
    }),
  );
});

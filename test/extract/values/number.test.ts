import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseNumber } from '../../../src/extract/values/number.js';
import { ALL_LOCALES, localesOf } from '../pages.js';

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

test.each([
  ['-kr 6.645', 'da', -6645],
  ['−kr. 12,50', 'da', -12.5],
  ['kr.-20', 'da', -20],
  ['-Rp 5.000', 'id', -5000],
  ['-R 80', 'en', -80],
  ['-Rs. 500', 'en', -500],
  ['- $5.00', 'en', -5],
  ['Discount: - €5', 'en', -5],
  ['－５００円', 'ja', -500],
  ['CHF-5', 'de-CH', -5],
  ['€ 12,50-', 'nl', -12.5],
  ['12,50- EUR', 'de', -12.5],
  ['$(1,200)', 'en', -1200],
  ['(kr 12)', 'nb', -12],
  ['1.5E−3', 'en', 0.0015],
  ['-%5', 'tr', -5],
  ['Price 1 234 €', 'en', 1234],
  ['199:-', 'sv', 199],
  ['T-shirt $5', 'en', 5],
  ['Tea - only 5', 'en', 5],
  ['5-star hotel', 'en', 5],
  ['$5 - free shipping', 'en', 5],
  ['Reviews (1,204)', 'en', 1204],
  ['12 Bewertungen', 'de', 12],
  ['5 min read', 'en', 5],
  ['3 mi away', 'en', 3],
  ['250 ml', 'fr', 250],
  ['5 millimeters', 'en', 5],
  ['60 W', 'en', 60],
  ['1.5 L', 'en', 1.5],
  ['€12 / m²', 'en', 12],
  ['$9.99 a month', 'en', 9.99],
  ['Grand total: $40', 'en', 40],
  ['Half price! $5', 'en', 5],
  ['20 de lei', 'ro', 20],
  ['1,200円', 'ja', 1200],
  ['1 299 kr', 'sv', 1299],
])('%s in %s is %d', (text, tag, value) => {
  expect(parseNumber(text, localesOf(tag))).toEqual({ value });
});

test.each([
  ...[
    '-Foo 5',
    'TOP-10',
    '- 5 apples',
    '--5',
    '+/-5',
    '±5',
    '10-',
    '$10 -',
    'minus 5',
    '▲500',
    '5.00 CR',
    '(1,234)',
    '(31 C)',
    '1.2b',
    '5 eFt',
    '1 and a half',
    '5 %-',
    'L (12)',
    'EUR - 12.50',
    '(5%)',
  ],
  ...[
    '5 тыс. руб.',
    '2,5 млн',
    '3 mil',
    '5 rb',
    '2 jt',
    '12 tys.',
    '5 tkr',
    '40 MSEK',
    'TEUR 12',
    'Mio. € 5',
    '3 mdkr',
  ],
  ...[
    '1.2万円',
    '5천원',
    '3 लाख',
    '2 Cr',
    '₹5 L',
    '£5 m',
    '5m',
    'R$ 2 mi',
    '5 Millionen',
    '$5 (in millions)',
    '2 dozen',
    'elfu 5',
  ],
  ...[
    '3/4',
    '2 ¾',
    '¹⁄₂ 5',
    '10⁻³',
    '2^8',
    '5×10³',
    '√2',
    '<0.5',
    '0xFF',
    '1e-999',
    'Part 12E3',
    'Pack of 2 100 ml bottles',
  ],
])('%s stays text', (text) => {
  expect(parseNumber(text, localesOf('en'))).toHaveProperty('problem');
  if (!text.startsWith('Pack')) expect(parseNumber(text, localesOf())).toHaveProperty('problem');
});

test('whatever Intl writes, in any locale and style, reads back equal or stays text', () => {
  const styles = fc.oneof(
    fc.record({
      style: fc.constant('currency'),
      currency: fc.constantFrom(...Intl.supportedValuesOf('currency')),
      currencyDisplay: fc.constantFrom('symbol', 'narrowSymbol', 'code', 'name'),
      currencySign: fc.constantFrom('standard', 'accounting'),
    }),
    fc.record({
      style: fc.constant('unit'),
      unit: fc.constantFrom(...Intl.supportedValuesOf('unit')),
      unitDisplay: fc.constantFrom('short', 'long'),
    }),
    fc.record({ notation: fc.constant('compact'), compactDisplay: fc.constantFrom('short', 'long') }),
    fc.record({ notation: fc.constantFrom('standard', 'scientific'), signDisplay: fc.constantFrom('auto', 'always') }),
  );
  const amounts = fc.tuple(fc.integer({ min: -9999, max: 9999 }), fc.integer({ min: -3, max: 9 }));
  const runs = 600;
  let converted = 0;
  fc.assert(
    fc.property(fc.constantFrom(...ALL_LOCALES), styles, amounts, (tag, style, [digits, exponent]) => {
      const value = Number(`${digits}e${exponent}`);
      const text = value.toLocaleString(tag, { ...style, maximumSignificantDigits: 15 });
      const reading = parseNumber(text, localesOf(tag));
      if (!('value' in reading)) return;
      converted++;
      expect(reading.value, `${tag}: ${text}`).toBe(value);
    }),
    { numRuns: runs, interruptAfterTimeLimit: undefined },
  );
  expect(converted).toBeGreaterThan(runs * 0.7);
}, 120_000);

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../../src/extract/values/date.js';
import { localesOf } from '../pages.js';

test.each([
  ['2026-03-04', '2026-03-04'],
  ['20260304', '2026-03-04'],
  ['2026年3月4日', '2026-03-04'],
  ['Posted on March 4th, 2026', '2026-03-04'],
  ['4-MAR-2026', '2026-03-04'],
  ['4 Sept. 2026', '2026-09-04'],
  ['4. März 2026', '2026-03-04'],
  ['4 fevrier 2026', '2026-02-04'],
  ['4 mars 2026 à 17h30', '2026-03-04T17:30:00'],
  ['4 mars 2026, 9 h', '2026-03-04T09:00:00'],
  ['4 de marzo de 2026, 17:30 h', '2026-03-04T17:30:00'],
  ['25/12/2026', '2026-12-25'],
  ['12/25/2026 12:05 AM', '2026-12-25T00:05:00'],
  ['May 4, 2026 at 5pm', '2026-05-04T17:00:00'],
  ['2026-03-04T10:20:30.5Z', '2026-03-04T10:20:30.5Z'],
  ['2026-03-04T10:20:30-05:00', '2026-03-04T10:20:30-05:00'],
  ['Wed, 04 Mar 2026 10:20:30 +0100', '2026-03-04T10:20:30+01:00'],
  ['Wed, 04 Mar 2026 10:20:30 GMT', '2026-03-04T10:20:30Z'],
])('%s is %s without a locale', (text, value) => {
  expect(parseDate(text, localesOf())).toEqual({ value });
});

test('day and month are told apart by the locale, and never guessed', () => {
  expect(parseDate('03/04/2026', localesOf('en-US'))).toEqual({ value: '2026-03-04' });
  expect(parseDate('03/04/2026', localesOf('en-GB'))).toEqual({ value: '2026-04-03' });
  expect(parseDate('03/04/2026', localesOf())).toMatchObject({ problem: 'ambiguous' });
  expect(parseDate('03/04/2026', localesOf('ja'))).toMatchObject({ problem: 'ambiguous' });
});

test.each([
  'yesterday',
  'March 2026',
  '03/04/26',
  '31/02/2026',
  '2026-13-01',
  '2026-03-04 25:00',
  '3-4 May 2026',
  'May 3–4, 2026',
  '3 to 4 May 2026',
])('%s is not read as a day', (text) => {
  expect(parseDate(text, localesOf('en'))).toMatchObject({ problem: 'unreadable' });
});

test('a year of another calendar is not taken for a Gregorian one', () => {
  expect(parseDate('4/3/2569', localesOf('th'))).toMatchObject({ problem: 'unreadable' });
});

test('what Intl writes in a locale is read back in it, and without it is never read as another day', () => {
  const tags = 'en-US en-GB de fr es it pt-BR nl sv fi pl cs ru uk tr el hu ca ja ko zh ar-EG hi vi'.split(' ');
  const days = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const months = fc.constantFrom('long', 'short', 'numeric', '2-digit');
  const weekdays = fc.constantFrom('long', 'short', undefined);
  fc.assert(
    fc.property(fc.constantFrom(...tags), days, months, weekdays, (tag, date, month, weekday) => {
      const options = { year: 'numeric', month, day: 'numeric', timeZone: 'UTC' } as const;
      // Vietnamese numbers its weekdays.
      const text = date.toLocaleDateString(tag, tag === 'vi' ? options : { ...options, weekday });
      const value = date.toISOString().slice(0, 10);
      expect(parseDate(text, localesOf(tag)), `${tag} ${text}`).toEqual({ value });
      const blind = parseDate(text, localesOf());
      if ('value' in blind) expect(blind.value, `${tag} ${text}`).toBe(value);
    }),
    { numRuns: 2000 },
  );
});

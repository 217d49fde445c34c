import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseDate } from '../../../src/extract/values/date.js';
import { ALL_LOCALES, localesOf } from '../pages.js';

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

test.each([
  ['5 min read · March 4, 2026', 'en', '2026-03-04'],
  ['3 comments | 4 March 2026', 'en', '2026-03-04'],
  ['Wednesday the 4th of March, 2026', 'en', '2026-03-04'],
  ['1er mars 2026', 'fr', '2026-03-01'],
  ['March 4, 2026 · 5:30 in the evening', 'en', '2026-03-04T17:30:00'],
  ['March 4, 2026 at 12:30 at night', 'en', '2026-03-04T00:30:00'],
  ['March 4, 2026 10:30 by Ann Lee', 'en', '2026-03-04T10:30:00'],
  ['March 4, 2026 10:30 EST', 'en', '2026-03-04T10:30:00'],
  ['March 4, 2026 5:30 p.m. GMT+5:30', 'en', '2026-03-04T17:30:00+05:30'],
  ['Wed Mar 4 10:20:30 CET 2026', '', '2026-03-04T10:20:30'],
  ['2026-03-04 10:20:30-05', '', '2026-03-04T10:20:30-05:00'],
  ['2026-03-04T10:00-12:00', '', '2026-03-04T10:00:00-12:00'],
  ['2026-03-04 10:30 -05:00', '', '2026-03-04T10:30:00-05:00'],
  ['20260304T102030Z', '', '2026-03-04T10:20:30Z'],
  ['Veröffentlicht am 4. März 2026 um 10:30 Uhr', 'de', '2026-03-04T10:30:00'],
  ['12:30 am 4. März 2026', 'de', '2026-03-04T12:30:00'],
  ['4. März 2026, 8 Uhr abends', 'de', '2026-03-04T20:00:00'],
  ['4 de marzo de 2026, 5:30 de la tarde', 'es', '2026-03-04T17:30:00'],
  ['4 de marzo de 2026 a las 9:30', 'es', '2026-03-04T09:30:00'],
  ['4.3.2026 klo 17.30', 'fi', '2026-03-04T17:30:00'],
  ['2026年3月4日 下午3:30', '', '2026-03-04T15:30:00'],
  ['2026年3月4日 午後3時5分', 'ja', '2026-03-04T15:05:00'],
  ['2026. 3. 4. 오후 3:30', 'ko', '2026-03-04T15:30:00'],
  ['٤ مارس ٢٠٢٦ ٣:٣٠ م', 'ar', '2026-03-04T15:30:00'],
])('%s in "%s" is %s', (text, tag, value) => {
  expect(parseDate(text, localesOf(tag))).toEqual({ value });
});

test.each([
  ...['4 March 2026 10:00-12:00', '4 March 2026, 18:30-21:00', '4 March 2026 10:00 - 11:00', '4 March 2026 9-11am'],
  ...[
    '4 March 2026 10:00-12',
    '4 March 2026 10am to 2pm',
    'Feb – 4 March 2026',
    '28 Feb | 4 March 2026',
    '4 March 2026/27',
  ],
  ...[
    '5 comments March 2026',
    'March 2026, 5 comments',
    '5 min read March 4, 2026',
    'Issue 3, No. 4, 2026',
    '2h ago · March 4, 2026',
  ],
  ...[
    '4 March 2026 5:30 tonight',
    '4 March 2026 5:30 ÖS',
    'On the evening of 4 March 2026, 5:30',
    '4 March 2026 17:30 am',
  ],
  ...[
    '4 March 2026 at half past 5pm',
    '2026年3月4日下午5点半',
    '4 March 1200 BC',
    '25/3/2569',
    '04.03.2026',
    '4 March 2026 08:00 -09:00',
    '1404/12/13',
    '4 listopada 2026',
  ],
])('%s stays text', (text) => {
  expect(parseDate(text, localesOf('en'))).toHaveProperty('problem');
});

test('whatever Intl writes, in any locale and style, reads back equal or stays text', () => {
  const sizes = fc.constantFrom('full', 'long', 'medium', 'short');
  const styles = fc.oneof(
    fc.record({ dateStyle: sizes, timeStyle: sizes, hour12: fc.boolean() }, { requiredKeys: ['dateStyle'] }),
    fc.record(
      {
        year: fc.constant('numeric'),
        month: fc.constantFrom('long', 'short', 'numeric'),
        day: fc.constant('numeric'),
        hour: fc.constant('numeric'),
        minute: fc.constant('2-digit'),
        hour12: fc.boolean(),
        weekday: fc.constantFrom('long', 'short'),
        dayPeriod: fc.constantFrom('long', 'short', 'narrow'),
      },
      { requiredKeys: ['year', 'month', 'day', 'hour', 'minute'] },
    ),
  );
  const minutes = fc.integer({ min: 0, max: 60 * 365 * 24 * 60 });
  const runs = 400;
  let converted = 0;
  fc.assert(
    fc.property(fc.constantFrom(...ALL_LOCALES), styles, minutes, (tag, style, minute) => {
      const date = new Date(minute * 60_000);
      const format = new Intl.DateTimeFormat(tag, { ...style, timeZone: 'UTC' });
      const text = format.format(date);
      const range = format.formatRange(date, new Date(date.getTime() + (style.hour ? 2 : 48) * 3_600_000));
      expect(parseDate(range, localesOf(tag)), `${tag}: ${range}`).toHaveProperty('problem');
      const reading = parseDate(text, localesOf(tag));
      if (!('value' in reading)) return;
      converted++;
      const expected = date.toISOString().slice(0, style.hour || style.timeStyle ? 19 : 10);
      expect(reading.value.replace(/(Z|\+00:00)$/, ''), `${tag}: ${text}`).toBe(expected);
    }),
    { numRuns: runs, interruptAfterTimeLimit: undefined },
  );
  expect(converted).toBeGreaterThan(runs * 0.6);
}, 120_000);

import type { Locale, Locales, Reading } from './locale.js';
import { ambiguous, toAsciiDigits, unreadable, wordsOf } from './locale.js';

const MAX_LENGTH = 200;
const TIME =
  /(?:T|(?<![\d:]))(\d{1,2})(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?|(?= ?[ap]\.? ?m\b))(?: ?([ap])\.? ?m\b\.?)?(?: ?(Z\b|(?:(?:GMT|UTC)? ?[+-]\d\d:?\d\d|(?:GMT|UTC)[+-]\d\d?)(?![\d:])|GMT|UTC))?/i;
/** Two days beside a word, as in "3-4 May" and "May 3 to 4": with a month's name, they are no numeric date. */
const RANGE =
  /\d ?(?:[-–/&,]|\p{L}+) ?\d\d?(?:\.|st|nd|rd|th)? \p{L}{3}|\p{L}{3}\.? \d\d? ?(?:[-–/&]|\p{L}+ ) ?\d\d?,? \d{4}/u;
/** Tried for words that neither the page's language nor English knows. */
const OTHER_LANGUAGES = 'de fr es it pt nl sv da nb fi pl cs ro hu tr ru uk el id'.split(' ');

type Day = [year: number, month: number, day: number];

const pad = (value: number | string): string => String(value).padStart(2, '0');

function formatZone(zone: string | undefined): string {
  if (!zone) return '';
  const [, sign, hours = '', minutes = '00'] = /([+-])(\d\d?):?(\d\d)?/.exec(zone) ?? [];
  return sign ? `${sign}${pad(hours)}:${minutes}` : 'Z';
}

function formatTime([, hours, minutes = '00', seconds = '00', fraction, half, zone]: RegExpExecArray):
  | string
  | undefined {
  let hour = Number(hours);
  if (half && hour <= 12) hour = (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
  if (hour > 23 || Number(minutes) > 59 || Number(seconds) > 59) return undefined;
  return `T${pad(hour)}:${minutes}:${seconds}${fraction ? `.${fraction}` : ''}${formatZone(zone)}`;
}

/** The months that the words name in one language, and how many of the words it knows. */
function readNames(words: string[], locale: Locale | undefined): { months: number[]; known: number } {
  const named = words.filter((word) => locale?.months.has(word));
  if (!locale || named.length === 0) return { months: [], known: 0 };
  // In Spanish, "mar" is both Tuesday and March.
  const certain = named.filter((word) => !locale.weekdays.has(word));
  return {
    months: (certain.length > 0 ? certain : named).map((word) => locale.months.get(word) as number),
    known: words.filter((word) => locale.months.has(word) || locale.weekdays.has(word)).length,
  };
}

/** By the language that knows most of the words. In a tie the page's comes first, then English. */
function findMonth(words: string[], locales: Locales): Reading<number> {
  // British English alone has "Sept".
  const likely = [locales.own(), locales.named('en'), locales.named('en-GB')].map((locale) => readNames(words, locale));
  const explained = likely.some(({ known }) => known === words.length);
  const others = explained ? [] : OTHER_LANGUAGES.map((tag) => readNames(words, locales.named(tag)));
  const most = Math.max(...[...likely, ...others].map(({ known }) => known));
  const best = likely.find(({ known }) => known === most);
  const months = best?.months ?? others.flatMap((names) => (names.known === most ? names.months : []));
  const [value] = months;
  if (value === undefined) return unreadable('it names no month');
  return months.every((month) => month === value) ? { value } : ambiguous('it may name more than one month');
}

function orderNumbers([a, b, c]: Day, yearFirst: boolean, locales: Locales): Reading<Day> {
  if (yearFirst) return { value: [a, b, c] };
  const order = a > 12 || a === b ? 'dmy' : b > 12 ? 'mdy' : locales.own()?.order;
  if (order === 'dmy') return { value: [c, b, a] };
  return order === 'mdy' ? { value: [c, a, b] } : ambiguous('the day or the month may come first');
}

function findDay(text: string, locales: Locales): Reading<Day> {
  const numbers = /^(\d{4})(\d\d)(\d\d)$/.exec(text.trim())?.slice(1) ?? text.match(/\d+/g) ?? [];
  if (numbers.length < 2 || numbers.length > 3) return unreadable('it is not one day, month and year');
  const yearAt = numbers.findIndex((digits) => digits.length === 4);
  if (yearAt < 0) return unreadable('it has no year of four digits');
  if (
    !/\d{4}-\d\d-\d\d/.test(text) &&
    locales.own()?.gregorian === false &&
    Math.abs(Number(numbers[yearAt]) - 2000) > 200
  ) {
    return unreadable('its year is not of the Gregorian calendar');
  }
  if (numbers.length === 3) {
    if (yearAt === 1) return unreadable('its year is in the middle');
    if (RANGE.test(text) && 'value' in findMonth(wordsOf(text), locales)) return unreadable('it is more than one day');
    return orderNumbers(numbers.map(Number) as Day, yearAt === 0, locales);
  }
  const month = findMonth(wordsOf(text), locales);
  return 'value' in month ? { value: [Number(numbers[yearAt]), month.value, Number(numbers[1 - yearAt])] } : month;
}

/** ISO 8601, with a time and an offset where the text gives them. This machine's time zone plays no part. */
export function parseDate(written: string, locales: Locales): Reading<string> {
  if (written.length > MAX_LENGTH) return unreadable('it is too long');
  const text = toAsciiDigits(written)
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    // French and Portuguese write 17h30, or 17 h.
    .replace(/(?<![\d:.])(\d\d?) ?h(?: ?(\d\d))?(?![\p{L}\d])/u, (_, hours, minutes = '00') => `${hours}:${minutes}`);
  const clock = TIME.exec(text);
  const time = clock ? formatTime(clock) : '';
  if (time === undefined) return unreadable('there is no such time');
  const found = findDay(clock ? text.replace(clock[0], ' ') : text, locales);
  if (!('value' in found)) return found;
  const [year, month, day] = found.value;
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCFullYear() !== year || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) {
    return unreadable('there is no such day');
  }
  return { value: date.toISOString().slice(0, 10) + time };
}

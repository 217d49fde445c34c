import { SUPERSCRIPTS } from '../dom/text.js';
import type { Locales, Reading } from './locale.js';
import { ambiguous, toAsciiDigits, unreadable } from './locale.js';

const MAX_LENGTH = 1000;
/** A space or an apostrophe is part of a number only in front of a group of three digits. */
const NUMBER = /(?:\d+|(?<![\p{L}.,])(?=[.,]\d))(?:[.,]\d+|[ '’]\d{3}(?!\d))*(?:e[+-]?\d+)?/giu;
/** Thousands, or the lakhs and crores of India. */
const GROUPED = /^[1-9]\d{0,2}(?:(?:_\d{3})+|(?:_\d{2})+_\d{3})$/;
const SCALE =
  /^(?:m(?![\p{L}²³/])| ?(?:[kKM]|B|bn|mn|[Mm]io|[Mm]rd|[Tt]sd|thousand|lakhs?|crores?)(?![\p{L}])| ?(?:[MmBb]illi[oa]|[Tt]rillio|[万萬億亿]))/u;
const FRACTION = /[¼-¾⅐-⅞]/;
const RAISED = new RegExp(`^( ?[.,]? ?)([${SUPERSCRIPTS}]+)`);

function isNegative(before: string, after: string): boolean {
  // A hyphen after a word, as in SKU-123, and a dash between spaces are not signs.
  if (/(?:^|[\s(:\p{Sc}])[-–]$|− ?$|^[-–] $/u.test(before)) return true;
  if (/(?:^|\s)[-−–](?:[A-Z]{0,3}\p{Sc}|[A-Z]{3}) ?$/u.test(before)) return true;
  const code = /\b([A-Z]{3})-$/.exec(before)?.[1];
  if (code && Intl.supportedValuesOf('currency').includes(code)) return true;
  // Accounts write a loss as ($12.00) or 12.00-, but "(12)" is as often a count of reviews.
  return (
    (/^\(/.test(before) && /\)$/.test(after) && /\p{Sc}/u.test(before + after)) || /^[-−](?: ?\p{Sc})?$/u.test(after)
  );
}

/** The offset of the decimal mark, or the length when there is none. */
function findDecimalMark(digits: string, locales: Locales): Reading<number> {
  const marks: string[] = digits.match(/\D/g) ?? [];
  const last = marks.at(-1);
  if ((last !== '.' && last !== ',') || marks.indexOf(last) < marks.length - 1) return { value: digits.length };
  if (!/^[1-9]\d{0,2}[.,]\d{3}$/.test(digits)) return { value: digits.lastIndexOf(last) };
  const locale = locales.own();
  if (locale?.decimal === last) return { value: digits.indexOf(last) };
  if (locale?.groups.includes(last)) return { value: digits.length };
  return ambiguous(
    `"${last}" may mark thousands or decimals${locale ? `, and ${locale.tag} uses it for neither` : ''}`,
  );
}

/** Two raised digits behind a price are its cents. Others may be a power or a footnote. */
function readCents([, mark = '', raised = '']: RegExpExecArray, text: string): string | undefined {
  if (raised.length !== 2 || (mark.trim() === '' && !/\p{Sc}/u.test(text))) return undefined;
  return [...raised].map((digit) => SUPERSCRIPTS.indexOf(digit)).join('');
}

/** The one number in a text, whatever currency or unit stands around it. */
export function parseNumber(written: string, locales: Locales): Reading<number> {
  if (written.length > MAX_LENGTH) return unreadable('it is too long');
  const text = toAsciiDigits(written)
    .replace(/\p{Cf}/gu, '')
    .replace(/\s+/g, ' ')
    .replace(/[٫．]/g, '.')
    .replace(/٬/g, "'")
    .replace(/，/g, ',')
    .trim();
  const [match, second] = text.matchAll(NUMBER);
  if (!match) return unreadable('it has no digits');
  if (second || FRACTION.test(text)) return unreadable('it holds more than one number');
  const before = text.slice(0, match.index);
  const after = text.slice(match.index + match[0].length);
  if (SCALE.test(after)) return unreadable('it may be in thousands or millions');

  const [digits = '', exponent = '0'] = match[0].split(/e/i);
  const raised = RAISED.exec(after);
  const cents = raised && readCents(raised, text);
  if (cents === undefined) return unreadable('its raised digits may be cents, a power or a footnote');
  const mark = cents ? { value: digits.length } : findDecimalMark(digits, locales);
  if (!('value' in mark)) return mark;
  const whole = digits.slice(0, mark.value);
  const fraction = cents ?? digits.slice(mark.value + 1);
  const separators = new Set(whole.match(/\D/g));
  if (separators.size > 1 || (separators.size === 1 && !GROUPED.test(whole.replace(/\D/g, '_')))) {
    return unreadable('its digits are not grouped as a number');
  }
  const value = Number(`0${whole.replace(/\D/g, '')}.${fraction}0e${exponent}`);
  if (!Number.isFinite(value) || (exponent === '0' && value > Number.MAX_SAFE_INTEGER)) {
    return unreadable('it has more digits than a number keeps');
  }
  return { value: value !== 0 && isNegative(before, after) ? -value : value };
}

/** What Intl knows of the way in which a language writes numbers and dates. */
export interface Locale {
  tag: string;
  decimal: string;
  /** The marks between thousands: money may have its own. */
  groups: string[];
  /** The order of a numeric date, such as `dmy`. */
  order: string;
  /** False where years are counted from another epoch, as in Thai. */
  gregorian: boolean;
  /** From folded names and abbreviations to 1 to 12. */
  months: ReadonlyMap<string, number>;
  weekdays: ReadonlySet<string>;
}

/** A converted value, or why the text has none. */
export type Reading<Value> = { value: Value } | { problem: 'ambiguous' | 'unreadable'; reason: string };

export const unreadable = (reason: string): Reading<never> => ({ problem: 'unreadable', reason });
export const ambiguous = (reason: string): Reading<never> => ({ problem: 'ambiguous', reason });

/** The letters and marks of a word, in lower case and without Latin accents. */
export function wordsOf(text: string): string[] {
  const folded = text.normalize('NFD').replace(/[\u0300-\u036f]/g, '');
  return folded.toLowerCase().match(/[\p{L}\p{M}]+/gu) ?? [];
}

/** Unicode keeps each script's digits together, from 0 to 9. */
export function toAsciiDigits(text: string): string {
  return text.replace(/(?![0-9])\p{Nd}/gu, (digit) => {
    let value = 0;
    while (/\p{Nd}/u.test(String.fromCodePoint((digit.codePointAt(0) as number) - value - 1))) value++;
    return String(value % 10);
  });
}

function namesOf(tag: string, part: 'month' | 'weekday', dates: number[]): Map<string, number> {
  const names = new Map<string, number>();
  const shared = new Set<string>();
  for (const width of ['long', 'short'] as const) {
    // Slavic and Baltic months are inflected beside a day.
    for (const beside of [{}, { day: 'numeric' } as const]) {
      const format = new Intl.DateTimeFormat(tag, { [part]: width, ...beside, timeZone: 'UTC', calendar: 'gregory' });
      dates.forEach((date, index) => {
        for (const word of wordsOf(format.formatToParts(date).find(({ type }) => type === part)?.value ?? '')) {
          if ((names.get(word) ?? index + 1) !== index + 1) shared.add(word);
          names.set(word, index + 1);
        }
      });
    }
  }
  // Such as the Catalan "de", which is part of several names.
  for (const word of shared) names.delete(word);
  return names;
}

/** Nothing for a tag that is malformed or unknown: Intl would answer with this machine's locale. */
export function loadLocale(tag: string): Locale | undefined {
  try {
    if (Intl.DateTimeFormat.supportedLocalesOf(tag).length === 0) return undefined;
  } catch {
    return undefined;
  }
  const marks = (wanted: string) =>
    [{}, { style: 'currency', currency: 'EUR' } as const]
      .flatMap((style) => new Intl.NumberFormat(tag, { ...style, numberingSystem: 'latn' }).formatToParts(1234567.5))
      .flatMap(({ type, value }) => (type === wanted ? value : []));
  const date = new Intl.DateTimeFormat(tag);
  const parts = date.formatToParts(0).filter(({ type }) => type === 'day' || type === 'month' || type === 'year');
  const months = Array.from({ length: 12 }, (_, month) => Date.UTC(2001, month, 15));
  const weekdays = Array.from({ length: 7 }, (_, day) => Date.UTC(2001, 0, day + 1));
  return {
    tag,
    decimal: marks('decimal')[0] ?? '',
    groups: marks('group'),
    order: parts.map(({ type }) => type[0]).join(''),
    gregorian: date.resolvedOptions().calendar === 'gregory',
    months: namesOf(tag, 'month', months),
    weekdays: new Set(namesOf(tag, 'weekday', weekdays).keys()),
  };
}

/** The locale in force, asked for only when a value needs it, and any other by its tag. */
export interface Locales {
  own(): Locale | undefined;
  named(tag: string): Locale | undefined;
}

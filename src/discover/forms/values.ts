// Values for empty fields. They never vary, since a request's body is part of its duplicate key.
import type { Control } from './control.js';
import { sampleOf } from './pattern.js';

/** An input type whose values lie on a line, as HTML defines `min`, `max` and `step` for it. */
interface Scale {
  /** NaN for what is not a value of this type. */
  parse(text: string): number;
  format(value: number): string;
  preferred: string;
  defaultStep: number;
  /** What a `step` of 1 is worth. */
  unit: number;
}

const DAY = 86_400_000;
const WEEK = 7 * DAY;
const MAX_LENGTH = 4096;

const iso = (time: number): string => new Date(time).toJSON() ?? '';
const withoutZeroSeconds = (time: string): string => time.replace(/Z$/, '').replace(/(:00)?\.000$/, '');
const utc = (shape: RegExp, text: string, full: string): number => (shape.test(text) ? Date.parse(full) : Number.NaN);

/** Weeks are counted from the Monday of 1970-W01, whose Thursday is day 0. */
const firstWeekOf = (year: number): number => Math.ceil(Date.UTC(year, 0, 1) / WEEK);

const NUMBER: Scale = {
  parse: (text) => (/^-?(\d+(\.\d+)?|\.\d+)(e[-+]?\d+)?$/i.test(text) ? Number(text) : Number.NaN),
  format: (value) => String(Number(value.toPrecision(15))),
  preferred: '1',
  defaultStep: 1,
  unit: 1,
};

const SCALES: Record<string, Scale> = {
  number: NUMBER,
  range: NUMBER,
  date: {
    parse: (text) => utc(/^\d{4}-\d\d-\d\d$/, text, text),
    format: (time) => iso(time).slice(0, 10),
    preferred: '2024-01-15',
    defaultStep: 1,
    unit: DAY,
  },
  month: {
    parse: (text) => (/^\d{4}-\d\d$/.test(text) ? (+text.slice(0, 4) - 1970) * 12 + +text.slice(5) - 1 : Number.NaN),
    format: (months) => iso(Date.UTC(1970, months)).slice(0, 7),
    preferred: '2024-01',
    defaultStep: 1,
    unit: 1,
  },
  week: {
    parse: (text) => (/^\d{4}-W\d\d$/.test(text) ? firstWeekOf(+text.slice(0, 4)) + +text.slice(6) - 1 : Number.NaN),
    format(weeks) {
      const year = new Date(weeks * WEEK).getUTCFullYear();
      return `${year}-W${String(weeks - firstWeekOf(year) + 1).padStart(2, '0')}`;
    },
    preferred: '2024-W03',
    defaultStep: 1,
    unit: 1,
  },
  time: {
    parse: (text) => utc(/^\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/, text, `1970-01-01T${text}Z`),
    format: (time) => withoutZeroSeconds(iso(time).slice(11)),
    preferred: '12:00',
    defaultStep: 60,
    unit: 1000,
  },
  'datetime-local': {
    parse: (text) => utc(/^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d{1,3})?)?$/, text, `${text.replace(' ', 'T')}Z`),
    format: (time) => withoutZeroSeconds(iso(time)),
    preferred: '2024-01-15T12:00',
    defaultStep: 60,
    unit: 1000,
  },
};

/** What is written before, repeated or cut to the length, and written after. The first that fits is taken. */
const TEXTS: Record<string, [string, string, string][]> = {
  email: [
    ['', 'dragline', '@example.com'],
    ['', 'd', '@e.test'],
    ['', 'd', '@e'],
  ],
  url: [
    ['https://example.com/', 'dragline', ''],
    ['http://', 'e', ''],
  ],
  tel: [['', '2025550100', '']],
  password: [['', 'Dragline-1', '']],
};

/** A value that the control's type, `min`, `max`, `step`, `minlength`, `maxlength` and plain `pattern` allow. */
export function generateValue({ type, attributes }: Control): string {
  if (type === 'color') return '#000000';
  if (type === 'file') return 'dragline.txt';
  const scale = SCALES[type];
  if (scale) return onScale(scale, type === 'range' ? { min: '0', max: '100', ...attributes } : attributes);
  const sample = type === 'email' || type === 'url' ? undefined : sampleOf(attributes.pattern, lengthsOf(attributes));
  if (sample) return sample;
  const digits = attributes.inputmode === 'numeric' || attributes.inputmode === 'decimal';
  return ofLength(TEXTS[type] ?? [['', digits ? '1' : 'dragline', '']], attributes);
}

/** Whether a browser would keep the value: it empties a number or a date that it cannot read. */
export function isReadable({ type, value }: Control): boolean {
  if (type === 'color') return /^#[\da-f]{6}$/i.test(value);
  return !Number.isNaN(SCALES[type]?.parse(value));
}

function onScale(scale: Scale, attributes: Control['attributes']): string {
  const read = (text = ''): number | undefined => [scale.parse(text)].find(Number.isFinite);
  const min = read(attributes.min);
  const max = read(attributes.max) ?? Number.POSITIVE_INFINITY;
  const clamped = Math.max(Math.min(scale.parse(scale.preferred), max), min ?? Number.NEGATIVE_INFINITY);
  if (attributes.step?.toLowerCase() === 'any') return scale.format(clamped);
  const written = NUMBER.parse(attributes.step ?? '');
  const step = (written > 0 && Number.isFinite(written) ? written : scale.defaultStep) * scale.unit;
  const base = min ?? 0;
  // The margin keeps 0.3 / 0.1 from being rounded down to 2.
  return scale.format(base + Math.floor((clamped - base) / step + 1e-9) * step);
}

function lengthsOf(attributes: Control['attributes']): { min: number; max: number } {
  const read = (text = ''): number | undefined => [Number.parseInt(text, 10)].find((length) => length >= 0);
  const min = Math.min(read(attributes.minlength) ?? 0, MAX_LENGTH);
  const max = read(attributes.maxlength) ?? Number.POSITIVE_INFINITY;
  return { min, max };
}

function ofLength(shapes: [string, string, string][], attributes: Control['attributes']): string {
  const { min, max } = lengthsOf(attributes);
  for (const [before, word, after] of shapes) {
    const fixed = before.length + after.length;
    if (fixed < max) return before + word.padEnd(min - fixed, word).slice(0, max - fixed) + after;
  }
  return '';
}

// What is checked of a submitted configuration before the schema sees it, since validation itself takes time.
import { unescape as percentDecode } from 'node:querystring';
import { referencesIn } from '../../config/secrets.js';
import { UsageError } from '../../model/errors.js';
import { forbidden } from './allowed.js';

const MAX_STARTS = 5000;
const MAX_VALUES = 2000;
const MAX_DEPTH = 12;
const MAX_TEXT = 8192;
const MAX_TOTAL_TEXT = 65_536;

export function pastLimit(what: string): UsageError {
  return new UsageError('past-limit', `The API takes no configuration with ${what}.`, {
    hint: 'Ask for less, or put the run in the configuration of the service.',
  });
}

/** The log-in in a URL loses its tabs, line breaks and percent-encoding before references are filled in. */
function refuseReferences(text: string): void {
  const [reference] = referencesIn(text.includes('@') ? percentDecode(text.replace(/[\t\n\r]/g, '')) : text);
  if (reference) throw forbidden(`${reference} would read the environment of the service.`, 'Give the value itself.');
}

/** Refuses what is too large, too deep, or refers to the environment. */
export function checkBounds({ start = [], ...rest }: Record<string, unknown>): void {
  let values = 0;
  let characters = 0;

  function walk(value: unknown, depth: number): void {
    if (depth > MAX_DEPTH) throw pastLimit(`more than ${MAX_DEPTH} levels`);
    values++;
    if (typeof value === 'string') {
      if (value.length > MAX_TEXT) throw pastLimit(`a text of more than ${MAX_TEXT} characters`);
      characters += value.length;
      refuseReferences(value);
    } else if (typeof value === 'object' && value !== null) {
      if (!Array.isArray(value)) for (const key of Object.keys(value)) walk(key, depth);
      for (const inner of Object.values(value)) walk(inner, depth + 1);
    }
  }

  walk(rest, 0);
  if (values > MAX_VALUES) throw pastLimit(`more than ${MAX_VALUES} names and values`);
  if (characters > MAX_TOTAL_TEXT) throw pastLimit(`more than ${MAX_TOTAL_TEXT} characters besides its start URLs`);
  values = 0;
  walk(start, 0);
  if (values > MAX_STARTS + 1) throw pastLimit(`more than ${MAX_STARTS} start URLs`);
}

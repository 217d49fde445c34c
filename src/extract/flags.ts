import type { Field, FieldOptions, RecipeInput } from '../config/sections/scrape.js';
import { UsageError } from '../model/errors.js';
import { expand } from './query.js';

export interface ScrapeFlags {
  each?: string | undefined;
  /** Each is `name[:type]=SEL[@attr]`. */
  field?: string[] | undefined;
  follow?: string[] | undefined;
  table?: string | undefined;
  from?: RecipeInput['from'];
  key?: string[] | undefined;
}

const FIELD = /^([^=[]+?)(?::(text|url|number|date|boolean))?\s*=(.*)$/s;
/** A name may hold a colon, as `og:title` does, but these are meant as types. */
const OTHER_TYPE = /:(?:int|integer|float|double|decimal|num|str|string|bool|datetime)$/i;

/** `inData` says that the items are JSON values or table rows. */
function parseFields(flags: string[], inData: boolean): Record<string, Field> {
  const fields = new Map<string, Field>();
  for (const flag of flags) {
    const [, name, type, selector] = FIELD.exec(flag)?.map((part: string | undefined) => part?.trim()) ?? [];
    if (!name || !selector) {
      throw new UsageError('bad-field', `--field ${flag} is not a name and a selector.`, {
        hint: 'Write it like --field title=h2 or --field link=a@href.',
      });
    }
    if (!type && OTHER_TYPE.test(name)) {
      throw new UsageError('bad-field', `--field ${flag} has an unknown type.`, {
        hint: 'The types are text, url, number, date and boolean.',
      });
    }
    if (fields.has(name)) throw new UsageError('bad-field', `--field names "${name}" twice.`, { hint: 'Rename one.' });
    fields.set(name, type ? { ...expand(selector, inData), type: type as FieldOptions['type'] } : selector);
  }
  return Object.fromEntries(fields);
}

/** The settings that the flags of `scrape` stand for. What no flag gives is left out, so that a file's value stays. */
export function recipesFromFlags({ each, field = [], follow = [], table, from, key }: ScrapeFlags): {
  follow?: string[];
  scrape?: RecipeInput[];
} {
  const inData = (table ?? from) !== undefined || Boolean(each?.trim().startsWith('$'));
  const recipe: RecipeInput = {
    ...(each !== undefined && { each }),
    ...(table !== undefined && { table }),
    ...(from !== undefined && { from }),
    ...(key !== undefined && { key }),
    ...(field.length > 0 && { fields: parseFields(field, inData) }),
  };
  return { ...(follow.length > 0 && { follow }), ...(Object.keys(recipe).length > 0 && { scrape: [recipe] }) };
}

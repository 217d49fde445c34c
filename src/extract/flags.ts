import type { Field, RecipeInput } from '../config/sections/scrape.js';
import { UsageError } from '../model/errors.js';

export interface ScrapeFlags {
  each?: string | undefined;
  /** Each is `name=SEL[@attr]`. */
  field?: string[] | undefined;
  follow?: string[] | undefined;
  table?: string | undefined;
  from?: RecipeInput['from'];
  key?: string[] | undefined;
}

function parseFields(flags: string[]): Record<string, Field> {
  const fields = new Map<string, Field>();
  for (const flag of flags) {
    const [name, selector] =
      /^([^=[]+)=(.*)$/s
        .exec(flag)
        ?.slice(1)
        .map((part) => part.trim()) ?? [];
    if (!name || !selector) {
      throw new UsageError('bad-field', `--field ${flag} is not a name and a selector.`, {
        hint: 'Write it like --field title=h2 or --field link=a@href.',
      });
    }
    if (fields.has(name)) throw new UsageError('bad-field', `--field names "${name}" twice.`, { hint: 'Rename one.' });
    fields.set(name, selector);
  }
  return Object.fromEntries(fields);
}

/** The settings that the flags of `scrape` stand for. What no flag gives is left out, so that a file's value stays. */
export function recipesFromFlags({ each, field = [], follow = [], table, from, key }: ScrapeFlags): {
  follow?: string[];
  scrape?: RecipeInput[];
} {
  const recipe: RecipeInput = {
    ...(each !== undefined && { each }),
    ...(table !== undefined && { table }),
    ...(from !== undefined && { from }),
    ...(key !== undefined && { key }),
    ...(field.length > 0 && { fields: parseFields(field) }),
  };
  return { ...(follow.length > 0 && { follow }), ...(Object.keys(recipe).length > 0 && { scrape: [recipe] }) };
}

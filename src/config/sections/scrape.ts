import * as z from 'zod';
import { oneOrMany } from '../values.js';

const selector = z.string().trim().min(1, 'expected a selector');

function isLocale(tag: string): boolean {
  try {
    return Intl.NumberFormat.supportedLocalesOf(tag).length > 0;
  } catch {
    return false;
  }
}

const locale = z
  .string()
  .transform((tag) => tag.replaceAll('_', '-'))
  .refine(isLocale, 'expected a known language tag, such as de or en-GB')
  .optional()
  .describe("The locale for ambiguous numbers and dates. By default, the page's language is used.");

const fieldOptions = z.strictObject({
  css: selector.optional().describe('A CSS selector, inside the item.'),
  xpath: selector.optional().describe('An XPath expression, from the item.'),
  from: z
    .enum(['url', 'json-ld', 'opengraph', 'markdown'])
    .optional()
    .describe("A value that needs no selector: the page's URL, its JSON-LD nodes, its OpenGraph tags, or Markdown."),
  attr: z.string().min(1).optional().describe('Takes this attribute in place of the text.'),
  html: z.enum(['inner', 'outer']).optional().describe('Takes markup in place of the text.'),
  json: selector.optional().describe('A JSON path, into the item or into the JSON text that was selected.'),
  regex: z.string().min(1).optional().describe('Keeps the first group of a match, or the whole match.'),
  type: z.enum(['text', 'url', 'number', 'date', 'boolean']).optional().describe('What the value is converted to.'),
  locale,
  list: z.boolean().optional().describe('Takes every match, not only the first.'),
  required: z.boolean().optional().describe('Drops the item, with a warning, when this field is empty.'),
  default: z.json().optional().describe('The value of the field when nothing is found.'),
});

export interface FieldOptions extends z.output<typeof fieldOptions> {
  fields?: Fields | undefined;
}

/** A string is the shorthand `SEL[@attr]`. */
export type Field = string | FieldOptions;
export type Fields = Record<string, Field>;

const field: z.ZodType<Field, Field> = z.union([
  selector,
  fieldOptions.extend({
    get fields() {
      return z.record(z.string(), field).optional().describe('Makes the value an object with these fields.');
    },
  }),
]);

const fields = z.record(z.string(), field);

const follow = oneOrMany(field).default([]);

const recipe = z.strictObject({
  name: z.string().min(1).optional().describe('Names the items in the database and the summary.'),
  url: oneOrMany(z.string().min(1)).default([]).describe('Limits the recipe to pages whose URL matches a pattern.'),
  each: field.optional().describe('Selects the items; without it, the page is one item.'),
  table: selector.optional().describe('Selects tables, and makes an item of each row.'),
  from: z
    .enum(['json-ld', 'opengraph', 'markdown'])
    .optional()
    .describe("Items that need no selectors: each JSON-LD node, the OpenGraph tags, or the page's main text."),
  fields: fields.optional().describe('The fields of an item, by name.'),
  detail: z
    .strictObject({
      link: field.describe("Selects the link to the item's own page."),
      fields: fields.describe('Fields that are read from that page.'),
    })
    .optional()
    .describe('Adds fields from a page that the item links to.'),
  key: oneOrMany(z.string()).default([]).describe('The fields that identify an item; duplicates are dropped.'),
  follow: follow.describe('Selects links to follow from the pages of this recipe.'),
  locale,
});

export const scrapeShape = {
  follow: follow.describe('Selects links to follow from every page, such as the next page of a pagination.'),
  scrape: oneOrMany(recipe)
    .default([])
    .describe('Scraping recipes: which items to extract from pages, and their fields.'),
};

export type Recipe = z.output<typeof recipe>;
export type RecipeInput = z.input<typeof recipe>;
export type ScrapeSettings = z.output<z.ZodObject<typeof scrapeShape>>;

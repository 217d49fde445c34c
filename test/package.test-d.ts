import type { Cheerio, CheerioAPI } from 'cheerio';
import type { Element } from 'domhandler';
import { Spider } from 'dragline';
import { expectTypeOf } from 'vitest';

// A program that has cheerio can hand selections to code that is written for it.
new Spider().onHtml('a', (element, page) => {
  const selections: [Cheerio<Element>, CheerioAPI] = [element, page.$];
  expectTypeOf(page.$).not.toBeAny();
  page.submit(selections[1]('form'));
});

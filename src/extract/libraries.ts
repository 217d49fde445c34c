// Most scrapes need neither of these. They load on first use, by `require`, so that a page can be queried without `await`.
import { createRequire } from 'node:module';
import type * as Cheerio from 'cheerio/slim';
import type Turndown from 'turndown';

const require = createRequire(import.meta.url);

export const cheerio = (): typeof Cheerio => require('cheerio/slim');
export const turndown = (): typeof Turndown => require('turndown');

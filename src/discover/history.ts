// Lists of the pages that this visitor has just seen: a wiki's trail, a shop's "recently viewed". They follow the order
// of the crawl, which differs from run to run, so they are no part of what a page says.
import type { Link } from '../model/link.js';
import { FOR_LINKS } from './html/attributes.js';
import { scanHtml } from './html/scanner.js';
import type { Range } from './html/tag.js';
import { VisibleText } from './html/visible-text.js';
import type { Document } from './source.js';

const CLUE = /trace|recently[-_]?v|browsing[-_]?history/gi;
const NAMED_AS_HISTORY = /(?:^|[\s_-])(?:recently[-_]?(?:viewed|visited)|browsing[-_]?history)/i;
const START_TAG = /^<([a-z][\w-]*)\s[^<>]*/i;
const CLASS_OR_ID = /\s(?:class|id)\s*=\s*(?:"([^"]*)|'([^']*)|(\S+))/gi;
/** How far before a clue its tag may start, and how far before a trail the word "breadcrumb" may stand. */
const NEAR = 300;
/** An element that is longer holds more than the list. */
const LONGEST = 20_000;
const MOST_CLUES = 200;

function isHistory(html: string, start: number, tag: string): boolean {
  const names = Array.from(tag.matchAll(CLASS_OR_ID), (match) => match[1] ?? match[2] ?? match[3]).join(' ');
  if (/^<(?:html|body|main|article)\s/i.test(tag)) return false;
  // Anywhere else, a trace is a stack's.
  const isTrail =
    /(?:^|\s)trace(?:\s|$)/.test(names) && /breadcrumb/i.test(html.slice(Math.max(0, start - NEAR), start + NEAR));
  return isTrail || NAMED_AS_HISTORY.test(names);
}

function elementAt(html: string, start: number, name: string): Range | undefined {
  const rest = html.slice(start, start + LONGEST);
  let depth = 0;
  for (const { 0: tag, index } of rest.matchAll(new RegExp(`</?${name}(?![\\w-])[^<>]*>`, 'gi'))) {
    depth += tag[1] === '/' ? -1 : 1;
    if (depth > 0) continue;
    // One with the page's heading in it is the page's subject.
    return /<h1/i.test(rest.slice(0, index)) ? undefined : { start, end: start + index + tag.length };
  }
  return undefined;
}

function findHistory(html: string): Range[] {
  const ranges: Range[] = [];
  let clues = 0;
  for (const { index } of html.matchAll(CLUE)) {
    if (++clues > MOST_CLUES) break;
    const start = html.lastIndexOf('<', index);
    const [tag = '', name = ''] = START_TAG.exec(html.slice(start, index + NEAR)) ?? [];
    if (start + tag.length <= index || start < (ranges.at(-1)?.end ?? 0) || !isHistory(html, start, tag)) continue;
    const range = elementAt(html, start, name);
    if (range) ranges.push(range);
  }
  return ranges;
}

export function withoutHistory(html: string): string {
  return findHistory(html).reduceRight((rest, { start, end }) => rest.slice(0, start) + rest.slice(end), html);
}

/** Gives the source `history` to links that are in one alone, and returns the hash of the text without it, if there is one. */
export function setHistoryApart(document: Document, links: Link[]): number | undefined {
  const { headers, body, markup, base, mediaType } = document;
  // A file on a disk is the same for every visitor, and so is spared the search.
  const ranges = headers['last-modified'] ? [] : findHistory(markup.latin1);
  if (ranges.length === 0) return undefined;

  const xml = mediaType !== 'text/html';
  const [inside, outside] = [new Set<string>(), new Set<string>()];
  for (const tag of scanHtml(body, { wanted: FOR_LINKS, xml }).tags) {
    const urls = ranges.some(({ start, end }) => tag.start >= start && tag.start < end) ? inside : outside;
    for (const name of ['href', 'src']) {
      const href = markup.attribute(tag, name);
      if (href && !href.startsWith('#')) urls.add(URL.parse(href, base.href)?.href.replace(/#.*/, '') ?? '');
    }
  }
  for (const link of links) if (inside.has(link.url) && !outside.has(link.url)) link.source = 'history';

  const rest = Buffer.from(withoutHistory(document.text));
  const text = new VisibleText(rest, xml);
  scanHtml(rest, { wanted: FOR_LINKS, xml, text });
  return text.summary().hash;
}

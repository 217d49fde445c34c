import type { Tag } from './html/scanner.js';
import type { Document } from './source.js';

/** Directives that take a value. Any other name before a colon is a crawler's. */
const TAKES_VALUE = /^(?:max-|unavailable_after)/;

/** Whether a response asks that none of its links be followed. */
export function asksNofollow(document: Document): boolean {
  return asks(/\b(?:nofollow|none)\b/, document, document.markup.scan.tags);
}

/** Whether a response asks, in its headers or in one of these tags, to be kept out of search engines. */
export function asksNoindex(document: Document, tags: Tag[]): boolean {
  return asks(/\b(?:noindex|none)\b/, document, tags);
}

/** By X-Robots-Tag or `<meta name="robots">`. */
function asks(wish: RegExp, { headers, markup }: Document, tags: Tag[]): boolean {
  return (
    says(wish, headers['x-robots-tag'] ?? '') ||
    tags.some(
      (tag) =>
        tag.name === 'meta' &&
        /^(?:robots|dragline)$/.test(markup.keyword(tag, 'name')) &&
        says(wish, markup.keyword(tag, 'content')),
    )
  );
}

function says(wish: RegExp, directives: string): boolean {
  if (directives === '') return false;
  let forUs = true;
  for (const directive of directives.toLowerCase().split(',')) {
    const [, name = '', rest = directive] = /^\s*([a-z][\w-]*):(.*)/.exec(directive) ?? [];
    if (TAKES_VALUE.test(name)) continue;
    if (name) forUs = name === 'dragline';
    if (forUs && wish.test(rest)) return true;
  }
  return false;
}

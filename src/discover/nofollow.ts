import type { Document } from './source.js';

/** Directives that take a value. Any other name before a colon is a crawler's. */
const TAKES_VALUE = /^(?:max-|unavailable_after)/;

/** Whether a response asks that none of its links be followed, by X-Robots-Tag or `<meta name="robots">`. */
export function asksNofollow({ headers, markup }: Document): boolean {
  return (
    saysNofollow(headers['x-robots-tag'] ?? '') ||
    markup.scan.tags.some(
      (tag) =>
        tag.name === 'meta' &&
        /^(?:robots|dragline)$/.test(markup.keyword(tag, 'name')) &&
        saysNofollow(markup.keyword(tag, 'content')),
    )
  );
}

function saysNofollow(directives: string): boolean {
  let forUs = true;
  for (const directive of directives.toLowerCase().split(',')) {
    const [, name = '', rest = directive] = /^\s*([a-z][\w-]*):(.*)/.exec(directive) ?? [];
    if (TAKES_VALUE.test(name)) continue;
    if (name) forUs = name === 'dragline';
    if (forUs && /\b(?:nofollow|none)\b/.test(rest)) return true;
  }
  return false;
}

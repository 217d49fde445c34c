import type { LinkKind } from '../../model/link.js';
import type { Excerpt } from '../excerpt.js';
import type { Mention, Visit } from '../reference.js';
import { parseRefresh } from '../refresh.js';
import { isNofollow, kindOfRelation } from '../relations.js';
import { URL_ATTRIBUTES } from './attributes.js';
import type { Markup } from './markup.js';
import { type Attribute, plainLinkAt, type Tag } from './scanner.js';
import { parseSrcset } from './srcset.js';

/** Is offered a plain link's `href` and the end of its tag, and says whether it has dealt with it. */
export type TakePlainLink = (start: number, end: number, tagEnd: number) => boolean;

/** Visits the URLs in a page's attributes, in their order, but for `style`, `srcdoc` and what `take` takes. */
export function visitAttributeUrls(markup: Markup, visit: Visit, take?: TakePlainLink): void {
  const { tags, plainLinks: plain } = markup.scan;
  for (let [tag, link] = [0, 0]; tag <= tags.length; tag++) {
    const next = tag < tags.length ? (tags[tag] as Tag) : undefined;
    const before = next?.start ?? markup.bytes.length;
    for (; link < plain.length && (plain[link] as number) < before; link += 4) {
      if (take?.(plain[link + 2] as number, plain[link + 3] as number, plain[link + 1] as number)) continue;
      visitTag(markup, plainLinkAt(markup.scan, link), visit);
    }
    if (next) visitTag(markup, next, visit);
  }
}

function visitTag(markup: Markup, tag: Tag, visit: Visit): void {
  for (const attribute of tag.attributes) {
    const kind = URL_ATTRIBUTES.get(attribute.name)?.get(tag.name);
    if (kind !== undefined) visitAttribute(markup, tag, attribute, kind, visit);
    else if (attribute.name === 'content' && tag.name === 'meta' && markup.keyword(tag, 'http-equiv') === 'refresh')
      visitMentions(markup.excerpt(attribute), parseRefresh, 'page', tag, visit);
  }
}

export function visitAttribute(markup: Markup, tag: Tag, attribute: Attribute, usual: LinkKind, visit: Visit): void {
  if (attribute.name.endsWith('srcset')) {
    visitMentions(markup.excerpt(attribute), parseSrcset, usual, tag, visit);
    return;
  }
  const { name, start: offset, end } = attribute;
  const rel = markup.attribute(tag, 'rel');
  const kind = rel && tag.name === 'link' ? kindOfRelation(rel) : usual;
  const href = markup.value(attribute);
  // Browsers load nothing for an empty `src`, whereas an empty `href` leads to the page itself.
  if (kind === undefined || (kind === 'asset' && href.trim() === '')) return;
  const nofollow = rel !== undefined && isNofollow(rel);
  // No browser opens these, so no visitor meets one that is broken.
  const isUnopened =
    name === 'cite' || name === 'longdesc' || (tag.name === 'link' && /oembed/i.test(href) && kind === 'page');
  visit({ href, kind, offset, end, syntax: 'url', escaped: true, tag, nofollow, guess: isUnopened || undefined });
}

export function visitMentions(
  { text, escaped, offsetAt }: Excerpt,
  parse: (text: string) => Mention[],
  kind: LinkKind,
  tag: Tag | undefined,
  visit: Visit,
): void {
  for (const { start, end, ...mention } of parse(text)) {
    visit({ ...mention, kind, offset: offsetAt(start), end: offsetAt(end), escaped, tag, nofollow: false });
  }
}

import { type Draft, MAX_TEXT_LENGTH } from './entry.js';
import { fromRssDate } from './lastmod.js';
import type { Format } from './urlset.js';
import type { Tag } from './xml.js';

/** The root elements of RSS 2, RSS 1 and Atom. */
export const FEED_ROOTS = new Set(['rss', 'rdf', 'feed']);

const DATES = new Set(['pubdate', 'date', 'updated', 'modified']);

/** Gives the base URL of each element that it is shown, parents first (XML Base, section 4.2). */
export function baseTracker(url: URL | undefined): (tag: Tag) => URL | undefined {
  const bases = new WeakMap<Tag, URL | undefined>();
  return (tag) => {
    if (bases.has(tag)) return bases.get(tag);
    const outer = (tag.parent && bases.get(tag.parent)) ?? url;
    const written = tag.attributes['xml:base'];
    const base = written === undefined ? outer : URL.parse(written, outer?.href);
    bases.set(tag, base && base.href.length < 2048 ? base : outer);
    return bases.get(tag);
  };
}

/** A feed in the place of a sitemap: one page for each item. */
export function feedFormat(url: URL | undefined, emit: (draft: Draft) => void): Format {
  const baseOf = baseTracker(url);
  let item: { tag: Tag; draft: Draft; guid?: string } | undefined;
  let text = '';

  function flush(): void {
    if (!item) return;
    const { draft, guid } = item;
    if (guid) draft.fields.loc ??= { text: guid, line: draft.line };
    // An item need not have a link.
    if (draft.fields.loc) emit(draft);
    item = undefined;
  }

  return {
    open(tag) {
      baseOf(tag);
      text = '';
      if (item || (tag.name !== 'item' && tag.name !== 'entry')) return;
      const draft: Draft = { kind: 'page', line: tag.line, fields: {}, alternates: [], media: [] };
      item = { tag, draft: { ...draft, feed: { base: baseOf(tag) } } };
    },
    text(piece) {
      if (text.length < MAX_TEXT_LENGTH) text += piece;
    },
    close(tag) {
      if (tag === item?.tag) return flush();
      if (!item || tag.parent !== item.tag) return;
      const { name, line, attributes } = tag;
      const { draft } = item;
      const value = (attributes.href ?? text).trim();
      if (value === '') return;
      if (DATES.has(name)) draft.fields.lastmod ??= { text: fromRssDate(value), line };
      else if (name === 'guid' && /^https?:\/\//i.test(value)) item.guid = value;
      else if (name === 'link' && !draft.fields.loc && (attributes.rel ?? 'alternate') === 'alternate') {
        draft.fields.loc = { text: value, line };
        draft.feed = { base: baseOf(tag) };
      }
    },
    end: flush,
  };
}

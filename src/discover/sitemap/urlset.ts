import { type Draft, type Field, MAX_TEXT_LENGTH } from './entry.js';
import type { Tag, XmlHandler } from './xml.js';

/** Reads one XML format into drafts. */
export interface Format extends Omit<XmlHandler, 'damaged'> {
  /** Gives up the draft that a cut document leaves open. */
  end(): void;
}

const FIELDS = new Set(['loc', 'lastmod', 'changefreq', 'priority']);
const MEDIA = new Set(['image/loc', 'video/thumbnail_loc', 'video/content_loc', 'video/player_loc']);
/** Of alternates, and of media, in one entry. Google's image extension allows 1,000. */
const MAX_EXTRAS = 10_000;

/** A `urlset` or a `sitemapindex`. It goes on after missing tags, since generators leave out every one of them. */
export function urlsetFormat(root: Tag, emit: (draft: Draft) => void, overflow: (line: number) => void): Format {
  const kind = root.name === 'urlset' ? 'page' : 'sitemap';
  const isEntry = (tag: Tag | undefined): boolean => tag?.name === 'url' || tag?.name === 'sitemap';
  let draft: Draft | undefined;
  /** The field being read; `text` is otherwise what stands directly in the entry. */
  let field: Tag | undefined;
  let text = '';

  function flush(): void {
    if (draft) emit(draft);
    draft = undefined;
  }

  function start(tag: Tag): Draft {
    flush();
    draft = { kind: tag.name === 'sitemap' ? 'sitemap' : kind, line: tag.line, fields: {}, alternates: [], media: [] };
    return draft;
  }

  function addExtra(list: string[] | undefined, href: string | undefined, { line }: Tag): void {
    if (!list || !href) return;
    if (list.length < MAX_EXTRAS) list.push(href);
    else overflow(line);
  }

  function endField(tag: Tag): void {
    const value = text.trim();
    if (MEDIA.has(`${tag.parent?.name}/${tag.name}`)) addExtra(draft?.media, value, tag);
    else {
      const target = !draft || (tag.name === 'loc' && draft.fields.loc) ? start(tag) : draft;
      if (value !== '') target.fields[tag.name as Field] = { text: value, line: tag.line };
    }
    field = undefined;
    text = '';
  }

  function isField(tag: Tag): boolean {
    const { name, parent } = tag;
    if (MEDIA.has(`${parent?.name}/${name}`)) return true;
    return FIELDS.has(name) && (isEntry(parent) || parent === root || FIELDS.has(parent?.name ?? ''));
  }

  return {
    open(tag) {
      if (field && text.trim() === '') return;
      if (field) endField(field);
      text = '';
      if (isField(tag)) field = tag;
      else if (isEntry(tag) && tag.prefix === root.prefix) start(tag);
      else if (tag.name === 'link') addExtra(draft?.alternates, tag.attributes.href, tag);
    },
    text(piece) {
      if (text.length < MAX_TEXT_LENGTH) text += text === '' ? piece.trimStart() : piece;
    },
    close(tag) {
      if (tag === field) endField(tag);
      if (field) return;
      if (draft && isEntry(tag) && tag.prefix === root.prefix) {
        if (text !== '') draft.fields.loc ??= { text: text.trim(), line: tag.line };
        flush();
      }
      text = '';
    },
    end() {
      if (draft?.fields.loc) flush();
    },
  };
}

import { textOfRelation } from '../relations.js';
import { seek } from './bytes.js';
import type { Markup } from './markup.js';
import { spells } from './names.js';
import type { Tag } from './scanner.js';

const LONGEST_TEXT = 200;
/** How many bytes past an `<a>` its text is looked for. */
const REACH = 4096;
const NOT_TEXT = /<!--.*?(?:-->|$)|<(script|style)\b.*?(?:<\/\1>|$)|<\/?[a-z](?:[^>"]|"[^"]*"?)*>?/gis;
const ALT = /\salt\s*=\s*(?:"([^"]*)|'([^']*)|([^\s>]+))/di;
const UNTIDY = /[^\S ]|^ | $| {2}/;

/** What a reader sees of a link: the text of an `<a>`, or else an image's alt text. */
export function linkText(markup: Markup, tag: Tag): string {
  if (tag.name === 'link') return textOfRelation(markup.attribute(tag, 'rel') ?? '');
  return tag.name === 'a' ? anchorText(markup, tag.end) : tidy(markup.attribute(tag, 'alt') ?? '');
}

/** The same for the `<a>` whose start tag ends here. The result may keep the whole page alive. */
export function anchorText(markup: Markup, tagEnd: number): string {
  return tidy(contentText(markup, tagEnd));
}

function tidy(text: string): string {
  return (UNTIDY.test(text) ? text.replace(/\s+/g, ' ').trim() : text).slice(0, LONGEST_TEXT);
}

function contentText(markup: Markup, start: number): string {
  const { bytes } = markup;
  const limit = Math.min(bytes.length, start + REACH);
  let end = seek(markup.view, 0x3c, start, limit);
  if (spells(bytes, end, '</a>')) return markup.slice({ start, end }, 'text');

  while (end < limit && !(bytes[end] === 0x3c && endsLink(bytes, end))) end++;
  const raw = markup.latin1.slice(start, end);
  let text = '';
  let done = 0;
  for (const { 0: skipped, index } of raw.matchAll(NOT_TEXT)) {
    if (index > done) text += markup.slice({ start: start + done, end: start + index }, 'text');
    if (/^<(?:br|p|div|li|h\d)\b/i.test(skipped)) text += ' ';
    done = index + skipped.length;
  }
  if (start + done < end) text += markup.slice({ start: start + done, end }, 'text');
  if (text.trim()) return text;
  const alt = ALT.exec(raw)?.indices?.findLast(Boolean);
  return alt ? markup.value({ start: start + alt[0], end: start + alt[1] }) : '';
}

function endsLink(bytes: Buffer, at: number): boolean {
  const name = bytes[at + 1] === 0x2f ? at + 2 : at + 1;
  const next = bytes[name + 1] ?? 0;
  return spells(bytes, name, 'a') && (next === 0x3e || next <= 0x20);
}

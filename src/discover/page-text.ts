import { decodeHTML } from 'entities/decode';
import { rawTextEnd } from './html/raw-text.js';
import { scanHtml, type Tag } from './html/scanner.js';
import type { Document } from './source.js';

/** A start tag, and what stands between it and the next one. */
export interface Section {
  /** Absent for the start of the page. */
  tag?: Tag;
  /** The content of a script or a style. */
  code: string;
  /** What a reader sees, with a line break for each end tag and comment. */
  text: string;
}

const NOT_TEXT = /<!--.*?(?:-->|$)|<!\[CDATA\[|<[/!?][^>]*>?/gs;

/** Scans a page again: the scan that all sources share keeps only the tags that can hold a link. */
export function* sectionsOf({ body, markup, mediaType }: Document): Generator<Section> {
  const { tags } = scanHtml(body, { xml: mediaType !== 'text/html' });
  const decode = (start: number, end: number): string => markup.codec.decode(body.subarray(start, end));
  const textOf = (start: number, end: number): string => decodeHTML(decode(start, end).replace(NOT_TEXT, '\n'));

  yield { code: '', text: textOf(0, tags[0]?.start ?? body.length) };
  for (const [index, tag] of tags.entries()) {
    const end = tags[index + 1]?.start ?? body.length;
    const isCode = tag.name === 'script' || tag.name === 'style';
    const codeEnd = isCode ? rawTextEnd(body.subarray(0, end), tag.end, tag.name) : tag.end;
    yield { tag, code: decode(tag.end, codeEnd), text: textOf(codeEnd, end) };
  }
}

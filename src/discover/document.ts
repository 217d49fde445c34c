import { isAscii } from 'node:buffer';
import type { HeaderMap } from '../model/http.js';
import { type Codec, loadCodec, UTF8 } from './codec.js';
import { FOR_LINKS } from './html/attributes.js';
import { Markup } from './html/markup.js';
import type { NameTable } from './html/names.js';
import { type Scan, scanHtml } from './html/scanner.js';
import { type TextSummary, VisibleText } from './html/visible-text.js';
import { isHtml, isMarkup, isMarkupOrCss } from './media-type.js';
import type { Document } from './source.js';

export interface DocumentInput {
  url: URL;
  headers: HeaderMap;
  mediaType: string;
  /** Absent when it was not downloaded: then only the headers are read. */
  body?: Buffer | undefined;
}

/** In these, a byte that looks like `<` or `"` may be part of another character. */
const HIDES_ASCII = new Set(['utf-16le', 'utf-16be', 'iso-2022-jp', 'replacement']);
const NO_BODY = Buffer.alloc(0);

/** Finds the body's encoding and, if it is markup, scans it: once for all sources. `withText` also reads a page's text. */
export async function openDocument(
  input: DocumentInput,
  wanted: NameTable = FOR_LINKS,
  withText = false,
): Promise<Document> {
  const { headers, mediaType, body = NO_BODY } = input;
  const scanOf = (bytes: Buffer): [Scan, TextSummary | undefined] => {
    const xml = mediaType !== 'text/html';
    const text = withText && input.body && isHtml(mediaType) ? new VisibleText(bytes, xml) : undefined;
    return [scanHtml(isMarkup(mediaType) ? bytes : NO_BODY, { wanted, xml, text, skims: true }), text?.summary()];
  };
  const [scan, summary] = scanOf(body);
  const codec = body.length === 0 ? UTF8 : await loadCodec({ body, headers, mediaType, scan });
  // The byte-order mark overrules whatever the page says of its encoding.
  const toUtf8 = (): Buffer => Buffer.from(`\ufeff${textOf(body, codec)}`);
  if (HIDES_ASCII.has(codec.charset) && isMarkupOrCss(mediaType)) {
    const utf8 = toUtf8();
    const [utf8Scan, utf8Summary] = scanOf(utf8);
    return new OpenDocument(input, new Markup(utf8, { ...codec, decode: UTF8.decode }, utf8Scan), utf8Summary);
  }
  const markup = new Markup(body, codec, scan);
  if (!summary || codec.charset === 'utf-8' || isAscii(body)) return new OpenDocument(input, markup, summary);
  // Links keep their places in the bytes that came, but text is counted and hashed in one encoding.
  const { words, hash, h1 } = scanOf(toUtf8())[1] as TextSummary;
  return new OpenDocument(input, markup, { ...summary, words, hash, h1 });
}

function textOf(body: Buffer, codec: Codec): string {
  const text = codec.decode(body);
  return text.startsWith('\ufeff') ? text.slice(1) : text;
}

class OpenDocument implements Document {
  readonly url: URL;
  readonly headers: HeaderMap;
  readonly mediaType: string;
  readonly body: Buffer;
  readonly base: URL;
  readonly charset: string;
  readonly markup: Markup;
  readonly textSummary: TextSummary | undefined;
  #text: string | undefined;

  constructor({ url, headers, mediaType }: DocumentInput, markup: Markup, textSummary: TextSummary | undefined) {
    this.url = url;
    this.headers = headers;
    this.mediaType = mediaType;
    this.body = markup.bytes;
    this.base = markup.base(url);
    this.charset = markup.codec.charset;
    this.markup = markup;
    this.textSummary = textSummary;
  }

  get text(): string {
    this.#text ??= textOf(this.body, this.markup.codec);
    return this.#text;
  }
}

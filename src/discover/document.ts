import type { HeaderMap } from '../model/http.js';
import { type Codec, loadCodec, UTF8 } from './codec.js';
import { FOR_LINKS } from './html/attributes.js';
import { Markup } from './html/markup.js';
import type { NameTable } from './html/names.js';
import { type Scan, scanHtml } from './html/scanner.js';
import { isMarkup, isMarkupOrCss } from './media-type.js';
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

/** Finds the body's encoding and, if it is markup, scans it: once for all sources. */
export async function openDocument(input: DocumentInput, wanted: NameTable = FOR_LINKS): Promise<Document> {
  const { headers, mediaType, body = NO_BODY } = input;
  const scanOf = (bytes: Buffer): Scan =>
    scanHtml(isMarkup(mediaType) ? bytes : NO_BODY, { wanted, xml: mediaType !== 'text/html' });
  const scan = scanOf(body);
  const codec = body.length === 0 ? UTF8 : await loadCodec({ body, headers, mediaType, scan });
  if (!HIDES_ASCII.has(codec.charset) || !isMarkupOrCss(mediaType)) {
    return new OpenDocument(input, new Markup(body, codec, scan));
  }
  // The byte-order mark overrules whatever the page says of its encoding.
  const utf8 = Buffer.from(`\ufeff${textOf(body, codec)}`);
  return new OpenDocument(input, new Markup(utf8, { ...codec, decode: UTF8.decode }, scanOf(utf8)));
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
  #text: string | undefined;

  constructor({ url, headers, mediaType }: DocumentInput, markup: Markup) {
    this.url = url;
    this.headers = headers;
    this.mediaType = mediaType;
    this.body = markup.bytes;
    this.base = markup.base(url);
    this.charset = markup.codec.charset;
    this.markup = markup;
  }

  get text(): string {
    this.#text ??= textOf(this.body, this.markup.codec);
    return this.#text;
  }
}

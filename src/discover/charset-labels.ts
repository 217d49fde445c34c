import type { HeaderMap } from '../model/http.js';
import { FOR_LINKS } from './html/attributes.js';
import { type Scan, scanHtml, type Tag } from './html/scanner.js';
import { contentTypeOf } from './media-type.js';

/** A body, with what is known of it before it is decoded. */
export interface Undecoded {
  body: Buffer;
  headers: HeaderMap;
  mediaType: string;
  /** Saves a second pass over an HTML body. */
  scan?: Scan | undefined;
}

const PRESCAN_LENGTH = 1024;
const XML_DECLARATION = /^<\?xml\s[^>]*?encoding\s*=\s*["']([^"'>]*)["']/;
const CSS_CHARSET = /^@charset "([^"]*)";/;
const META_CONTENT = /charset\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s;"'][^\s;]*))/i;

/** Every encoding that a response claims, the strongest claim first. The first label that is known counts. */
export function* charsetLabels({ body, headers, mediaType, scan }: Undecoded): Generator<string> {
  const mark = body.toString('latin1', 0, 4);
  if (mark.startsWith('\xef\xbb\xbf')) yield 'utf-8';
  if (mark.startsWith('\xff\xfe')) yield 'utf-16le';
  if (mark.startsWith('\xfe\xff')) yield 'utf-16be';

  const fromHeader = contentTypeOf(headers)?.charset;
  if (fromHeader) yield fromHeader;
  if (mark === '<\0?\0') yield 'utf-16le';
  if (mark === '\0<\0?') yield 'utf-16be';

  const head = body.toString('latin1', 0, PRESCAN_LENGTH);
  if (mediaType === 'text/html') {
    yield* metaLabels(body, scan ?? scanHtml(body, { wanted: FOR_LINKS }));
    // The standard's prescan knows no raw text, so it also heeds a `<meta>` inside a script or a title.
    if (/charset/i.test(head))
      yield* metaLabels(body, scanHtml(body.subarray(0, PRESCAN_LENGTH), { wanted: FOR_LINKS, xml: true }));
  }
  const declaration = mediaType === 'text/css' ? CSS_CHARSET : XML_DECLARATION;
  const label = declaration.exec(head)?.[1];
  if (label) yield readAsAscii(label);
}

function* metaLabels(body: Buffer, { tags }: Scan): Generator<string> {
  for (const tag of tags) {
    const label = tag.name === 'meta' && metaLabel(body, tag);
    if (label) yield readAsAscii(label);
  }
}

function metaLabel(body: Buffer, { attributes }: Tag): string | undefined {
  const values = new Map(attributes.map(({ name, start, end }) => [name, body.toString('latin1', start, end)]));
  if (values.has('charset') || values.get('http-equiv')?.toLowerCase() !== 'content-type') return values.get('charset');
  const [, double, single, bare] = META_CONTENT.exec(values.get('content') ?? '') ?? [];
  return double ?? single ?? bare;
}

/** A label that could be read as ASCII is not in UTF-16, whatever it says (HTML, 13.2.3.2). */
function readAsAscii(label: string): string {
  if (/^\s*(utf-16(le|be)?|(cs)?unicode|unicodef(eff|ffe)|(iso-10646-)?ucs-2)\s*$/i.test(label)) return 'utf-8';
  return /^\s*x-user-defined\s*$/i.test(label) ? 'windows-1252' : label;
}

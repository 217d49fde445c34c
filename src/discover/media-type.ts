import type { HeaderMap } from '../model/http.js';

const ESSENCE = /^\s*([\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+)\s*(?:;|$)/;
const CHARSET = /;\s*charset=(?:"([^"]*)|([^;]+))/i;
const SAYS_NOTHING = new Set(['unknown/unknown', 'application/unknown', 'application/x-unknown-content-type']);

export interface ContentType {
  mediaType: string;
  charset: string | undefined;
}

/** A site's responses nearly all have the same. */
let last: { header: string; type: ContentType | undefined } = { header: '', type: undefined };

/** Of several Content-Type headers the last valid one counts, and may inherit a charset (Fetch, "extract a MIME type"). */
export function contentTypeOf(headers: HeaderMap): Readonly<ContentType> | undefined {
  const header = headers['content-type'] ?? '';
  if (header !== last.header) last = { header, type: parseContentType(header) };
  return last.type;
}

function parseContentType(header: string): ContentType | undefined {
  let found: ContentType | undefined;
  for (const value of header.match(/(?:[^,"]+|"[^"]*"?)+/g) ?? []) {
    const mediaType = ESSENCE.exec(value)?.[1]?.toLowerCase();
    if (mediaType === undefined || mediaType === '*/*') continue;
    const [, quoted, bare] = CHARSET.exec(value) ?? [];
    found = { mediaType, charset: quoted ?? bare ?? (found?.mediaType === mediaType ? found.charset : undefined) };
  }
  return found;
}

/** Undefined when the server does not say, and the type is to be sniffed. */
export function declaredMediaType(headers: HeaderMap): string | undefined {
  const mediaType = contentTypeOf(headers)?.mediaType;
  return mediaType === undefined || SAYS_NOTHING.has(mediaType) ? undefined : mediaType;
}

/** How many bytes `sniffMediaType` looks at. */
export const SNIFF_LENGTH = 1445;

const SIGNATURES: [RegExp, string][] = [
  [
    /^[\t\n\f\r ]*<(?:!--|(?:!doctype html|html|head|script|iframe|h1|div|font|table|a|style|title|b|body|br|p)[\s>])/i,
    'text/html',
  ],
  [/^[\t\n\f\r ]*<\?xml/, 'text/xml'],
  [/^%PDF-/, 'application/pdf'],
  [/^%!PS-Adobe-/, 'application/postscript'],
  [/^GIF8[79]a/, 'image/gif'],
  [/^\x89PNG\r\n/, 'image/png'],
  [/^\xff\xd8\xff/, 'image/jpeg'],
  [/^RIFF.{4}WEBPVP/s, 'image/webp'],
  [/^RIFF.{4}WAVE/s, 'audio/wave'],
  [/^ID3/, 'audio/mpeg'],
  [/^OggS\0/, 'application/ogg'],
  [/^.{4}ftyp(?:mp4|isom)/s, 'video/mp4'],
  // biome-ignore-start lint/suspicious/noControlCharactersInRegex: binary formats are told by them
  [/^\x1f\x8b\x08/, 'application/x-gzip'],
  [/^PK\x03\x04/, 'application/zip'],
  [/^(?:\xff\xfe|\xfe\xff)/, 'text/plain'],
  [/[\0-\x08\x0b\x0e-\x1a\x1c-\x1f]/, 'application/octet-stream'],
  // biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above
];

/** MIME Sniffing, 7.1. Unlike the standard, it looks past a UTF-8 byte-order mark, and knows a stylesheet by its name. */
export function sniffMediaType(firstBytes: Buffer, url?: URL): string {
  const head = firstBytes.toString('latin1', 0, SNIFF_LENGTH).replace(/^\xef\xbb\xbf/, '');
  const textType = url?.pathname.endsWith('.css') ? 'text/css' : 'text/plain';
  return SIGNATURES.find(([signature]) => signature.test(head))?.[1] ?? textType;
}

export function isHtml(mediaType: string): boolean {
  return mediaType === 'text/html' || mediaType === 'application/xhtml+xml';
}

/** What the HTML scanner reads. */
export function isMarkup(mediaType: string): boolean {
  return isHtml(mediaType) || mediaType === 'image/svg+xml';
}

export function isMarkupOrCss(mediaType: string): boolean {
  return isMarkup(mediaType) || mediaType === 'text/css';
}

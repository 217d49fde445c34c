import { isAscii, isUtf8 } from 'node:buffer';
import type { Codec } from './charset.js';
import { charsetLabels, type Undecoded } from './charset-labels.js';

export type { Codec };

export const UTF8: Codec = { charset: 'utf-8', decode: (bytes) => bytes.toString() };

const AMPERSAND = 0x26;
/** A character reference that may put something other than ASCII in a query. */
const WIDE_REFERENCE = /&(?!amp;|lt;|gt;|quot;)[#a-z]/i;

/** Loads the tables of the legacy encodings only for a body that needs them. */
export async function loadCodec(response: Undecoded): Promise<Codec> {
  const { body, mediaType } = response;
  const [label] = charsetLabels(response);
  if (label === undefined) {
    if (mediaType === 'text/html' && isAscii(body)) {
      const first = body.indexOf(AMPERSAND);
      if (first === -1 || !WIDE_REFERENCE.test(body.toString('latin1', first)))
        return { ...UTF8, charset: 'windows-1252' };
    } else if (isUtf8(body)) return UTF8;
  } else if (/^utf-?8$/i.test(label)) return UTF8;
  const { codecFor, findCharset } = await import('./charset.js');
  return codecFor(findCharset(response));
}

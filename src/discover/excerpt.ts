import { decodeHTML, decodeHTMLAttribute } from 'entities/decode';
import type { Codec } from './codec.js';
import type { Range } from './html/scanner.js';

/** Part of a body as text, with the way back to its bytes. */
export interface Excerpt {
  text: string;
  /** Whether character references were decoded. */
  escaped: boolean;
  /** The byte offset of a place in `text` that is next to ASCII punctuation or white space. */
  offsetAt(index: number): number;
}

/** Which character references apply. */
export type References = 'attribute' | 'text' | 'none';

const NOT_LITERAL = /[\x80-\xff]|\r\n?|\0|&(?:#x[\da-f]+;?|#\d+;?|[a-z\d]+[;=]?)/gi;

export function readExcerpt(bytes: Buffer, { start, end }: Range, codec: Codec, references: References): Excerpt {
  const raw = bytes.toString('latin1', start, end);
  // From each of `indexes` on, the text runs in step with the bytes from the matching one of `offsets`.
  const indexes = [0];
  const offsets = [start];
  let text = '';
  let done = 0;
  for (const { 0: piece, index } of raw.matchAll(NOT_LITERAL)) {
    if (index < done) continue;
    text += raw.slice(done, index);
    if (piece >= '\x80') {
      done = highRunEnd(raw, index);
      text += codec.decode(bytes.subarray(start + index, start + done));
    } else {
      done = index + piece.length;
      text += decodeAscii(piece, references);
    }
    indexes.push(text.length);
    offsets.push(start + done);
  }
  return {
    text: text + raw.slice(done),
    escaped: references !== 'none',
    offsetAt(index) {
      const step = lastAtMost(indexes, index);
      return (offsets[step] as number) + index - (indexes[step] as number);
    },
  };
}

/** Several encodings use ASCII's letters and digits as trailing bytes, so one is taken along after a high byte. */
function highRunEnd(raw: string, from: number): number {
  let at = from;
  while (raw.charCodeAt(at) >= 0x80) {
    const next = raw.charCodeAt(++at);
    if ((next >= 0x30 && next <= 0x39) || (next >= 0x40 && next <= 0x7e)) at++;
  }
  return at;
}

function decodeAscii(piece: string, references: References): string {
  if (piece === '\0') return '\ufffd';
  if (piece[0] === '\r') return '\n';
  if (references === 'none') return piece;
  return references === 'attribute' ? decodeHTMLAttribute(piece) : decodeHTML(piece);
}

function lastAtMost(sorted: number[], value: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((sorted[middle] as number) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

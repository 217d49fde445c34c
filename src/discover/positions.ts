import { isAscii } from 'node:buffer';
import type { Position } from '../model/link.js';
import type { Codec } from './codec.js';
import type { Markup } from './html/markup.js';

/** Gives each item the line and column of its byte offset, in one pass over the body. */
export function locate(items: Partial<Position>[], offsets: number[], { bytes: body, latin1, codec }: Markup): void {
  const order = offsets.map((_, index) => index).sort((a, b) => (offsets[a] as number) - (offsets[b] as number));
  const lineBreak = latin1.includes('\n') ? '\n' : '\r';
  const ascii = isAscii(body);
  let line = 1;
  let column = 1;
  let at = latin1.startsWith('\xef\xbb\xbf') ? 3 : 0;
  let lineEnd = latin1.indexOf(lineBreak);
  for (const index of order) {
    const offset = Math.max(at, offsets[index] as number);
    while (lineEnd !== -1 && lineEnd < offset) {
      line++;
      column = 1;
      at = lineEnd + 1;
      lineEnd = latin1.indexOf(lineBreak, at);
    }
    column += ascii ? offset - at : countCharacters(body, at, offset, codec);
    at = offset;
    const item = items[index] as Partial<Position>;
    item.line = line;
    item.column = column;
  }
}

function countCharacters(body: Buffer, start: number, end: number, codec: Codec): number {
  let count = 0;
  if (codec.charset === 'utf-8') {
    for (let at = start; at < end; at++) if (((body[at] as number) & 0xc0) !== 0x80) count++;
  } else {
    for (const _ of codec.decode(body.subarray(start, end))) count++;
  }
  return count;
}

import type { Range } from '../../discover/html/scanner.js';
import type { ReusedBuffer } from './reused-buffer.js';

/** Text in place of a range, a character for each byte. */
export interface Edit extends Range {
  text: string;
}

export const insertion = (at: number, text: string): Edit => ({ start: at, end: at, text });

/** The result holds until `allocate` is next used. */
export function applyEdits(body: Buffer, edits: Edit[], allocate: ReusedBuffer): Buffer {
  edits.sort((a, b) => a.start - b.start || a.end - b.end);
  const room = edits.reduce((size, { text }) => size + text.length, 0);
  const result = allocate(room + body.length);
  // The body moves down from the buffer's end: for short pieces, `copyWithin` costs a fraction of `Buffer.copy`.
  body.copy(result, room);
  let [from, to] = [0, 0];
  for (const { start, end, text } of edits) {
    if (start < from) continue;
    result.copyWithin(to, room + from, room + start);
    to += start - from;
    for (let at = 0; at < text.length; at++) result[to++] = text.charCodeAt(at);
    from = end;
  }
  result.copyWithin(to, room + from);
  return result.subarray(0, to + body.length - from);
}

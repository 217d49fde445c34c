export function viewOf(bytes: Buffer): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Where the next `byte` is, or `end` if there is none before it. Testing four bytes at once takes half the time of a
 * plain loop, and over the short distances of markup `Buffer.indexOf` costs more to call than either.
 */
export function seek(view: DataView, byte: number, from: number, end: number): number {
  const pattern = Math.imul(byte, 0x01010101);
  let at = from;
  for (; at + 4 <= end; at += 4) {
    // Matching bytes become zero, and the first zero byte is the first whose top bit survives the borrow.
    const word = view.getInt32(at, true) ^ pattern;
    const zeros = ((word - 0x01010101) | 0) & ~word & 0x80808080;
    if (zeros !== 0) return at + ((31 - Math.clz32(zeros & ((~zeros + 1) | 0))) >> 3);
  }
  while (at < end && view.getUint8(at) !== byte) at++;
  return at;
}

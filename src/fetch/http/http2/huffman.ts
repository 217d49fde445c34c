// HPACK's Huffman code (RFC 7541, appendix B). It is canonical, so the length of each symbol's code decides it all.

const END = 256;
const bytesOf = (characters: string): number[] => [...Buffer.from(characters, 'latin1')];

/** The symbols, in ascending order, by the length of their codes. */
// biome-ignore format: a table
const SYMBOLS: Record<number, number[]> = {
  5: bytesOf('012aceiost'),
  6: bytesOf(' %-./3456789=A_bdfghlmnpru'),
  7: bytesOf(':BCDEFGHIJKLMNOPQRSTUVWYjkqvwxyz'),
  8: bytesOf('&*,;XZ'),
  10: bytesOf('!"()?'),
  11: bytesOf("'+|"),
  12: bytesOf('#>'),
  13: bytesOf('\0$@[]~'),
  14: bytesOf('^}'),
  15: bytesOf('<`{'),
  19: [92, 195, 208],
  20: [128, 130, 131, 162, 184, 194, 224, 226],
  21: [153, 161, 167, 172, 176, 177, 179, 209, 216, 217, 227, 229, 230],
  22: [129, 132, 133, 134, 136, 146, 154, 156, 160, 163, 164, 169, 170, 173, 178, 181, 185, 186, 187, 189, 190, 196,
    198, 228, 232, 233],
  23: [1, 135, 137, 138, 139, 140, 141, 143, 147, 149, 150, 151, 152, 155, 157, 158, 165, 166, 168, 174, 175, 180, 182,
    183, 188, 191, 197, 231, 239],
  24: [9, 142, 144, 145, 148, 159, 171, 206, 215, 225, 236, 237],
  25: [199, 207, 234, 235],
  26: [192, 193, 200, 201, 202, 205, 210, 213, 218, 219, 238, 240, 242, 243, 255],
  27: [203, 204, 211, 212, 214, 221, 222, 223, 241, 244, 245, 246, 247, 248, 250, 251, 252, 253, 254],
  28: [2, 3, 4, 5, 6, 7, 8, 11, 12, 14, 15, 16, 17, 18, 19, 20, 21, 23, 24, 25, 26, 27, 28, 29, 30, 31, 127, 220, 249],
  30: [10, 13, 22, END],
};

const IN_ORDER = Uint16Array.from(Object.values(SYMBOLS).flat());
const COUNTS = Uint8Array.from({ length: 31 }, (_, length) => SYMBOLS[length]?.length ?? 0);

/** Gives a character for each byte, or undefined for what is not valid. */
export function decodeHuffman(bytes: Buffer, start: number, end: number): string | undefined {
  const text = Buffer.allocUnsafe(Math.ceil(((end - start) * 8) / 5));
  let size = 0;
  // Of the code so far: its length, its rank among the codes of that length, and how many codes are shorter.
  let length = 0;
  let rank = 0;
  let shorter = 0;
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    for (let bit = 7; bit >= 0; bit--) {
      rank = (rank << 1) | ((byte >> bit) & 1);
      const count = COUNTS[++length] as number;
      if (rank >= count) {
        rank -= count;
        shorter += count;
        continue;
      }
      const symbol = IN_ORDER[shorter + rank] as number;
      if (symbol === END) return undefined;
      text[size++] = symbol;
      length = rank = shorter = 0;
    }
  }
  // RFC 7541, 5.2: the last byte is filled up with ones.
  const padding = (1 << length) - 1;
  return length < 8 && ((bytes[end - 1] ?? 0) & padding) === padding ? text.toString('latin1', 0, size) : undefined;
}

/** By symbol. Each code is the one before it plus one, with zeros added to make up its length. */
const CODES: string[] = [];
let next = '';
for (const [length, symbols] of Object.entries(SYMBOLS)) {
  for (const symbol of symbols) {
    CODES[symbol] = next.padEnd(Number(length), '0');
    next = (Number.parseInt(CODES[symbol], 2) + 1).toString(2).padStart(Number(length), '0');
  }
}

/** Takes and gives a character for each byte. It is slow, and meant for the rare long value. */
export function encodeHuffman(text: string): string {
  const bits = Array.from(text, (character) => CODES[character.charCodeAt(0)]).join('');
  return bits.replace(/.{1,8}/g, (byte) => String.fromCharCode(Number.parseInt(byte.padEnd(8, '1'), 2)));
}

/** Tag or attribute names, filed so that bytes can be matched against them without making a string. */
export type NameTable = readonly (readonly string[] | undefined)[];

/** By length and first letter. Most names on a page land on an empty slot, and cost nothing more. */
function slotOf(length: number, first: number): number {
  return ((length & 31) << 5) | (first & 31);
}

export function nameTable(names: Iterable<string>): NameTable {
  const table = new Array<string[] | undefined>(1024).fill(undefined);
  for (const name of new Set(names)) {
    const slot = slotOf(name.length, name.charCodeAt(0));
    table[slot] = [...(table[slot] ?? []), name];
  }
  return table;
}

/** Whether the bytes at `start` spell `word`, which is in lower case, in any letter case. */
export function spells(bytes: Buffer, start: number, word: string): boolean {
  for (let index = 0; index < word.length; index++) {
    const byte = bytes[start + index] ?? 0;
    if ((byte >= 0x41 && byte <= 0x5a ? byte | 0x20 : byte) !== word.charCodeAt(index)) return false;
  }
  return true;
}

export function findName(table: NameTable, bytes: Buffer, start: number, end: number): string | undefined {
  const names = table[slotOf(end - start, bytes[start] as number)];
  if (names === undefined) return undefined;
  for (let index = 0; index < names.length; index++) {
    const name = names[index] as string;
    if (name.length === end - start && spells(bytes, start, name)) return name;
  }
  return undefined;
}

/** Any name, as the tokenizer gives it. */
export function readName(bytes: Buffer, start: number, end: number): string {
  return bytes
    .toString('utf8', start, end)
    .replace(/[A-Z\0]/g, (letter) => (letter === '\0' ? '\ufffd' : letter.toLowerCase()));
}

import { decodeHTML } from 'entities/decode';

const SPACE = 0x20;
const AMPERSAND = 0x26;
const LESS_THAN = 0x3c;

/** What a byte of text is. The first two are used in sums, in place of branches. */
const [VISIBLE, BLANK, SPECIAL] = [0, 1, 2];
/** In UTF-8, a no-break space starts with 0xc2, and Chinese and Japanese characters with 0xe3 to 0xe9. */
const LATIN_1_LEAD = 0xc2;
const isIdeographLead = (byte: number): boolean => byte >= 0xe3 && byte <= 0xe9;
const KINDS = Uint8Array.from({ length: 256 }, (_, byte) => {
  if (/[\t\n\f\r ]/.test(String.fromCharCode(byte))) return BLANK;
  return [0, AMPERSAND, LESS_THAN, LATIN_1_LEAD].includes(byte) || isIdeographLead(byte) ? SPECIAL : VISIBLE;
});
const FOLDED = KINDS.map((kind, byte) => (kind === BLANK ? SPACE : byte));

/** Nearly all character references are one of these, which need no string. */
const COMMON_REFERENCES = Object.entries({ 'nbsp;': ' ', 'lt;': '<', 'gt;': '>', 'amp;': '&', 'quot;': '"' }).map(
  ([name, character]) => ({ name: Buffer.from(name), byte: character.charCodeAt(0) }),
);
const IN_REFERENCE = KINDS.map((_, byte) => Number(/[#\da-z]/i.test(String.fromCharCode(byte))));

const IDEOGRAPHS = '\u3040-\u30ff\u3400-\u9fff';
const WORD = new RegExp(`[${IDEOGRAPHS}]|[^ ${IDEOGRAPHS}\u3000-\u303f\uff01-\uff0f\uff1a-\uff1f]+`, 'g');

/** Serves every page that fits, one after another. */
const SHARED = Buffer.allocUnsafeSlow(1024 * 1024);

/** A place in the text. */
export interface Mark {
  length: number;
  words: number;
}

/** The text of a UTF-8 page, with references decoded and white space collapsed. It holds until the next one is made. */
export class TextBuffer {
  readonly #source: Buffer;
  readonly #text: Buffer;
  #length = 0;
  #words = 0;
  /** BLANK at the start, and after a space. */
  #last = BLANK;
  #hasIdeographs = false;

  constructor(source: Buffer) {
    this.#source = source;
    // `&nGt;` is five bytes, and stands for six.
    const room = Math.ceil(source.length * 1.2) + 4;
    this.#text = room <= SHARED.length ? SHARED : Buffer.allocUnsafe(room);
  }

  get mark(): Mark {
    return { length: this.#length, words: this.#words };
  }

  get words(): number {
    return this.#hasIdeographs ? (this.bytes().toString().match(WORD)?.length ?? 0) : this.#words;
  }

  /** The text from an offset on, with no space at either end. */
  bytes(from = 0): Buffer {
    const end = this.#length - this.#last;
    return this.#text.subarray(this.#text[from] === SPACE ? from + 1 : from, Math.max(end, 0));
  }

  /** Takes the source up to its next `<`, and gives the offset of that, or the source's length. */
  copy(from: number): number {
    const source = this.#source;
    let at = from;
    while (at < source.length) {
      const byte = source[at] as number;
      if (byte === LESS_THAN) break;
      if (KINDS[byte] === SPECIAL) at = byte === AMPERSAND ? this.#reference(at) : this.#character(source, at);
      else {
        this.#put(byte);
        at++;
      }
    }
    return at;
  }

  get isAfterBlank(): boolean {
    return this.#last === BLANK;
  }

  /** Takes text that is decoded and collapsed already, and is not empty. */
  append(text: Uint8Array, words: number, hasIdeographs: boolean): void {
    this.#text.set(text, this.#length);
    this.#length += text.length;
    this.#words += words;
    this.#last = Number(text[text.length - 1] === SPACE);
    this.#hasIdeographs ||= hasIdeographs;
  }

  /** Takes bytes in which no markup and no reference counts. */
  copyLiteral(start: number, end: number, bytes = this.#source): void {
    for (let at = start; at < end; ) at = this.#character(bytes, at);
  }

  /** Takes 1 or 0, and so needs no branch. */
  endWordIf(isEnd: number): void {
    this.#text[this.#length] = SPACE;
    this.#length += isEnd & ~this.#last;
    this.#last |= isEnd;
  }

  /** Forgets what came after a mark. */
  truncate({ length, words }: Mark): void {
    this.#length = length;
    this.#words = words;
    this.#last = length === 0 || this.#text[length - 1] === SPACE ? BLANK : VISIBLE;
  }

  #put(byte: number): void {
    const kind = (KINDS[byte] as number) & BLANK;
    this.#text[this.#length] = FOLDED[byte] as number;
    this.#length += 1 - (kind & this.#last);
    this.#words += this.#last & ~kind;
    this.#last = kind;
  }

  #character(bytes: Buffer, at: number): number {
    const byte = bytes[at] as number;
    if (byte === LATIN_1_LEAD && bytes[at + 1] === 0xa0) {
      this.#put(SPACE);
      return at + 2;
    }
    if (isIdeographLead(byte)) this.#hasIdeographs = true;
    if (byte !== 0) this.#put(byte);
    return at + 1;
  }

  #reference(start: number): number {
    const source = this.#source;
    for (const { name, byte } of COMMON_REFERENCES) {
      let index = 0;
      while (index < name.length && source[start + 1 + index] === name[index]) index++;
      if (index < name.length) continue;
      this.#put(byte);
      return start + 1 + index;
    }
    let end = start + 1;
    while (end < source.length && IN_REFERENCE[source[end] as number]) end++;
    if (source[end] === 0x3b) end++;
    const decoded = Buffer.from(decodeHTML(source.toString('latin1', start, end)));
    this.copyLiteral(0, decoded.length, decoded);
    return end;
  }
}

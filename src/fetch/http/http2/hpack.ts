// Header compression (RFC 7541). Strings have a character for each byte.
import { ProtocolError } from './frames.js';
import { decodeHuffman, encodeHuffman } from './huffman.js';

export type Field = readonly [name: string, value: string];

/** Appendix A. Its first index is 1. */
const STATIC_TABLE = `:authority :method=GET :method=POST :path=/ :path=/index.html :scheme=http :scheme=https
  :status=200 :status=204 :status=206 :status=304 :status=400 :status=404 :status=500 accept-charset
  accept-encoding=gzip,_deflate accept-language accept-ranges accept access-control-allow-origin age allow authorization
  cache-control content-disposition content-encoding content-language content-length content-location content-range
  content-type cookie date etag expect expires from host if-match if-modified-since if-none-match if-range
  if-unmodified-since last-modified link location max-forwards proxy-authenticate proxy-authorization range referer
  refresh retry-after server set-cookie strict-transport-security transfer-encoding user-agent vary via www-authenticate`
  .split(/\s+/)
  .map((entry): Field => {
    const [name = '', value = ''] = entry.split('=');
    return [name, value.replace('_', ' ')];
  });
const NAME_INDEXES = new Map(STATIC_TABLE.map(([name], index) => [name, index + 1] as const).reverse());

/** The size of a dynamic table until a setting says otherwise, which ours never does. */
export const TABLE_SIZE = 4096;
/** Tells a decoder that has asked for a smaller table that none is used. */
export const EMPTY_TABLE = '\x20';

export const sizeOf = ([name, value]: Field): number => name.length + value.length + 32;

function encodeInteger(value: number, prefixBits: number, flags = 0): string {
  const most = (1 << prefixBits) - 1;
  if (value < most) return String.fromCharCode(flags | value);
  let text = String.fromCharCode(flags | most);
  let rest = value - most;
  for (; rest >= 128; rest >>>= 7) text += String.fromCharCode((rest & 127) | 128);
  return text + String.fromCharCode(rest);
}

/** Servers limit a field's encoded size, nginx to 8 kB, and browsers get large cookies past that by the Huffman code. */
const LONGEST_PLAIN = 4096;

function encodeString(text: string): string {
  const coded = text.length > LONGEST_PLAIN ? encodeHuffman(text) : text;
  return coded.length < text.length
    ? encodeInteger(coded.length, 7, 0x80) + coded
    : encodeInteger(text.length, 7) + text;
}

/** As a literal that enters no table, and so is no longer than in HTTP/1.1. */
export function encodeField(name: string, value: string): string {
  const index = NAME_INDEXES.get(name);
  return (index ? encodeInteger(index, 4) : `\0${encodeString(name)}`) + encodeString(value);
}

const undecodable = (): ProtocolError => new ProtocolError('COMPRESSION_ERROR', 'headers that cannot be decoded');

/** Reads the header blocks of one connection, all of them and in order. */
export class HeaderDecoder {
  /** The newest first. */
  readonly #table: Field[] = [];
  #size = 0;
  #capacity = TABLE_SIZE;
  #block: Buffer = Buffer.alloc(0);
  #at = 0;

  decode(block: Buffer): Field[] {
    const fields: Field[] = [];
    this.#block = block;
    for (this.#at = 0; this.#at < block.length; ) {
      const first = block[this.#at] as number;
      if (first & 0x80) fields.push(this.#entry(this.#integer(7)));
      else if (first & 0x40) fields.push(this.#remember(this.#literal(6)));
      else if (first & 0x20) this.#resize(this.#integer(5));
      else fields.push(this.#literal(4));
    }
    return fields;
  }

  #entry(index: number): Field {
    const field = index <= STATIC_TABLE.length ? STATIC_TABLE[index - 1] : this.#table[index - 1 - STATIC_TABLE.length];
    if (!field) throw undecodable();
    return field;
  }

  #literal(prefixBits: number): Field {
    const index = this.#integer(prefixBits);
    return [index === 0 ? this.#string() : this.#entry(index)[0], this.#string()];
  }

  #remember(field: Field): Field {
    this.#table.unshift(field);
    this.#size += sizeOf(field);
    this.#resize(this.#capacity);
    return field;
  }

  #resize(capacity: number): void {
    if (capacity > TABLE_SIZE) throw undecodable();
    this.#capacity = capacity;
    while (this.#size > capacity) this.#size -= sizeOf(this.#table.pop() as Field);
  }

  #byte(): number {
    if (this.#at >= this.#block.length) throw undecodable();
    return this.#block[this.#at++] as number;
  }

  #integer(prefixBits: number): number {
    const most = (1 << prefixBits) - 1;
    let value = this.#byte() & most;
    if (value < most) return value;
    for (let shift = 0; shift <= 21; shift += 7) {
      const byte = this.#byte();
      value += (byte & 127) << shift;
      if (byte < 128) return value;
    }
    throw undecodable();
  }

  #string(): string {
    const block = this.#block;
    const isHuffman = (block[this.#at] ?? 0) >= 128;
    const length = this.#integer(7);
    const start = this.#at;
    this.#at += length;
    if (this.#at > block.length) throw undecodable();
    const text = isHuffman ? decodeHuffman(block, start, this.#at) : block.toString('latin1', start, this.#at);
    if (text === undefined) throw undecodable();
    return text;
  }
}

import { viewOf } from './html/bytes.js';

/** An entry is these numbers. */
const [HASH, FOLDER, START, LENGTH, FIELDS] = [0, 1, 2, 3, 4];
/** Room for an href of average length. */
const BYTES_PER_ENTRY = 48;

/**
 * A map from a folder's number and an href's bytes to a value, of bounded size. A page's links are looked up where they
 * stand in its body: making a string of each, and hashing that, took a third of the time of a crawl's scan.
 */
export class HrefCache<Value> {
  readonly #capacity: number;
  /** A site that knew the hash could make its hrefs collide. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  /** Open addressing. Each holds the number of an entry, from 1. */
  readonly #slots: Int32Array;
  readonly #entries: Int32Array;
  readonly #values: Value[] = [];
  readonly #hrefs: DataView;
  #used = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * capacity)));
    this.#entries = new Int32Array((capacity + 1) * FIELDS);
    this.#hrefs = viewOf(Buffer.alloc(capacity * BYTES_PER_ENTRY));
  }

  /** The time to clear it, between two pages, so that the next one finds room for its links. */
  get isNearlyFull(): boolean {
    return this.#values.length >= this.#capacity * 0.75 || this.#used >= this.#hrefs.byteLength * 0.75;
  }

  clear(): void {
    this.#slots.fill(0);
    this.#values.length = this.#used = 0;
  }

  get(folder: number, bytes: DataView, start: number, end: number): Value | undefined {
    const slots = this.#slots;
    const entries = this.#entries;
    const mask = slots.length - 1;
    const hash = this.#hash(folder, bytes, start, end);
    for (let slot = hash & mask; slots[slot] !== 0; slot = (slot + 1) & mask) {
      const number = slots[slot] as number;
      const at = number * FIELDS;
      if (entries[at + HASH] !== hash || entries[at + FOLDER] !== folder || entries[at + LENGTH] !== end - start)
        continue;
      if (this.#spells(entries[at + START] as number, bytes, start, end)) return this.#values[number - 1];
    }
    return undefined;
  }

  /** For an href that `get` has not found. */
  add(folder: number, bytes: DataView, start: number, end: number, value: Value): void {
    const hrefs = this.#hrefs;
    if (this.#values.length === this.#capacity || this.#used + end - start > hrefs.byteLength) return;
    const slots = this.#slots;
    const mask = slots.length - 1;
    const hash = this.#hash(folder, bytes, start, end);
    let slot = hash & mask;
    while (slots[slot] !== 0) slot = (slot + 1) & mask;
    const number = this.#values.push(value);
    slots[slot] = number;
    const at = number * FIELDS;
    this.#entries[at + HASH] = hash;
    this.#entries[at + FOLDER] = folder;
    this.#entries[at + START] = this.#used;
    this.#entries[at + LENGTH] = end - start;
    for (let from = start; from < end; from++) hrefs.setUint8(this.#used++, bytes.getUint8(from));
  }

  #hash(folder: number, bytes: DataView, start: number, end: number): number {
    let hash = this.#seed ^ Math.imul(folder, 0x85ebca6b);
    let at = start;
    for (; at + 4 <= end; at += 4) hash = mix(hash, bytes.getInt32(at, true));
    for (; at < end; at++) hash = mix(hash, bytes.getUint8(at));
    return mix(hash, 0);
  }

  #spells(kept: number, bytes: DataView, start: number, end: number): boolean {
    const hrefs = this.#hrefs;
    const shift = kept - start;
    let at = start;
    for (; at + 4 <= end; at += 4) if (bytes.getInt32(at, true) !== hrefs.getInt32(at + shift, true)) return false;
    for (; at < end; at++) if (bytes.getUint8(at) !== hrefs.getUint8(at + shift)) return false;
    return true;
  }
}

function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

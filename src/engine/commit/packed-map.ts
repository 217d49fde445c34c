// Seen resources as bytes. As objects, a million would take hundreds of megabytes and most of the collector's time;
// left to the store, each link to one of them costs a query.
import type { SeenResource } from '../../store/store.js';

const FIRST_BYTES = 256 * 1024;
const FIRST_SLOTS = 4096;
const MAX_LOAD = 0.7;
const MAX_SHORT = 0xffff;
const MAX_ID = 0xffff_ffff;

/** A record is these words and then its text, a byte a character. One with no id is a text that others point to. */
const [ID, REFERRER_ID, REFERRER, URL, TRAITS_AND_LENGTH, TEXT] = [0, 1, 2, 3, 4, 5];
/** The address that no record has. */
const NONE = 0;

/** What thousands of resources have in common. */
type Traits = Omit<SeenResource, 'id' | 'key' | 'url' | 'referrer' | 'referrerId'>;

const wordsFor = (text: string): number => TEXT + Math.ceil(text.length / 4);
const fits = (text: string): boolean => text.length <= MAX_SHORT && !/[^\0-\xff]/.test(text);
const isAlike = (a: Traits, b: Traits): boolean =>
  a.depth === b.depth &&
  a.state === b.state &&
  a.kind === b.kind &&
  a.source === b.source &&
  a.method === b.method &&
  a.hops === b.hops &&
  a.attempts === b.attempts &&
  a.guess === b.guess &&
  a.nofollow === b.nofollow &&
  a.provisional === b.provisional;

/** A map from key to resource, of bounded size. It compares whole keys, so it is exact. When it is full it starts anew. */
export class PackedMap {
  /** Whether all that was ever put here still is. */
  hasLostNothing = true;
  readonly #capacity: number;
  /** A site that knew the hash could make its URLs collide. */
  readonly #seed = (Math.random() * 2 ** 32) | 0;
  #words: Uint32Array;
  #bytes: Buffer;
  #used = NONE + 1;
  /** Open addressing, in pairs: a hash and an address. */
  #slots = new Int32Array(2 * FIRST_SLOTS);
  #records = 0;
  readonly #traits: Traits[] = [];
  readonly #traitNumbers = new Map<string, number>();
  /** The links of one page come one after another, with one referrer and mostly the same traits. */
  #referrer: { text: string; at: number } | undefined;
  #lastTraits = 0;

  /** In bytes. The slots add up to a third. */
  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#words = new Uint32Array(Math.min(capacity, FIRST_BYTES) / 4);
    this.#bytes = Buffer.from(this.#words.buffer);
  }

  /** A new object each time. */
  get(key: string): SeenResource | undefined {
    const at = this.#find(key);
    const words = this.#words;
    const id = words[at + ID] as number;
    if (at === NONE || id === 0) return undefined;
    const { method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional } = this.#traits[
      (words[at + TRAITS_AND_LENGTH] as number) >>> 16
    ] as Traits;
    const url = this.#textAt(words[at + URL] as number) ?? key;
    const referrer = this.#textAt(words[at + REFERRER] as number);
    const referrerId = words[at + REFERRER_ID] || null;
    // biome-ignore format: one object shape with the store's
    return {
      id, key, url, method, depth, hops, referrer, referrerId, kind, source, guess, nofollow,
      state, attempts, provisional,
    };
  }

  set(resource: SeenResource): void {
    const { id, key, url, referrer, referrerId } = resource;
    const isOdd =
      Math.max(id, referrerId ?? 0) > MAX_ID || !fits(key) || (url !== key && !fits(url)) || !fits(referrer ?? '');
    if (isOdd || !this.#makeRoom(wordsFor(key) + wordsFor(url) + wordsFor(referrer ?? ''))) {
      this.delete(key);
      return;
    }
    const at = this.#intern(key);
    const words = this.#words;
    words[at + ID] = id;
    words[at + REFERRER_ID] = referrerId ?? 0;
    if (referrer !== null && referrer !== this.#referrer?.text)
      this.#referrer = { text: referrer, at: this.#intern(referrer) };
    words[at + REFERRER] = referrer === null ? NONE : (this.#referrer?.at as number);
    words[at + URL] = url === key ? NONE : this.#intern(url);
    words[at + TRAITS_AND_LENGTH] = (this.#numberOf(resource) << 16) | key.length;
  }

  delete(key: string): void {
    this.hasLostNothing = false;
    this.#words[this.#find(key) + ID] = 0;
  }

  #hash(text: string): number {
    let hash = this.#seed;
    for (let index = 0; index < text.length; index++) {
      hash = Math.imul(hash ^ text.charCodeAt(index), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  #find(text: string): number {
    return this.#slots[this.#slotOf(text, this.#hash(text)) + 1] as number;
  }

  /** The slot that holds the text, or else the empty one in which it belongs. */
  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const at = slots[slot + 1] as number;
      if (at === NONE || (slots[slot] === hash && this.#spells(at, text))) return slot;
    }
  }

  #lengthAt(at: number): number {
    return (this.#words[at + TRAITS_AND_LENGTH] as number) & MAX_SHORT;
  }

  #spells(at: number, text: string): boolean {
    if (this.#lengthAt(at) !== text.length) return false;
    const bytes = this.#bytes;
    const start = (at + TEXT) * 4;
    for (let index = 0; index < text.length; index++) if (bytes[start + index] !== text.charCodeAt(index)) return false;
    return true;
  }

  #textAt(at: number): string | null {
    const start = (at + TEXT) * 4;
    return at === NONE ? null : this.#bytes.toString('latin1', start, start + this.#lengthAt(at));
  }

  #intern(text: string): number {
    const hash = this.#hash(text);
    const slot = this.#slotOf(text, hash);
    if (this.#slots[slot + 1] !== NONE) return this.#slots[slot + 1] as number;
    const at = this.#used;
    this.#used += wordsFor(text);
    this.#words[at + ID] = 0;
    this.#words[at + TRAITS_AND_LENGTH] = text.length;
    this.#bytes.write(text, (at + TEXT) * 4, 'latin1');
    this.#slots[slot] = hash;
    this.#slots[slot + 1] = at;
    if (++this.#records * 2 > this.#slots.length * MAX_LOAD) this.#addSlots();
    return at;
  }

  #numberOf(resource: SeenResource): number {
    const last = this.#traits[this.#lastTraits];
    if (last && isAlike(resource, last)) return this.#lastTraits;
    const { method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional } = resource;
    const name = `${depth} ${hops} ${attempts} ${kind} ${state} ${+guess}${+nofollow}${+provisional} ${method} ${source}`;
    let number = this.#traitNumbers.get(name);
    if (number === undefined) {
      number =
        this.#traits.push({ method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional }) - 1;
      this.#traitNumbers.set(name, number);
    }
    this.#lastTraits = number;
    return number;
  }

  #addSlots(): void {
    const old = this.#slots;
    const slots = new Int32Array(old.length * 2);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === NONE) continue;
      let slot = ((old[from] as number) << 1) & mask;
      while (slots[slot + 1] !== NONE) slot = (slot + 2) & mask;
      slots[slot] = old[from] as number;
      slots[slot + 1] = old[from + 1] as number;
    }
    this.#slots = slots;
  }

  /** Says whether there is room for so many words, and for one more set of traits. */
  #makeRoom(words: number): boolean {
    if (this.#used + words > this.#words.length && this.#bytes.length < this.#capacity) {
      // All at once, since the system gives a page of memory only when it is first written.
      const all = new Uint32Array(this.#capacity / 4);
      all.set(this.#words);
      this.#words = all;
      this.#bytes = Buffer.from(all.buffer);
    }
    if (this.#used + words > this.#words.length || this.#traits.length > MAX_SHORT) {
      this.hasLostNothing = false;
      this.#used = NONE + 1;
      this.#records = this.#traits.length = 0;
      this.#slots.fill(0);
      this.#traitNumbers.clear();
      this.#referrer = undefined;
    }
    return this.#used + words <= this.#words.length;
  }
}

// Seen resources as bytes. As objects, a million would take hundreds of megabytes and most of the collector's time;
// left to the store, each link to one of them costs a query.
import type { SeenResource } from '../../store/store.js';
import { detach } from '../../util/text.js';

const FIRST_BYTES = 256 * 1024;
const FIRST_SLOTS = 4096;
const MAX_LOAD = 0.7;
const MAX_SHORT = 0xffff;
/** So many origins are kept once each. The URLs of further or longer ones are kept whole. */
const MAX_ORIGINS = 10_000;
const LONGEST_ORIGIN = 100;
const MAX_ID = 0xffff_ffff;

/**
 * A record is these words, and then what follows the origin in its text, a byte a character. One with no id is a text
 * that others point to.
 */
const [ID, REFERRER_ID, REFERRER, URL, TRAITS_AND_LENGTH, ORIGIN, TEXT] = [0, 1, 2, 3, 4, 5, 6];
/** The address that no record has. */
const NONE = 0;
/** A slot has a record's address in these bits, and in the others those of its hash. */
const ADDRESS = 2 ** 25 - 1;

/** What thousands of resources have in common. */
type Traits = Omit<SeenResource, 'id' | 'key' | 'url' | 'referrer' | 'referrerId'>;

const wordsFor = (length: number): number => TEXT + Math.ceil(length / 4);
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

/** Up to the slash that starts the path of an http or https URL. Any other cut would be as right, but save less. */
function originLength(url: string): number {
  const slash = url.indexOf('/', 'https://'.length);
  return slash > 0 && slash <= LONGEST_ORIGIN ? slash : 0;
}

/** Gives a number to each value that records share, by its name. */
class Numbering<Value> {
  readonly values: Value[] = [];
  readonly #numbers = new Map<string, number>();

  numberOf(name: string, makeValue: (name: string) => Value): number {
    let number = this.#numbers.get(name);
    if (number === undefined) {
      number = this.values.push(makeValue(name)) - 1;
      this.#numbers.set(detach(name), number);
    }
    return number;
  }

  has(name: string): boolean {
    return this.#numbers.has(name);
  }

  clear(): void {
    this.values.length = 0;
    this.#numbers.clear();
  }
}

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
  /** Open addressing. */
  #slots = new Int32Array(FIRST_SLOTS);
  #records = 0;
  readonly #origins = new Numbering<string>();
  readonly #traits = new Numbering<Traits>();
  /** The links of one page come one after another, with one referrer and mostly the same traits. */
  #referrer: { text: string; at: number } | undefined;
  #lastTraits = 0;

  /** In bytes, and at most 128 MiB. The slots add up to a third. */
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
    const { method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional } = this.#traits.values[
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
    if (isOdd || !this.#makeRoom(wordsFor(key.length) + wordsFor(url.length) + wordsFor(referrer?.length ?? 0))) {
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
    words[at + TRAITS_AND_LENGTH] = (this.#numberOf(resource) << 16) | this.#lengthAt(at);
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
    return (this.#slots[this.#slotOf(text, this.#hash(text))] as number) & ADDRESS;
  }

  /** The slot that holds the text, or else the empty one in which it belongs. */
  #slotOf(text: string, hash: number): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    for (let slot = hash & mask; ; slot = (slot + 1) & mask) {
      const entry = slots[slot] as number;
      if (entry === NONE || (((entry ^ hash) & ~ADDRESS) === 0 && this.#spells(entry & ADDRESS, text))) return slot;
    }
  }

  #lengthAt(at: number): number {
    return (this.#words[at + TRAITS_AND_LENGTH] as number) & MAX_SHORT;
  }

  #originAt(at: number): string {
    return this.#origins.values[this.#words[at + ORIGIN] as number] as string;
  }

  #spells(at: number, text: string): boolean {
    const origin = this.#originAt(at);
    if (origin.length + this.#lengthAt(at) !== text.length || text.slice(0, origin.length) !== origin) return false;
    const bytes = this.#bytes;
    const shift = (at + TEXT) * 4 - origin.length;
    for (let index = origin.length; index < text.length; index++)
      if (bytes[shift + index] !== text.charCodeAt(index)) return false;
    return true;
  }

  #textAt(at: number): string | null {
    const start = (at + TEXT) * 4;
    return at === NONE ? null : this.#originAt(at) + this.#bytes.toString('latin1', start, start + this.#lengthAt(at));
  }

  #intern(text: string): number {
    const hash = this.#hash(text);
    const slot = this.#slotOf(text, hash);
    if (this.#slots[slot] !== NONE) return (this.#slots[slot] as number) & ADDRESS;
    const own = text.slice(0, originLength(text));
    const origin = this.#origins.values.length < MAX_ORIGINS || this.#origins.has(own) ? own : '';
    const at = this.#used;
    this.#used += wordsFor(text.length - origin.length);
    this.#words[at + ID] = 0;
    this.#words[at + TRAITS_AND_LENGTH] = text.length - origin.length;
    this.#words[at + ORIGIN] = this.#origins.numberOf(origin, detach);
    this.#bytes.write(text.slice(origin.length), (at + TEXT) * 4, 'latin1');
    this.#slots[slot] = (hash & ~ADDRESS) | at;
    if (++this.#records > this.#slots.length * MAX_LOAD) this.#addSlots();
    return at;
  }

  #numberOf(resource: SeenResource): number {
    const last = this.#traits.values[this.#lastTraits];
    if (last && isAlike(resource, last)) return this.#lastTraits;
    const { method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional } = resource;
    const name = `${depth} ${hops} ${attempts} ${kind} ${state} ${+guess}${+nofollow}${+provisional} ${method} ${source}`;
    const copy = (): Traits => ({ method, depth, hops, kind, source, guess, nofollow, state, attempts, provisional });
    this.#lastTraits = this.#traits.numberOf(name, copy);
    return this.#lastTraits;
  }

  #addSlots(): void {
    this.#slots = new Int32Array(this.#slots.length * 2);
    for (let at = NONE + 1; at < this.#used; at += wordsFor(this.#lengthAt(at))) {
      const text = this.#textAt(at) as string;
      const hash = this.#hash(text);
      this.#slots[this.#slotOf(text, hash)] = (hash & ~ADDRESS) | at;
    }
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
    if (this.#used + words > this.#words.length || this.#traits.values.length > MAX_SHORT) {
      this.hasLostNothing = false;
      this.#used = NONE + 1;
      this.#records = 0;
      this.#slots.fill(0);
      this.#origins.clear();
      this.#traits.clear();
      this.#referrer = undefined;
    }
    return this.#used + words <= this.#words.length;
  }
}

import { Cache } from '../model/cache.js';
import type { Known, RunWriter } from '../store/store.js';

const CAPACITY = 100_000;

/**
 * The resources that a run knows: exact, since the store has the last word, and bounded, since only the recent ones
 * are kept here. Between two calls of `trim` a resource is one object, which a transaction may change in place.
 */
export class SeenSet {
  readonly #cache = new Cache<string, Known>(CAPACITY);
  readonly #writer: RunWriter;

  constructor(writer: RunWriter) {
    this.#writer = writer;
    this.#cache.pinned = true;
  }

  /** Without asking the store: undefined means new only for a key that `load` was given. */
  get(key: string): Known | undefined {
    return this.#cache.get(key);
  }

  async load(keys: string[]): Promise<void> {
    if (keys.length > 0) for (const row of await this.#writer.known(keys)) this.adopt(row);
  }

  /** Takes in a resource, unless the one that is here already is newer. */
  adopt(resource: Known): Known {
    return this.#cache.get(resource.key) ?? this.#cache.set(resource.key, resource);
  }

  /** Drops a resource that another writer has changed. */
  forget(key: string): void {
    this.#cache.delete(key);
  }

  trim(): void {
    this.#cache.trim();
  }
}

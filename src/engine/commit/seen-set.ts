import type { Batch, RunWriter, SeenResource } from '../../store/store.js';
import { LruCache } from '../../util/lru-cache.js';
import { PackedMap } from './packed-map.js';

/** More objects would be slower: they would outlive the collector's young generation, and the processor's cache. */
const CAPACITY = { objects: 4000, packedBytes: 80 * 1024 * 1024 };

/**
 * The resources that a run knows: exact, since the store has the last word, and bounded, since only so many are kept
 * here, the most recent as objects and the rest in a `PackedMap`. Between two calls of `stored` a resource is one object,
 * which a transaction may change in place.
 */
export class SeenSet {
  readonly #objects: LruCache<string, SeenResource>;
  readonly #packed: PackedMap;
  readonly #writer: RunWriter;
  readonly #seesAll: boolean;

  /** `seesAll` says that the run has no resources yet, and no other writer. */
  constructor(writer: RunWriter, seesAll = false, capacity = CAPACITY) {
    this.#writer = writer;
    this.#seesAll = seesAll;
    this.#objects = new LruCache(capacity.objects);
    this.#objects.pinned = true;
    this.#packed = new PackedMap(capacity.packedBytes);
  }

  /** Without asking the store: undefined means new only for a key that `load` was given. */
  get(key: string): SeenResource | undefined {
    const known = this.#objects.get(key);
    if (known) return known;
    const unpacked = this.#packed.get(key);
    return unpacked && this.#objects.set(key, unpacked);
  }

  /** Of the resources that are at hand, the one whose key is its URL, as nearly all are. That spares working one out. */
  atUrl(url: string): SeenResource | undefined {
    const known = this.get(url);
    return known?.url === url ? known : undefined;
  }

  async load(keys: string[]): Promise<void> {
    if (keys.length === 0 || (this.#seesAll && this.#packed.hasLostNothing)) return;
    for (const row of await this.#writer.known(keys)) if (this.adopt(row) === row) this.#packed.set(row);
  }

  /** Takes in a resource, unless the one that is here already is newer. */
  adopt(resource: SeenResource): SeenResource {
    return this.#objects.get(resource.key) ?? this.#objects.set(resource.key, resource);
  }

  /** Drops a resource that another writer has changed. */
  forget(key: string): void {
    this.#objects.delete(key);
    this.#packed.delete(key);
  }

  /** Ends a transaction. */
  stored({ added, rerouted, rejudged, outcomes, reopened }: Batch): void {
    const packed = this.#packed;
    for (const { resource } of added) packed.set(resource);
    for (const { resource } of outcomes) packed.set(resource);
    for (const resource of [...rerouted, ...rejudged.keys(), ...reopened]) packed.set(resource);
    this.#objects.trim();
  }
}

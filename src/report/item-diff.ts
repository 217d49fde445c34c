import { gather, type RunView } from '../model/stored.js';

const BATCH_SIZE = 1000;

/** An item that is new has no `before`, and one that is gone has no `after`. */
export interface ItemChange {
  /** The page that it is on. */
  url: string;
  change: 'item';
  name: string;
  key: string | null;
  before: unknown;
  after: unknown;
}

interface PageItem {
  page: string;
  name: string;
  key: string | null;
  data: unknown;
}

/** Items by some likeness, each handed out once. */
class Pool {
  readonly #groups = new Map<string, PageItem[]>();

  put(likeness: string, item: PageItem): void {
    const group = this.#groups.get(likeness);
    if (group) group.push(item);
    else this.#groups.set(likeness, [item]);
  }

  take(likeness: string): PageItem | undefined {
    const group = this.#groups.get(likeness);
    if (group?.length === 1) this.#groups.delete(likeness);
    return group?.shift();
  }

  rest(): PageItem[] {
    return [...this.#groups.values()].flat();
  }
}

const contentOf = ({ name, key, data }: PageItem): string => JSON.stringify([name, key, data]);

/** An item with no key is known by its page alone. */
const identityOf = ({ name, key, page }: PageItem): string => JSON.stringify([name, key, key === null && page]);

async function hasItems(view: RunView): Promise<boolean> {
  for await (const _ of view.items()) return true;
  return false;
}

/** Compares items page by page. Equal ones cancel out, also on different pages, so only the changes stay in memory. */
export class ItemDiff {
  readonly #before: RunView;
  readonly #after: RunView;
  readonly #gone = new Pool();
  readonly #come = new Pool();

  private constructor(before: RunView, after: RunView) {
    this.#before = before;
    this.#after = after;
  }

  /** Nothing, if neither run has an item. */
  static async between(before: RunView, after: RunView): Promise<ItemDiff | undefined> {
    return (await hasItems(before)) || (await hasItems(after)) ? new ItemDiff(before, after) : undefined;
  }

  /** Takes in one page, by its id in each run. */
  async compare(beforeId: number | undefined, afterId: number | undefined): Promise<void> {
    const sides = [
      [this.#before, beforeId, this.#gone, this.#come],
      [this.#after, afterId, this.#come, this.#gone],
    ] as const;
    for (const [view, id, own, other] of sides) {
      for (const item of id === undefined ? [] : await gather(view.items(id))) {
        const content = contentOf(item);
        if (!other.take(content)) own.put(content, item);
      }
    }
  }

  *changes(): Iterable<ItemChange[]> {
    const gone = new Pool();
    for (const item of this.#gone.rest()) gone.put(identityOf(item), item);
    const changeOf = ({ page, name, key }: PageItem, before: unknown, after: unknown): ItemChange => ({
      url: page,
      change: 'item',
      name,
      key,
      before,
      after,
    });
    const changes = this.#come
      .rest()
      .map((item) => changeOf(item, gone.take(identityOf(item))?.data ?? null, item.data))
      .concat(gone.rest().map((item) => changeOf(item, item.data, null)));
    for (let at = 0; at < changes.length; at += BATCH_SIZE) yield changes.slice(at, at + BATCH_SIZE);
  }
}

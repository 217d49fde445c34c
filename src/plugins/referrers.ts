import type { RunView } from '../model/stored.js';

/**
 * The URLs of the pages that link to each resource, sorted, by the resource's id; with `ids`, for those alone.
 * It reads the links once, where `view.links({ to })` searches them for each resource.
 */
export async function referrersOf(view: RunView, ids?: Iterable<number>): Promise<Map<number, string[]>> {
  const wanted = ids && new Set(ids);
  const pages = new Map<number, string[]>();
  if (wanted?.size === 0) return pages;
  for await (const sets of view.linkSets()) {
    for (const { page, targets } of sets) {
      for (const id of targets) {
        if (wanted && !wanted.has(id)) continue;
        const known = pages.get(id);
        if (!known) pages.set(id, [page]);
        else if (known.at(-1) !== page) known.push(page);
      }
    }
  }
  for (const [id, urls] of pages) pages.set(id, [...new Set(urls)].sort());
  return pages;
}

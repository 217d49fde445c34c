import { setImmediate as nextTurn } from 'node:timers/promises';
import type { RunView } from '../../model/stored.js';

const SLICE_MS = 10;

/** SQLite answers at once under its promises, so a long read would hold up every crawl and request. This one yields. */
export function paced(view: RunView): RunView {
  let since = performance.now();

  async function* pace<Batch>(batches: AsyncIterable<Batch>): AsyncIterable<Batch> {
    for await (const batch of batches) {
      yield batch;
      if (performance.now() - since < SLICE_MS) continue;
      await nextTurn();
      since = performance.now();
    }
  }

  return {
    id: view.id,
    run: () => view.run(),
    config: () => view.config(),
    totals: () => view.totals(),
    sites: () => view.sites(),
    cookies: () => view.cookies(),
    resource: (query) => view.resource(query),
    decisions: (id) => view.decisions(id),
    resources: (query) => pace(view.resources(query)),
    links: (query) => pace(view.links(query)),
    linkSets: (query) => pace(view.linkSets(query)),
    emails: () => pace(view.emails()),
    malformed: (from) => pace(view.malformed(from)),
    items: (from, after) => pace(view.items(from, after)),
    notes: (name, from) => pace(view.notes(name, from)),
  };
}

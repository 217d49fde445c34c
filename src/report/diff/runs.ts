// Which two runs a diff compares.
import { UsageError } from '../../model/errors.js';
import { partiality } from '../../model/partial-run.js';
import type { RunView } from '../../model/stored.js';
import type { Store } from '../../store/store.js';
import type { DiffOptions } from '../diff.js';
import { predecessorOf } from './predecessor.js';

async function viewBefore(store: Store, view: RunView, byPath = false): Promise<RunView> {
  const run = await view.run();
  const earlier = predecessorOf(run, await store.runs(), byPath);
  if (earlier) return store.view(earlier.id);
  throw new UsageError(
    'no-earlier-run',
    `No run before run ${view.id} started from ${byPath ? 'anywhere but ' : ''}${run.start}.`,
    {
      hint: 'Crawl it again, or name two runs: `dragline runs` lists them.',
    },
  );
}

export interface RunPair {
  /** By default the last run before `after` that had the same start. */
  before?: number | undefined;
  /** By default the latest run. */
  after?: number | undefined;
}

/** Warns of a run that did not get to its end. */
export async function runsToCompare(store: Store, options: RunPair & DiffOptions): Promise<[RunView, RunView]> {
  const after = await store.view(options.after);
  const before = await (options.before === undefined
    ? viewBefore(store, after, options.byPath)
    : store.view(options.before));
  for (const view of [before, after]) {
    const why = partiality(await view.run());
    if (why) options.warn?.(`Run ${view.id} is partial: ${why}. What it did not reach is not compared.`);
  }
  return [before, after];
}

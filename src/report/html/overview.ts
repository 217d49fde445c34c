import type { Resource } from '../../model/resource.js';
import type { Run } from '../../model/run.js';
import type { RunView } from '../../model/stored.js';
import { isShown, type Outcome, outcomeOf } from './outcome.js';

/** Where each bar of the response-time chart starts, in milliseconds. */
const TIME_STEPS = [0, 10, 25, 50, 100, 250, 500, 1000, 2500, 5000];
const SLOWEST = 6;
const HOSTS = 50;

/** The figures of a run that fit on one screen. */
export interface Overview {
  run: Run;
  outcomes: Record<Outcome, number>;
  bytes: number;
  items: number;
  /** A null status is a request that got no answer. */
  statuses: { status: number | null; count: number }[];
  times: { fromMs: number; count: number }[];
  medianMs: number | null;
  p95Ms: number | null;
  /** Of good answers, the commonest first. */
  types: { type: string; count: number }[];
  /** How many URLs each rule refused, the most first. */
  refused: { rule: string; count: number }[];
  /** The busiest. */
  hosts: { origin: string; requested: number; errors: number; queued: number }[];
  slowest: { url: string; timeMs: number }[];
}

function add<Key>(counts: Map<Key, number>, key: Key): void {
  counts.set(key, (counts.get(key) ?? 0) + 1);
}

const mostFirst = <Key>(counts: Iterable<[Key, number]>): [Key, number][] => [...counts].sort((a, b) => b[1] - a[1]);

/** By nearest rank, from how often each time was measured. */
function percentile(times: Map<number, number>, share: number): number | null {
  const sorted = [...times].sort((a, b) => a[0] - b[0]);
  let rank = share * sorted.reduce((sum, [, count]) => sum + count, 0);
  for (const [timeMs, count] of sorted) {
    rank -= count;
    if (rank <= 0) return timeMs;
  }
  return null;
}

function histogram(times: Map<number, number>): Overview['times'] {
  const bars = TIME_STEPS.map((fromMs) => ({ fromMs, count: 0 }));
  for (const [timeMs, count] of times) {
    const bar = bars.findLast(({ fromMs }) => fromMs <= timeMs);
    if (bar) bar.count += count;
  }
  return bars;
}

/** One pass over a run. A caller that reads the resources anyway passes them in. */
export async function overviewOf(
  view: RunView,
  batches: AsyncIterable<Resource[]> = view.resources(),
): Promise<Overview> {
  const outcomes = { ok: 0, redirect: 0, failed: 0, skipped: 0, waiting: 0 };
  const statuses = new Map<number | null, number>();
  const types = new Map<string, number>();
  const times = new Map<number, number>();
  let slowest: Overview['slowest'] = [];
  for await (const batch of batches) {
    for (const resource of batch.filter(isShown)) {
      const { url, status, contentType, timeMs } = resource;
      const outcome = outcomeOf(resource);
      outcomes[outcome]++;
      if (outcome === 'skipped' || outcome === 'waiting') continue;
      add(statuses, status);
      if (outcome === 'ok') add(types, contentType ?? 'unknown');
      if (status === null || timeMs === null) continue;
      add(times, timeMs);
      slowest.push({ url, timeMs });
    }
    slowest = slowest.sort((a, b) => b.timeMs - a.timeMs).slice(0, SLOWEST);
  }
  const run = await view.run();
  // The totals are one long query, which a run that has ended has made already.
  const { bytes, items, refused } = run.endedAt && run.summary ? run.summary : await view.totals();
  return {
    run,
    outcomes,
    bytes,
    items,
    statuses: [...statuses]
      .map(([status, count]) => ({ status, count }))
      .sort((a, b) => (a.status ?? 1000) - (b.status ?? 1000)),
    times: histogram(times),
    medianMs: percentile(times, 0.5),
    p95Ms: percentile(times, 0.95),
    types: mostFirst(types).map(([type, count]) => ({ type, count })),
    refused: mostFirst(Object.entries(refused)).map(([rule, count]) => ({ rule, count })),
    hosts: (await view.sites())
      .map(({ origin, requested, errors, queued }) => ({ origin, requested, errors, queued }))
      .filter(({ requested, queued }) => requested + queued > 0)
      .sort((a, b) => b.requested - a.requested)
      .slice(0, HOSTS),
    slowest,
  };
}

import { findProblems } from '../../jobs/check/problems.js';
import { UsageError } from '../../model/errors.js';
import { gather, type RunView } from '../../model/stored.js';
import { predecessorOf } from '../../report/diff/predecessor.js';
import { diffRuns } from '../../report/diff.js';
import { listProblem } from '../../report/html/problem.js';
import type { Store } from '../../store/store.js';
import type { Answer, Input } from '../api/routes.js';
import type { ChangeRow, ProblemRow, RunProgress, RunStatus } from '../api/schemas.js';
import type { Runner } from '../runs/runner.js';
import { type Aggregates, aggregate } from './aggregates.js';
import { holds, slice } from './pages.js';
import { ResultCache } from './result-cache.js';
import { timeSliced } from './time-sliced.js';

const LISTED_REFERRERS = 20;

function tally(kinds: string[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const kind of kinds) counts[kind] = (counts[kind] ?? 0) + 1;
  return counts;
}

/** The answers that take a pass over a whole run. */
export class Reader {
  readonly #store: Store;
  readonly #runner: Runner;
  readonly #aggregates = new ResultCache<Aggregates>();
  readonly #problems = new ResultCache<ProblemRow[]>();
  readonly #diffs = new ResultCache<{ all: ChangeRow[]; warnings: string[] }>();

  constructor(store: Store, runner: Runner) {
    this.#store = store;
    this.#runner = runner;
  }

  async view(id: number): Promise<RunView> {
    return timeSliced(await this.#store.view(id));
  }

  aggregates(run: RunStatus): Promise<Aggregates> {
    return this.#aggregates.get([run], async () => aggregate(await this.view(run.id)));
  }

  async progress(id: number): Promise<RunProgress> {
    const run = await this.#runner.status(id);
    const { overview, states, root } = await this.aggregates(run);
    const statuses = Object.fromEntries(overview.statuses.map(({ status, count }) => [status ?? 'none', count]));
    const throughput = this.#runner.queue.held.get(id)?.recentStats.throughput ?? [];
    return {
      run,
      stats: { urls: root.urls, bytes: overview.bytes, states, statuses, hosts: overview.hosts, throughput },
    };
  }

  async problems(input: Input<'listProblems'>): Promise<Answer<'listProblems'>> {
    const all = await this.#problems.get([await this.#runner.status(input.id)], async () =>
      (await gather(findProblems(await this.view(input.id)))).map((problem) => {
        const { redirect, ...row } = listProblem(problem, LISTED_REFERRERS);
        return row;
      }),
    );
    const wanted = all.filter(({ kind, url }) => kind === (input.kind ?? kind) && holds(url, input.search));
    return { ...slice(wanted, input), counts: tally(all.map(({ kind }) => kind)) };
  }

  async diff(input: Input<'diff'>): Promise<Answer<'diff'>> {
    const after = await this.#runner.status(input.id);
    const before = input.against ? await this.#runner.status(input.against) : await this.#earlier(after);
    const { all, warnings } = await this.#diffs.get([before, after], async () => {
      const [old, current, warnings] = [await this.view(before.id), await this.view(after.id), [] as string[]];
      const { compare } = Object((await current.config()).diff);
      return { all: await gather(diffRuns(old, current, { compare, warn: (text) => warnings.push(text) })), warnings };
    });
    const wanted = all.filter(({ change, url }) => change === (input.change ?? change) && holds(url, input.search));
    return { ...slice(wanted, input), counts: tally(all.map(({ change }) => change)), against: before.id, warnings };
  }

  async #earlier(run: RunStatus): Promise<RunStatus> {
    const done = (await this.#runner.list()).filter(({ state }) => state === 'done');
    const earlier = predecessorOf(run, done);
    if (earlier) return earlier;
    throw new UsageError('no-earlier-run', `No run before run ${run.id} has the same start and is done.`, {
      hint: 'Name the run to compare with as `against`.',
    });
  }
}

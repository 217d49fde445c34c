// What a report embeds. A URL is one short row: what many URLs have in common is written once, and named by its index.

import { isProblem, isWarning, type WarningKind } from '../../jobs/check/finding.js';
import { inspectLinks } from '../../jobs/check/problems.js';
import { type Resource, toResource } from '../../model/resource.js';
import type { Decisions, RunView, StoredResource } from '../../model/stored.js';
import { isShown } from './outcome.js';
import { type Overview, overviewOf } from './overview.js';
import { type ListedProblem, listProblem } from './problem.js';

/** Kept for each URL, problem and warning. Without a bound, a report would hold the site's whole link graph. */
const URL_REFERRERS = 5;
const PROBLEM_REFERRERS = 500;
const WARNING_REFERRERS = 20;

export type Traits = Omit<Resource, 'url' | 'size' | 'timeMs' | 'redirect' | 'referrer'> & { decisions: number };

export type Row = [
  url: string,
  traits: number,
  size: number | null,
  timeMs: number | null,
  redirect: string | null,
  referrer: number | null,
  referrerCount: number,
  referrers: number[],
  title: string | null,
];

export interface Content {
  overview: Overview;
  problems: ListedProblem[];
  warnings: ListedProblem<WarningKind>[];
  rows: Row[];
  traits: Traits[];
  decisions: Decisions[];
}

class Packer {
  readonly rows: Row[] = [];
  readonly traits: Traits[] = [];
  readonly decisions: Decisions[] = [];
  readonly #view: RunView;
  readonly #rowById = new Map<number, number>();
  readonly #traitsByJson = new Map<string, number>();
  readonly #decisionsByKey = new Map<string, number>();

  constructor(view: RunView) {
    this.#view = view;
  }

  /** Packs the run's resources as they pass. */
  async *readResources(): AsyncIterable<StoredResource[]> {
    for await (const batch of this.#view.resources()) {
      for (const resource of batch.filter(isShown)) {
        const { id, url, size, timeMs, redirect, referrerId, decisionKey, title } = resource;
        const decisions = this.#decisionsByKey.get(decisionKey) ?? (await this.#addDecisions(resource));
        this.#rowById.set(id, this.rows.length);
        this.rows.push([url, this.#traitsOf(resource, decisions), size, timeMs, redirect, referrerId, 0, [], title]);
      }
      yield batch;
    }
    // A shorter way may have been found through a later page, so ids become indexes only now.
    for (const row of this.rows) row[5] = this.#rowById.get(row[5] ?? 0) ?? null;
  }

  async readLinks(): Promise<void> {
    // A page's sets are stored together, so the last page that was counted tells a second link from a second page.
    const lastPage = new Int32Array(this.rows.length).fill(-1);
    for await (const sets of this.#view.linkSets()) {
      for (const { pageId, targets } of sets) {
        const page = this.#rowById.get(pageId);
        if (page === undefined) continue;
        for (const target of targets) {
          const index: number = this.#rowById.get(target) ?? page;
          if (index === page || lastPage[index] === page) continue;
          lastPage[index] = page;
          const row = this.rows[index] as Row;
          if (row[6]++ < URL_REFERRERS) row[7].push(page);
        }
      }
    }
  }

  async #addDecisions({ id, decisionKey }: StoredResource): Promise<number> {
    this.#decisionsByKey.set(decisionKey, this.decisions.length);
    return this.decisions.push(await this.#view.decisions(id)) - 1;
  }

  #traitsOf(resource: Resource, decisions: number): number {
    const { url, size, timeMs, redirect, referrer, ...shared } = toResource(resource, resource, resource.reason);
    const traits = { ...shared, decisions };
    const json = JSON.stringify(traits);
    if (!this.#traitsByJson.has(json)) this.#traitsByJson.set(json, this.traits.push(traits) - 1);
    return this.#traitsByJson.get(json) as number;
  }
}

export async function readContent(view: RunView): Promise<Content> {
  const packer = new Packer(view);
  const overview = await overviewOf(view, packer.readResources());
  await packer.readLinks();
  const { findings } = await inspectLinks(view);
  const problems = findings.filter(isProblem).map((problem) => listProblem(problem, PROBLEM_REFERRERS));
  const warnings = findings.filter(isWarning).map((warning) => listProblem(warning, WARNING_REFERRERS));
  const { rows, traits, decisions } = packer;
  return { overview, problems, warnings, rows, traits, decisions };
}

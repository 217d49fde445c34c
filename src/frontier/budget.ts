import type { Plan } from '../config/resolve.js';
import type { LimitName } from '../model/run.js';
import type { Site } from '../model/site.js';

export type PageBudget = Pick<Budget, 'exhausted' | 'spend'>;

/** Counts requested URLs against the limits on pages. A retry is not a page. */
export class Budget {
  readonly #plan: Plan;
  readonly #byHost = new Map<string, number>();
  #total = 0;

  constructor(plan: Plan, sites: Iterable<Pick<Site, 'origin' | 'requested'>>) {
    this.#plan = plan;
    for (const { origin, requested } of sites) if (requested > 0) this.spend(new URL(origin), requested);
  }

  /** The limit that allows this host no further page, if one does. */
  exhausted(url: URL): 'pages' | 'pagesPerHost' | undefined {
    if (this.#total >= (this.#plan.settings.limits.pages ?? Number.POSITIVE_INFINITY)) return 'pages';
    const { pagesPerHost } = this.#plan.sites.for(url).limits;
    return pagesPerHost !== undefined && (this.#byHost.get(url.host) ?? 0) >= pagesPerHost ? 'pagesPerHost' : undefined;
  }

  spend({ host }: URL, pages: number): void {
    this.#total += pages;
    this.#byHost.set(host, (this.#byHost.get(host) ?? 0) + pages);
  }
}

/** The limits on pages that have left URLs waiting. */
export function limitsReached(plan: Plan, sites: Site[]): LimitName[] {
  const budget = new Budget(plan, sites);
  const waiting = sites.filter(({ queued }) => queued > 0);
  return [...new Set(waiting.flatMap(({ origin }) => budget.exhausted(new URL(origin)) ?? []))];
}

import type { Plan } from '../config/resolve.js';
import type { Site } from '../model/site.js';

/** Counts requested URLs against the limits on pages. A retry is not a page. */
export class Budget {
  readonly #plan: Plan;
  readonly #byHost = new Map<string, number>();
  #total = 0;

  constructor(plan: Plan, sites: Iterable<Site>) {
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

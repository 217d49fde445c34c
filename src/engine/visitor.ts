import { setTimeout as sleep } from 'node:timers/promises';
import type { Plan } from '../config/resolve.js';
import { type Client, createClient } from '../fetch/client.js';
import { retryDelay } from '../fetch/retry.js';
import { Throttles } from '../frontier/throttle.js';
import { type Fetch, wrapFetch } from '../model/http.js';
import type { RobotsOutcome } from '../model/site.js';
import { Scope } from '../rules/scope.js';
import { fetchRobots } from './robots-fetch.js';

export interface VisitorOptions {
  warn(message: string): void;
  prompt(message: string): void;
}

/** Fetches single URLs with a run's settings and manners, but with no run and no database. */
export class Visitor {
  readonly plan: Plan;
  readonly #client: Client;
  readonly #scope: Scope;
  readonly #fetch: Fetch;

  private constructor(plan: Plan, client: Client, scope: Scope, pace: (url: URL) => Promise<void>) {
    const fetch = wrapFetch(plan.settings.wrappers, client.fetch);
    this.plan = plan;
    this.#client = client;
    this.#scope = scope;
    this.#fetch = (request) => pace(request.url).then(() => fetch(request));
  }

  static async open(plan: Plan, options: VisitorOptions): Promise<Visitor> {
    const throttles = new Throttles();
    const { settings, sites, starts } = plan;
    const pace = (url: URL): Promise<void> =>
      sleep(throttles.for(url, sites.for(url).throttle).reserve(performance.now()));
    const client = await createClient({
      settings,
      site: (url) => sites.for(url),
      starts,
      env: process.env,
      pace,
      ...options,
    });
    return new Visitor(plan, client, await Scope.create(plan), pace);
  }

  async robots(origin: URL): Promise<RobotsOutcome> {
    for (let number = 1; ; number++) {
      const { outcome, response } = await fetchRobots(origin, this.#fetch, async (url) => this.#scope.mayContact(url));
      const { error } = outcome;
      const delay = error && retryDelay({ method: 'GET', number, error, response }, this.plan.sites.for(origin).retry);
      if (typeof delay !== 'number') return outcome;
      await sleep(delay);
    }
  }

  close(): Promise<void> {
    return this.#client.close();
  }
}

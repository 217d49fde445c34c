import { setTimeout as sleep } from 'node:timers/promises';
import type { Plan } from '../config/resolve.js';
import { type Client, createClient } from '../fetch/client.js';
import { retryDelay, statusFailure } from '../fetch/retry.js';
import { Throttles } from '../frontier/throttle.js';
import { DraglineError, toFailure } from '../model/errors.js';
import { type Fetch, type FetchResponse, isRedirect, resolveHeaderUrl, wrapFetch } from '../model/http.js';
import type { RobotsOutcome } from '../model/site.js';
import { isHttp, withoutCredentials } from '../model/url.js';
import { Scope } from '../rules/scope.js';
import { fetchRobots } from './robots-fetch.js';

export interface UrlFetcherOptions {
  warn(message: string): void;
  prompt(message: string): void;
}

/** One request and its response. */
export interface Hop {
  url: URL;
  response: FetchResponse;
  /** From the start of the request to the end of the response's head, in milliseconds. */
  timeMs: number;
}

/** The response that a URL's redirects end in. */
export interface Answer extends Hop {
  /** In order. Their bodies are gone. */
  redirects: Hop[];
}

/** Refuses an answer with an error status. */
export function requireSuccess({ response }: Answer): void {
  if (response.status < 400) return;
  const { code, message } = statusFailure(response);
  throw new DraglineError(code, message, { hint: 'Check the URL; `dragline headers` shows the whole answer.' });
}

/** Fetches single URLs with a run's settings and politeness, but with no run and no database. */
export class UrlFetcher {
  readonly plan: Plan;
  readonly #client: Client;
  readonly #scope: Scope;
  readonly #fetch: Fetch;
  readonly #pace: (url: URL) => Promise<void>;

  private constructor(plan: Plan, client: Client, scope: Scope, pace: (url: URL) => Promise<void>) {
    this.plan = plan;
    this.#client = client;
    this.#scope = scope;
    this.#fetch = wrapFetch(plan.settings.wrappers, client.fetch);
    this.#pace = pace;
  }

  static async open(plan: Plan, options: UrlFetcherOptions): Promise<UrlFetcher> {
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
    return new UrlFetcher(plan, client, await Scope.create(plan), pace);
  }

  async robots(origin: URL): Promise<RobotsOutcome> {
    const fetch: Fetch = (request) => this.#pace(request.url).then(() => this.#fetch(request));
    for (let number = 1; ; number++) {
      const { outcome, response } = await fetchRobots(origin, fetch, async (url) => this.#scope.mayContact(url));
      const { error } = outcome;
      const delay = error && retryDelay({ method: 'GET', number, error, response }, this.plan.sites.for(origin).retry);
      if (typeof delay !== 'number') return outcome;
      await sleep(delay);
    }
  }

  /** GETs a URL, and gives the answer whatever its status. The caller takes its body. */
  get(url: URL): Promise<Answer> {
    return this.read(url, async (answer) => answer);
  }

  /** GETs a URL and has `take` read the answer. If the body breaks off, both are done again. */
  async read<Value>(url: URL, take: (answer: Answer) => Promise<Value>): Promise<Value> {
    const { retry } = this.plan.sites.for(url);
    for (let number = 1; ; number++) {
      let response: FetchResponse | undefined;
      let delay: number | undefined;
      try {
        const answer = await this.#follow(url);
        response = answer.response;
        delay = retryDelay({ method: 'GET', number, error: statusFailure(response), response }, retry);
        if (delay === undefined) return await take(answer);
      } catch (error) {
        delay = retryDelay({ method: 'GET', number, error: toFailure(error, 'internal') }, retry);
        if (delay === undefined) throw error;
      }
      await response?.body.discard();
      await sleep(delay);
    }
  }

  /** Text as it may be shown: with none of the run's secrets. */
  scrub(text: string): string {
    return this.#client.scrub(text);
  }

  /** A URL as it may be shown. */
  show(url: URL | string): string {
    return this.scrub(this.#client.cleanUrl(withoutCredentials(String(url))));
  }

  close(): Promise<void> {
    return this.#client.close();
  }

  async #follow(start: URL): Promise<Answer> {
    const redirects: Hop[] = [];
    for (let url = start; ; ) {
      if (!this.#scope.mayContact(url)) {
        throw new DraglineError('external-host', `${this.show(url)} is on an external host.`, {
          hint: 'Leave out --no-external to go there.',
        });
      }
      await this.#pace(url);
      const started = performance.now();
      const response = await this.#fetch({ url, method: 'GET', headers: {} });
      const hop = { url, response, timeMs: performance.now() - started };
      if (!isRedirect(response)) return { ...hop, redirects };
      await response.body.discard();
      if (redirects.push(hop) > this.plan.sites.for(start).limits.redirects) {
        throw new DraglineError('too-many-redirects', `${this.show(start)} redirects ${redirects.length} times.`, {
          hint: 'If that is no loop, raise limits.redirects.',
        });
      }
      url = this.#targetOf(hop);
    }
  }

  #targetOf({ url, response }: Hop): URL {
    const target = resolveHeaderUrl(response.headers.location ?? '', url);
    if (target && isHttp(target)) return Object.assign(target, { hash: '', username: '', password: '' });
    throw new DraglineError('bad-redirect', `${this.show(url)} redirects to something that is no http or https URL.`, {
      hint: "Only the site's owner can fix its Location header.",
    });
  }
}

import type { WebhookFormat } from '../../config/sections/service.js';
import { retryAfter } from '../../fetch/retry.js';
import { codeOf, DraglineError, UsageError } from '../../model/errors.js';
import { isHttp } from '../../model/url.js';
import { formatDuration } from '../../util/units.js';
import { type Clock, SYSTEM_CLOCK } from '../clock.js';
import { type StandaloneFetchOptions, withStandaloneFetch } from '../standalone-fetch.js';
import { FORMATS, formatOf } from './formats.js';
import type { Notice } from './notice.js';

const RETRY_DELAYS_MS = [1000, 5000];
const MAX_PAUSE_MS = 3_600_000;
const MAX_WAITING = 100;

export function webhookUrl(text: string): URL {
  const url = URL.parse(text);
  if (url && isHttp(url)) return url;
  // The value is not quoted: a webhook's URL is its secret.
  throw new UsageError('bad-config', 'A webhook is not an http or https URL.', { hint: 'Give its whole URL.' });
}

/** A failure that another try would meet again. */
class Refusal extends DraglineError {}

/** Posts notices to one URL, in order, and no sooner than its Retry-After says. */
export class Webhook {
  readonly host: string;
  readonly format: WebhookFormat;
  readonly #options: StandaloneFetchOptions;
  readonly #clock: Clock;
  #notBefore = 0;
  #waiting = 0;
  #last: Promise<unknown> = Promise.resolve();

  constructor({ url, config, ...options }: StandaloneFetchOptions, format = formatOf(url), clock = SYSTEM_CLOCK) {
    this.#clock = clock;
    const bare = new URL(url);
    bare.username = bare.password = '';
    // As a start URL, it has its user name and password sent as Basic authentication.
    this.#options = { ...options, url: bare, config: { ...config, start: url.href, timeouts: { total: '10s' } } };
    this.host = url.host;
    this.format = format;
  }

  /** After those before it, and with retries. */
  async send(notice: Notice, onRetry: (error: unknown) => void): Promise<void> {
    if (this.#waiting >= MAX_WAITING) throw new Refusal(...this.#failure(`has ${MAX_WAITING} notices waiting`));
    this.#waiting++;
    const delivery = this.#last.then(() => this.#deliver(notice, onRetry)).finally(() => this.#waiting--);
    this.#last = delivery.catch(() => undefined);
    return delivery;
  }

  /** One try, now. */
  async post(notice: Notice): Promise<void> {
    if (this.#pauseMs > 0)
      throw new Refusal(...this.#failure(`wants no notice for another ${formatDuration(this.#pauseMs)}`));
    const body = JSON.stringify(FORMATS[this.format](notice));
    const request = { url: this.#options.url, method: 'POST', headers: { 'content-type': 'application/json' }, body };
    const response = await withStandaloneFetch(this.#options, (fetch) => fetch(request));
    const { status } = response;
    if (status < 300) return;
    const pause = retryAfter(response);
    if (pause) this.#notBefore = performance.now() + pause;
    const failure = this.#failure(`answered ${status}${pause ? `, and asks to wait ${formatDuration(pause)}` : ''}`);
    const mayPass = (status >= 500 || status === 429 || status === 408) && this.#pauseMs <= MAX_PAUSE_MS;
    throw mayPass ? new DraglineError(...failure) : new Refusal(...failure);
  }

  get #pauseMs(): number {
    return this.#notBefore - performance.now();
  }

  #failure(what: string): [code: string, message: string] {
    return ['webhook-failed', `The webhook on ${this.host} ${what}.`];
  }

  async #deliver(notice: Notice, onRetry: (error: unknown) => void): Promise<void> {
    const { signal } = this.#options;
    for (const delay of [...RETRY_DELAYS_MS, undefined]) {
      while (this.#pauseMs > 0 && this.#pauseMs <= MAX_PAUSE_MS) await this.#clock.sleep(this.#pauseMs + 1, signal);
      try {
        return await this.post(notice);
      } catch (error) {
        if (delay === undefined || error instanceof Refusal || codeOf(error) === 'address-forbidden') throw error;
        onRetry(error);
        await this.#clock.sleep(delay, signal);
      }
    }
  }
}

import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { type Fetch, type FetchRequest, type FetchResponse, isRedirect } from '../../model/http.js';
import type { PluginContext } from '../../model/plugin.js';
import { withoutCredentials } from '../../model/url.js';
import { diskFailure } from './disk.js';
import type { Staging } from './staging.js';
import { exchangeOf, type PageExchange } from './warc-notes.js';

/** Keeps what rendered pages ask for, with the answers that they got: a replay tool needs exactly those. */
export class PageExchanges {
  readonly #staging: Staging;
  readonly #context: PluginContext;
  readonly #byPage = new Map<number, PageExchange[]>();

  constructor(staging: Staging, context: PluginContext) {
    this.#staging = staging;
    this.#context = context;
  }

  /** Those of an earlier try stay, since the browser's cache will not let them be asked for again. */
  open(pageId: number): void {
    if (!this.#byPage.has(pageId)) this.#byPage.set(pageId, []);
  }

  take(pageId: number): PageExchange[] {
    const exchanges = this.#byPage.get(pageId) ?? [];
    this.#byPage.delete(pageId);
    return exchanges;
  }

  async send(request: FetchRequest, next: Fetch): Promise<FetchResponse> {
    const response = await next(request);
    const { pageId } = request;
    if (pageId === undefined) return response;
    const { body } = response;
    const bytes = async (limit: number): Promise<Buffer> => {
      const whole = await body.bytes(limit);
      this.#byPage.get(pageId)?.push(this.#stage(request, response, whole));
      return whole;
    };
    const [peek, stream, discard] = [body.peek.bind(body), body.stream.bind(body), body.discard.bind(body)];
    return { ...response, body: { peek, stream, discard, bytes } };
  }

  #stage(request: FetchRequest, response: FetchResponse, body: Buffer): PageExchange {
    const { redact } = this.#context;
    const staged = `${request.pageId}-${createHash('sha256').update(body).digest('hex').slice(0, 32)}`;
    try {
      writeFileSync(this.#staging.pathOf(staged), body);
    } catch (error) {
      throw diskFailure(error);
    }
    return {
      ...exchangeOf(request, response, body.length, redact),
      url: redact(withoutCredentials(request.url.href)),
      redirect: isRedirect(response) ? redact(response.headers.location ?? '') : undefined,
      staged,
    };
  }
}

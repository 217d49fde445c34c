import { typesSecret } from '../../config/action-secrets.js';
import type { Settings } from '../../config/schema.js';
import type { BrowserAction } from '../../config/sections/render.js';
import { checkActions, resolveAction } from '../../fetch/browser/actions.js';
import { TRACK_CONTROLS } from '../../fetch/browser/controls.js';
import type { BufferedResponse } from '../../fetch/browser/interceptor.js';
import { offerPage } from '../../fetch/browser/open-pages.js';
import { actionsOf, explain, PageDriver } from '../../fetch/browser/page-driver.js';
import { type Lease, TabPool } from '../../fetch/browser/pool.js';
import { isTransient } from '../../fetch/failure.js';
import { DraglineError, toFailure } from '../../model/errors.js';
import { throwIfFatal } from '../../model/fatal.js';
import { hasRoute } from '../../model/hash-route.js';
import type { PluginContext, Visit } from '../../model/plugin.js';
import type { Task } from '../../model/resource.js';
import { plural } from '../../util/text.js';
import { Auto, type HtmlDocument, type Rendered } from './auto.js';
import { classify } from './classify.js';
import { Explorer } from './explorer.js';
import { navigationsOf, record } from './record.js';
import { missingContent } from './routes.js';
import { makeScreenshotFolder, saveScreenshot } from './screenshots.js';
import { Subrequests } from './subrequests.js';

/** How often one page is rendered anew because the session was lost or renewed while it was open. */
const MAX_RECOVERIES = 2;

interface OpenPage {
  driver: PageDriver;
  lease: Lease;
  screenshot?: string | undefined;
}

async function closePage({ driver, lease }: OpenPage): Promise<void> {
  lease.release(await driver.close());
}

/** A run's browser, and the pages that are open in it. */
export class Renderer {
  readonly subrequests: Subrequests;
  readonly #settings: Settings;
  readonly #context: PluginContext;
  readonly #pool: TabPool;
  readonly #auto: Auto | undefined;
  readonly #explorer: Explorer | undefined;
  readonly #typesSecrets: boolean;
  readonly #open = new WeakMap<Task, OpenPage>();
  /** The status that a route's content answered with. */
  readonly #missing = new WeakMap<Task, number | null>();
  /** On how many pages each wait or action came to nothing. */
  readonly #misses = new Map<string, number>();
  #rendered = 0;
  #partlyExplored = 0;

  constructor(settings: Settings, context: PluginContext, executable: string) {
    const { render, browser } = settings;
    this.#settings = settings;
    this.#context = context;
    this.#pool = new TabPool(executable, browser.pool);
    this.#auto = render === 'auto' ? new Auto(settings, context.scope) : undefined;
    this.#explorer = settings.explore ? new Explorer(settings, context) : undefined;
    this.#typesSecrets = browser.actions.some((action) => 'into' in action && typesSecret(action));
    this.subrequests = new Subrequests(settings, context);
    context.signal.addEventListener('abort', () => this.close());
  }

  /** Refuses what cannot work before any request is sent. `auto` starts no browser unless there is something to check. */
  async start(): Promise<void> {
    const { browser } = this.#settings;
    const actions = actionsOf(browser).map(this.#resolve);
    if (browser.screenshots) await makeScreenshotFolder(browser.screenshots);
    if (this.#auto && actions.length === 0) return;
    try {
      const { tab, release } = await this.#lease(new URL('http://localhost/'));
      await checkActions(tab.page, actions);
      release(true);
    } catch (error) {
      await this.close();
      throw error;
    }
  }

  /** The body that a document's readers get. Its page stays open until `leave`. */
  async bodyOf(task: Task, document: HtmlDocument & BufferedResponse, limit: number): Promise<Buffer> {
    const render = (): Promise<Rendered> => this.#render(task, document, limit);
    // A route has no markup of its own to judge by.
    if (!this.#auto || hasRoute(task.url)) return (await render()).body;
    try {
      return await this.#auto.bodyOf(document, render);
    } catch (error) {
      throwIfFatal(error);
      const { code, message } = toFailure(error, 'internal');
      const isLastTry = task.attempts >= this.#context.optionsOf(document.url).retry.times;
      if (!isTransient(code) || !isLastTry || this.#context.signal.aborted) throw error;
      // Trying the browser must not lose a page that plain HTTP would have read.
      this.#context.warn(`${task.url} was read without the browser. ${message}`);
      return document.body;
    }
  }

  /** Closes a task's page, if it has one, and records in the visit what it did. */
  async leave(task: Task, visit?: Visit): Promise<void> {
    if (visit?.result.error?.code === 'route-missing')
      Object.assign(visit.result, { state: 'fetch-error', status: this.#missing.get(task) });
    const open = this.#open.get(task);
    if (!open) return;
    this.#open.delete(task);
    const { driver, screenshot } = open;
    try {
      if (!visit) return;
      // A handler whose page was closed under it, by a stop or a crash, gets another turn.
      if (visit.result.error && driver.signal.aborted) this.#tryAgain(visit);
      if (!visit.result.error && visit.retryIn === undefined) await this.#explore(visit, driver);
      record(visit, driver, screenshot, this.#typesSecrets ? this.#context.redact : undefined);
    } finally {
      await closePage(open);
    }
  }

  /** Tells of the waits and actions that came to nothing on every page. */
  warnOfMisses(): void {
    for (const [missed, pages] of this.#misses) {
      if (pages >= this.#rendered) this.#context.warn(`The browser's "${missed}" failed on every page.`);
    }
    this.#misses.clear();
    if (this.#partlyExplored === 0) return;
    const pages = plural(this.#partlyExplored, 'page');
    this.#context.warn(`--explore left controls untried on ${pages}. Raise browser.clicks or browser.timeout.`);
    this.#partlyExplored = 0;
  }

  close(): Promise<void> {
    return this.#pool.close();
  }

  readonly #resolve = (action: BrowserAction): BrowserAction => resolveAction(action, this.#context.session.resolve);

  #tryAgain(visit: Visit): void {
    const { signal, optionsOf } = this.#context;
    if (signal.aborted || visit.task.attempts < optionsOf(new URL(visit.task.url)).retry.times) visit.retryIn ??= 0;
  }

  /** After recipes and handlers, which see the page as it loaded. */
  async #explore(visit: Visit, driver: PageDriver): Promise<void> {
    if (!this.#explorer) return;
    const url = new URL(visit.task.url);
    const { bodySize } = this.#context.optionsOf(url).limits;
    const isWhole = await this.#explorer.explore(driver, url, bodySize, visit.links).catch((error) => {
      throwIfFatal(error);
      if (toFailure(explain(error), 'internal').code === 'browser-crashed') this.#tryAgain(visit);
      return false;
    });
    if (isWhole) return;
    driver.missed.push('explore');
    this.#partlyExplored++;
  }

  /** It fails the body, so that no recipe, handler or copy takes the router's error view for a page. */
  #requireContent(task: Task, { url, body }: HtmlDocument, { interceptor }: PageDriver): void {
    const missing = missingContent(url, interceptor.requests);
    if (!missing || !(hasRoute(task.url) || classify(body.toString(), false).kind === 'shell')) return;
    this.#missing.set(task, missing.status);
    throw new DraglineError('route-missing', `Its content, ${missing.url}, answers ${missing.status}.`, {
      hint: 'Fix the link, or restore the content.',
    });
  }

  async #lease(url: URL, alone = false): Promise<Lease> {
    const { viewport, timeout } = this.#settings.browser;
    const { userAgent } = this.#context.optionsOf(url);
    const initScript = this.#explorer ? TRACK_CONTROLS : '';
    return this.#pool
      .lease({ userAgent, viewport, timeout, initScript, storage: this.#context.session.storage }, { alone })
      .catch((error) => Promise.reject(explain(error)));
  }

  async #render(
    task: Task,
    document: HtmlDocument & BufferedResponse,
    limit: number,
    { alone = false, recoveries = 0 } = {},
  ): Promise<Rendered> {
    const { url } = document;
    const settings = this.#settings.browser;
    const { screenshots } = settings;
    const lease = await this.#lease(url, alone);
    const driver = new PageDriver(lease.tab, {
      url,
      document: { ...document, headers: { 'content-type': document.mediaType, ...document.headers } },
      settings,
      cookies: this.#context.cookies,
      send: this.subrequests.senderFor(task),
      mayReload: this.#explorer !== undefined,
    });
    try {
      await driver.render(this.#resolve);
      const body = await driver.readDom(limit);
      const navigations = navigationsOf(driver, url);
      const destinations = navigations.map((link) => new URL(link.url));
      const shown = { url, destinations, html: body, storage: lease.tab.options.storage };
      if (recoveries < MAX_RECOVERIES && (await this.#context.session.recover(shown))) {
        await closePage({ driver, lease });
        return this.#render(task, document, limit, { recoveries: recoveries + 1 });
      }
      this.#requireContent(task, document, driver);
      const screenshot = screenshots && (await saveScreenshot(screenshots, task, await driver.screenshot()));
      this.#open.set(task, { driver, lease, screenshot });
      offerPage(task, driver);
      this.#rendered++;
      for (const missed of new Set(driver.missed)) this.#misses.set(missed, (this.#misses.get(missed) ?? 0) + 1);
      return { body, navigations };
    } catch (error) {
      await closePage({ driver, lease });
      // Any of the open pages may have ended the browser. Each gets a try of its own, so that only that one pays.
      if (lease.hadCompany && !(await lease.tab.isBrowserAlive()))
        return this.#render(task, document, limit, { alone: true, recoveries });
      throw error;
    }
  }
}

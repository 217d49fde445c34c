import type { Plan } from '../config/resolve.js';
import type { ContextSettings } from '../config/sections/scope.js';
import type { Verdict } from '../model/decision.js';
import type { Link, LinkKind } from '../model/link.js';
import { compilePattern, compileWildcard, namesHost } from '../model/pattern.js';
import type { RunScope, Visit } from '../model/plugin.js';
import type { Candidate, Rule } from '../model/rule.js';
import { FOLDER_NOTE } from '../model/scope.js';
import type { RunView } from '../model/stored.js';
import { folderOf, isHttp } from '../model/url.js';
import { LruCache } from '../util/lru-cache.js';
import { Bases } from './bases.js';
import { accept, ignore } from './chain.js';

type Test = (url: URL) => boolean;
/** All that the scope asks of a link, besides its URL. */
type ScopedLink = Pick<Candidate, 'kind' | 'source' | 'guess'>;

const REMEMBERED_REFUSALS = 2000;
const OUTSIDE_FOLDER = "it is outside the start URL's folder";
const OUTSIDE = {
  url: 'it is not a start URL',
  subtree: OUTSIDE_FOLDER,
  auto: OUTSIDE_FOLDER,
  site: 'it is on another site',
  domain: 'it is in another domain',
  any: '',
};

/** The part of the web that a run crawls. */
export class Scope implements RunScope {
  readonly bases = new Bases();
  readonly #plan: Plan;
  readonly #domainOf: (url: URL) => string;
  readonly #domains = new Set<string>();
  readonly #contexts: Test[];
  /** The hosts that contexts name in their globs. */
  readonly #contextHosts: ((host: string) => boolean)[];
  readonly #outside: string;
  readonly #notContacted: Verdict;
  /** By URL, the last link that `fetchRule` has refused since the scope last grew. */
  #refused = new LruCache<string, ScopedLink>(REMEMBERED_REFUSALS);

  private constructor(plan: Plan, domainOf: (url: URL) => string) {
    this.#plan = plan;
    this.#domainOf = domainOf;
    this.#contexts = plan.contexts.map(([, context]) => this.#compileContext(context));
    this.#contextHosts = plan.contexts
      .flatMap(([, { include }]) =>
        include.flatMap((pattern) => /^[a-z*]+:\/\/([^/]+)/.exec(String(pattern))?.[1] ?? []),
      )
      .map(compileWildcard);
    const names = plan.contexts.map(([name]) => name).join(', ');
    this.#outside = names ? `it is outside the context ${names}` : OUTSIDE[plan.settings.scope];
    this.#notContacted = ignore(`${this.#outside}, and external hosts are not contacted`);
    for (const url of plan.starts) this.widen(url);
  }

  static async create(plan: Plan): Promise<Scope> {
    if (plan.settings.scope !== 'domain') return new Scope(plan, () => '');
    const { getDomain } = await import('tldts');
    return new Scope(plan, ({ hostname }) => getDomain(hostname, { allowPrivateDomains: true }) ?? hostname);
  }

  /** Makes a URL a base. Says whether that brought other URLs than itself into the scope. */
  widen(url: URL): boolean {
    const { scope } = this.#plan.settings;
    if (!isHttp(url)) return false;
    const wasInside = this.contains(url) && this.bases.hasHost(url);
    if (!this.bases.hasUrl(url)) this.#refused = new LruCache(REMEMBERED_REFUSALS);
    this.bases.add(url);
    this.#domains.add(this.#domainOf(url));
    this.#plan.sites.addBase(url);
    return !wasInside && scope !== 'url';
  }

  /**
   * In the scope `auto`, a start URL such as `/guide/intro` is a folder only if it redirects to the slash, which widens
   * the scope by itself, or links to a page beneath it. Otherwise this notes the folder that it is in, and the commit
   * makes that a base.
   */
  noteFolder({ task, result, links, notes }: Visit): void {
    delete notes[FOLDER_NOTE];
    if (task.kind !== 'start' || result.state !== 'parsed' || !this.#isAuto) return;
    const url = new URL(task.url);
    if (folderOf(url) !== `${url.pathname}/`) return;
    const beneath = `//${url.host}${folderOf(url)}`;
    const isBeneath = ({ url: href, kind, guess }: Link): boolean => {
      const rest = href.slice(href.indexOf(':') + 1);
      return kind === 'page' && !guess && rest.startsWith(beneath) && /^[^?]/.test(rest.slice(beneath.length));
    };
    if (!links.some(isBeneath)) notes[FOLDER_NOTE] = new URL('.', url).href;
  }

  /** Takes in all that has widened a stored run's scope. */
  async restore(view: RunView): Promise<void> {
    for await (const starts of view.resources({ kind: 'start' }))
      for (const { url } of starts) this.widen(new URL(url));
    if (!this.#isAuto) return;
    for await (const notes of view.notes(FOLDER_NOTE))
      for (const { value } of notes) this.widen(new URL(String(value)));
  }

  get #isAuto(): boolean {
    return this.#plan.settings.scope === 'auto' && this.#contexts.length === 0;
  }

  contains(url: URL): boolean {
    const { scope } = this.#plan.settings;
    if (this.#plan.sites.for(url).handle && !this.bases.hasHost(url)) return true;
    if (this.#contexts.length > 0) return this.#contexts.some((contains) => contains(url));
    if (scope === 'url') return this.bases.hasUrl(url);
    return scope === 'subtree' || scope === 'auto' ? this.bases.hasAbove(url) : this.coversHost(url);
  }

  /** Whether any URL of this host can be in the scope. */
  coversHost(url: URL): boolean {
    const { scope } = this.#plan.settings;
    if (scope === 'any' || this.bases.hasHost(url) || this.#plan.sites.for(url).handle) return true;
    if (scope === 'domain' && this.#domains.has(this.#domainOf(url))) return true;
    return this.#contextHosts.some((matches) => matches(url.host));
  }

  crawls(url: URL, kind: LinkKind): boolean {
    return this.contains(url) || kind === 'start' || kind === 'sitemap' || this.#isFollowed(kind);
  }

  /** Whether a new base can have brought URLs of this origin into the scope. */
  isNear(base: URL, origin: string): boolean {
    if (origin.endsWith(`//${base.host}`)) return true;
    return this.#plan.settings.scope === 'domain' && origin.includes(this.#domainOf(base));
  }

  /** Whether `--no-external` lets a request go to this URL's host. */
  mayContact(url: URL): boolean {
    return this.#plan.settings.external || this.coversHost(url) || this.contains(url);
  }

  readonly fetchRule: Rule = {
    name: 'scope',
    judge: (candidate) => {
      const { url, kind, source, guess } = candidate;
      const verdict = this.#judgeFetch(url, candidate);
      if (verdict.verdict === 'ignore') this.#refused.set(url.href, { kind, source, guess });
      return verdict;
    },
  };

  /** Whether `fetchRule` is known to refuse this link. Every page of a site has the same few links out of it. */
  hasRefused(url: string, { kind, source, guess }: ScopedLink): boolean {
    const refused = this.#refused.get(url);
    return refused?.kind === kind && refused.source === source && refused.guess === guess;
  }

  readonly parseRule: Rule = {
    name: 'scope',
    judge: ({ url, kind, response }) => {
      if (this.crawls(url, kind)) return undefined;
      if (kind === 'asset' && response?.contentType === 'text/css' && this.#wantsAssetsOf(url)) return undefined;
      return ignore(this.#outside);
    },
  };

  #judgeFetch(url: URL, { kind, source, guess }: ScopedLink): Verdict {
    const { beyondScope, external } = this.#plan.settings;
    if (kind === 'start') return accept('it is a start URL, or where one leads');
    if (this.contains(url)) return accept('it is in the scope');
    if (!external && !this.coversHost(url)) return this.#notContacted;
    if (this.#isFollowed(kind)) return accept('a page asked to follow it');
    if (kind === 'sitemap' && (this.coversHost(url) || !guess)) return accept("it is one of the site's sitemaps");
    // What a stylesheet's custom property names is a guess, but most often the very file that a page embeds.
    if ((!guess || source === 'css') && source !== 'sitemap') {
      if (beyondScope !== 'none' && kind === 'asset') return accept('a page in the scope embeds it');
      if (beyondScope === 'links' && kind !== 'form') return accept('a page in the scope links to it');
    }
    return ignore(this.#outside);
  }

  /** Where the scope is just the start URLs, a page's `follow` is the only way on, and may lead anywhere. */
  #isFollowed(kind: LinkKind): boolean {
    return kind === 'follow' && this.#plan.settings.scope === 'url';
  }

  #wantsAssetsOf(url: URL): boolean {
    return this.#plan.settings.beyondScope === 'assets' || this.coversHost(url);
  }

  #compileContext({ include, exclude }: ContextSettings): Test {
    const excluded = exclude.map(compilePattern);
    const onOurHost: Test = (url) => this.bases.hasHost(url) || this.#plan.settings.scope === 'any';
    const included = (include.length > 0 ? include : ['/']).map((pattern): Test => {
      const matches = compilePattern(pattern);
      return namesHost(pattern) ? matches : (url) => onOurHost(url) && matches(url);
    });
    return (url) => included.some((test) => test(url)) && !excluded.some((test) => test(url));
  }
}

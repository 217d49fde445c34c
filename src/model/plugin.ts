import type { Cookies } from './cookie.js';
import type { Decision } from './decision.js';
import type { EventName, Listener } from './events.js';
import type { Fetch, FetchRequest, FetchResponse, FetchWrapper, ResponseHead } from './http.js';
import type { KeyOf } from './key.js';
import type { Link, LinkKind, MalformedLink } from './link.js';
import type { PageContent } from './page.js';
import type { Item, Result, Task } from './resource.js';
import type { Summary } from './run.js';
import type { BrowserSession } from './session.js';
import type { SiteOptions } from './site.js';
import type { Fingerprint, Records, RunView } from './stored.js';

/** All that one request yields. It is stored in one transaction, or not at all. */
export interface Visit {
  readonly task: Task;
  /** Absent when no answer came. */
  response?: ResponseHead | undefined;
  /** Absent when nobody needed it. */
  body?: Buffer | undefined;
  result: Result;
  fingerprint: Fingerprint;
  /** What the page says. Absent for what is not HTML, or was not parsed. */
  page?: PageContent | undefined;
  links: Link[];
  emails: string[];
  malformed: MalformedLink[];
  items: Item[];
  /** JSON values by name, which `RunView.notes` gives back. A page's `anchors` are one. */
  notes: Record<string, unknown>;
  /** Milliseconds after which the request is sent again. While this is set, nothing found by the visit is stored. */
  retryIn?: number | undefined;
}

/** The part of the web that a run crawls. It grows when a start URL redirects out of it. */
export interface RunScope {
  contains(url: URL): boolean;
  /** Whether any URL of this host can be in the scope. */
  coversHost(url: URL): boolean;
  /** Whether the page is read for links, when it is wanted in this way. */
  crawls(url: URL, kind: LinkKind): boolean;
}

export interface PluginContext {
  /** The run so far. */
  readonly view: RunView;
  readonly resumed: boolean;
  /** Aborted when the run cuts off its requests. */
  readonly signal: AbortSignal;
  readonly cookies: Cookies;
  readonly session: BrowserSession;
  readonly scope: RunScope;
  /** For state that belongs to no page, or that has to outlast the run. */
  readonly records: Records;
  /** A request's duplicate key, by which `view` finds its resource. */
  keyOf: KeyOf;
  optionsOf(url: URL): SiteOptions;
  /** The runs of this database that began before this one, newest first. */
  earlierRuns(): AsyncIterable<RunView>;
  /**
   * Whether a page may have this request sent on its behalf. All that forbids holds, robots.txt included, and nothing
   * that only bounds a crawl.
   */
  judge(request: Pick<FetchRequest, 'url' | 'method'> & Partial<FetchRequest>, page: Task): Promise<Decision>;
  warn(message: string): void;
  /** Sends a request that is no resource, with the run's settings and at its host's pace. No rule is asked. */
  fetch: Fetch;
  /**
   * Adds starting points to the run, and resolves once they are stored. A link of the source `local` gets a visit
   * without a request.
   */
  add(links: Link[]): Promise<void>;
  /** Makes resources that have their result pending again, by id. The next visit of each replaces its last. */
  refetch(ids: number[]): Promise<void>;
  /** Takes the run's passwords, keys and tokens out of text that is about to be kept. */
  redact(text: string): string;
}

/** Extends a run. Every hook is optional, and the run waits for a promise that one returns. */
export interface Plugin {
  name: string;
  /** Before the first request. A `UsageError` here refuses the run; after any other throw the plugin is left out. */
  start?(context: PluginContext): unknown;
  /** Listeners, by event. */
  on?: { [Name in EventName]?: Listener<Name> };
  /**
   * Gives a task's outcome if that is known, as from an earlier run. Then nothing is sent for it, not even for
   * robots.txt, and no other hook sees it. It may be asked several times about one task.
   */
  recall?(task: Task): Pick<Visit, 'result' | 'links' | 'notes'> | undefined;
  /** A fetch wrapper for the requests of resources. */
  fetch?(request: FetchRequest, next: Fetch, task: Task): Promise<FetchResponse>;
  /** A fetch wrapper for every request, robots.txt included. It lies inside all others. */
  send?: FetchWrapper;
  /** Asks for `visit.body` where no link source needs it. The visit has its response and content type. */
  needsBody?(visit: Visit): boolean;
  /** May add to a visit before it is stored. If it throws, what it added is dropped and the resource gets an error. */
  visit?(visit: Visit): unknown;
  /** Promises to keep no reference to `visit.body` past a hook. If all plugins do, bodies share their memory in turn. */
  borrowsBody?: boolean;
  /** Before visits are stored, many at once: the time to make durable what their rows will speak of. */
  beforeCommit?(visits: Visit[]): unknown;
  /** When no work is left. If it adds some, the run goes on, and it is called again. */
  idle?(context: PluginContext): unknown;
  /** When the run ends, also if it was stopped or failed. A resumed run starts and finishes again. */
  finish?(context: PluginContext, summary: Summary): unknown;
}

// What the engine and the reports ask of a database. Every call is asynchronous and takes or gives many rows at once,
// so that a database across a network fits as well as an embedded one.
import type { StoredCookie } from '../model/cookie.js';
import type { Decision } from '../model/decision.js';
import type { Link } from '../model/link.js';
import type { Visit } from '../model/plugin.js';
import type { Item, ResourceState, Route, Task } from '../model/resource.js';
import type { Run, RunState, Summary } from '../model/run.js';
import type { Site } from '../model/site.js';
import type { LinkSet, Records, RunView } from '../model/stored.js';

/** A member of the seen set: what it takes to tell whether one more link to a resource changes anything. */
export interface SeenResource extends Route {
  /** 0 until it is committed. */
  id: number;
  key: string;
  url: string;
  method: string;
  hops: number;
  referrerId: number | null;
  nofollow: boolean;
  state: ResourceState;
  attempts: number;
  /** Refused by a rule that another link may satisfy. */
  provisional: boolean;
}

/** A visit, ready to be stored. */
export interface StoredOutcome
  extends Pick<Visit, 'result' | 'fingerprint' | 'page' | 'emails' | 'malformed' | 'items' | 'notes'> {
  resource: SeenResource;
  robots: Decision | undefined;
  parse: Decision | undefined;
  /** When a retry is due, in milliseconds since the epoch; otherwise 0. */
  notBefore: number;
  linkSets: LinkSet<SeenResource>[];
}

/** One transaction. Its parts are applied in this order; the store gives new sites and resources their ids. */
export interface Batch {
  sites: Set<Site>;
  added: { resource: SeenResource; site: Site; link: Link; decision: Decision }[];
  /** Resources to which a better way was found. */
  rerouted: Set<SeenResource>;
  /** Resources that the fetch chain has judged again. */
  rejudged: Map<SeenResource, Decision>;
  /** A second outcome of a resource replaces all that its first one found. */
  outcomes: StoredOutcome[];
  /** Resources that are to be fetched once more. */
  reopened: SeenResource[];
  cookies: StoredCookie[];
}

export interface PendingQuery {
  site: number;
  limit: number;
  /** The ids of tasks to leave out. */
  except: number[];
  /** Tasks whose retry is due later than this are left out. */
  now: number;
  /** Only tasks that have been sent before. */
  retriesOnly: boolean;
  /** Only tasks whose id, divided by `lanes`, leaves `lane`. */
  part?: { lane: number; lanes: number } | undefined;
}

/** The one writer of a run. */
export interface RunWriter {
  readonly view: RunView;
  /** Whether all start URLs are in. */
  isSeeded(): Promise<boolean>;
  markSeeded(): Promise<void>;
  /** Those of the keys that the run knows. */
  known(keys: string[]): Promise<SeenResource[]>;
  knownById(ids: number[]): Promise<SeenResource[]>;
  /** Resources that the fetch chain refused, of one site or of all. */
  refused(site?: number): AsyncIterable<SeenResource[]>;
  /** Resources that were given up because their host, or its robots.txt, could not be reached. */
  abandoned(): AsyncIterable<SeenResource[]>;
  /** A site's next tasks: by priority, then breadth first. They stay pending until their outcome is stored. */
  pending(query: PendingQuery): Promise<Task[]>;
  /** When the site's next retry after `now` is due. */
  nextRetry(site: number, now: number): Promise<number | undefined>;
  /** Gives the items that were dropped because their key was taken. */
  commit(batch: Batch): Promise<Set<Item>>;
  /** Records how the run goes on from here. */
  begin(config: object): Promise<void>;
  setState(state: RunState, summary?: Summary): Promise<void>;
  /** Lets another process take the run. */
  release(): Promise<void>;
}

export interface NewRun {
  profile: string;
  start: string | null;
  config: object;
}

export interface SqlAnswer {
  columns: string[];
  rows: AsyncIterable<unknown[][]>;
}

export interface Store {
  readonly records: Records;
  /** How messages name it. */
  readonly name: string;
  /** Oldest first. */
  runs(): Promise<Run[]>;
  /** The latest run, unless one is named. Fails with `no-such-run`. */
  view(run?: number): Promise<RunView>;
  createRun(run: NewRun): Promise<RunWriter>;
  /** Fails with `run-in-use` while another writer lives. */
  claimRun(run: number): Promise<RunWriter>;
  removeRun(run: number): Promise<void>;
  /** Frees the space that removed runs took. */
  compact(): Promise<void>;
  /** A user's query. It cannot write, and with `run` the views show that run alone. */
  sql(query: string, run?: number): Promise<SqlAnswer>;
  close(): Promise<void>;
}

export function emptyBatch(): Batch {
  return {
    sites: new Set(),
    added: [],
    rerouted: new Set(),
    rejudged: new Map(),
    outcomes: [],
    reopened: [],
    cookies: [],
  };
}

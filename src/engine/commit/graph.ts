// The link graph's one law: the result does not depend on the order in which links arrive. Each part of a route is
// a minimum or a maximum over all links seen, and whatever improves is passed on to the pages behind it.

import type { Decision } from '../../model/decision.js';
import { LINK_KINDS, type Link, type LinkKind } from '../../model/link.js';
import type { Route } from '../../model/resource.js';
import { originOf, type Site } from '../../model/site.js';
import { gather, type LinkSet } from '../../model/stored.js';
import { withoutCredentials } from '../../model/url.js';
import type { RuleSet } from '../../rules/rule-set.js';
import { type Batch, emptyBatch, type RunWriter, type SeenResource } from '../../store/store.js';
import type { SeenSet } from './seen-set.js';

const STRENGTH = Object.fromEntries(LINK_KINDS.map((kind, index) => [kind, index])) as Record<LinkKind, number>;
const STATES = { accept: 'discovered', ignore: 'fetch-ignored', forbid: 'fetch-forbidden' } as const;

type Edge = Pick<Link, 'source' | 'kind' | 'guess' | 'nofollow' | 'redirect'>;
type FullRoute = Route & Pick<SeenResource, 'hops' | 'referrerId' | 'nofollow'>;

export interface GraphParts {
  writer: RunWriter;
  seen: SeenSet;
  sites: Map<string, Site>;
  rules: RuleSet;
}

const isRefused = ({ state }: SeenResource): boolean => state === 'fetch-ignored' || state === 'fetch-forbidden';

/** A redirect's target stands in for its source: at the same depth, and wanted for the same reason. */
function routeThrough(
  from: SeenResource | undefined,
  { source, kind, guess = false, nofollow = false, redirect }: Edge,
): FullRoute {
  const [referrer, referrerId] = from ? [from.url, from.id] : [null, null];
  if (!from || !redirect)
    return { depth: from ? from.depth + 1 : 0, hops: 0, referrer, referrerId, kind, source, guess, nofollow };
  return {
    depth: from.depth,
    hops: from.hops + 1,
    referrer,
    referrerId,
    kind: from.kind,
    source,
    guess: from.guess,
    nofollow,
  };
}

/** Whether a link is sure to change nothing. Nearly all are, so this looks without allocating. */
function changesNothing(from: SeenResource, edge: Edge, to: SeenResource): boolean {
  if (edge.redirect || to.provisional || to.guess || (edge.kind !== to.kind && STRENGTH[edge.kind] > STRENGTH[to.kind]))
    return false;
  return from.depth >= to.depth || (from.depth + 1 === to.depth && to.hops === 0 && from.url >= (to.referrer ?? ''));
}

/** The changes to the graph that one transaction makes. */
export class GraphChange {
  readonly batch: Batch = emptyBatch();
  readonly newSites: Site[] = [];
  /** Sites that have gained tasks, and whether one of those has a priority. */
  readonly woken = new Map<Site, boolean>();
  /** The links of the pages that this transaction settles. */
  readonly linkSets = new Map<SeenResource, LinkSet<SeenResource>[]>();
  /** Where start URLs have widened the scope. */
  readonly newBases: URL[] = [];
  readonly #parts: GraphParts;
  readonly #improved = new Set<SeenResource>();

  constructor(parts: GraphParts) {
    this.#parts = parts;
  }

  /** Takes in the first link to a resource. With no page that it comes from, it is a starting point. */
  add(from: SeenResource | undefined, link: Link, key: string): SeenResource {
    const { depth, hops, referrer, referrerId, kind, source, guess, nofollow } = routeThrough(from, link);
    const url = withoutCredentials(link.url);
    // biome-ignore format: one object shape with the store's
    const resource: SeenResource = {
      id: 0, key, url, method: link.method ?? 'GET', depth, hops, referrer, referrerId, kind, source, guess, nofollow,
      state: 'discovered', attempts: 0, provisional: false,
    };
    const { decision, site } = this.#judge(resource, resource);
    this.#apply(resource, site, decision);
    if (link.priority && decision.verdict === 'accept') this.woken.set(site, true);
    this.batch.added.push({ resource, site, link, decision });
    return this.#parts.seen.adopt(resource);
  }

  /** Takes in one more link to a known resource. */
  offer(from: SeenResource | undefined, edge: Edge, to: SeenResource): void {
    if (from && changesNothing(from, edge, to)) return;
    // A URL read out of a script or a comment has lost the markup that warns of it.
    if (to.kind === 'action' && edge.guess && edge.kind !== 'action') return;
    const route = routeThrough(from, edge);
    const distance = route.depth - to.depth || route.hops - to.hops;
    const isBetter = distance < 0 || (distance === 0 && (route.referrer ?? '') < (to.referrer ?? ''));
    const isStronger = STRENGTH[route.kind] > STRENGTH[to.kind];
    const isSurer = to.guess && !route.guess;
    if (isBetter) Object.assign(to, route, { kind: to.kind, guess: to.guess });
    if (isStronger) to.kind = route.kind;
    if (isSurer) to.guess = false;
    if ((isBetter || isStronger || isSurer) && to.id > 0) this.batch.rerouted.add(to);
    if ((distance < 0 || isStronger || isSurer) && to.attempts > 0) this.#improved.add(to);
    if (isStronger && route.kind === 'start') this.land(new URL(to.url));
    if (!to.provisional || (!isBetter && this.#parts.rules.scope.hasRefused(to.url, route))) return;
    const { decision, site } = this.#judge(to, route);
    // While every link is refused, it is the best link's refusal that is kept.
    if (!isBetter && decision.provisional) return;
    this.#apply(to, site, decision);
    this.batch.rejudged.set(to, decision);
  }

  /** Makes a URL a base of the scope, and says whether that has widened it. */
  land(url: URL): boolean {
    const isWider = this.#parts.rules.scope.widen(url);
    if (isWider) this.newBases.push(url);
    return isWider;
  }

  /** Puts a refused resource to the rules again, by its best link. */
  rejudge(resource: SeenResource): void {
    if (!isRefused(resource)) return;
    const { decision, site } = this.#judge(resource, resource);
    this.#apply(resource, site, decision);
    this.batch.rejudged.set(resource, decision);
  }

  /** Makes a resource that has its result pending again. */
  reopen(resource: SeenResource): void {
    const site = this.#siteOf(new URL(resource.url));
    if (resource.state === 'fetch-error' && !resource.guess) site.errors--;
    resource.state = 'discovered';
    this.batch.reopened.push(resource);
    this.#enqueue(site);
  }

  /** Passes each improvement on to the pages behind it, until nothing improves. */
  async propagate(): Promise<void> {
    for (const page of this.#improved) {
      this.#improved.delete(page);
      for (const { targets, ...tag } of await this.linksOf(page)) {
        const edge = { ...tag, redirect: tag.source === 'redirect' };
        for (const target of targets) this.offer(page, edge, target);
      }
    }
  }

  async linksOf(page: SeenResource): Promise<LinkSet<SeenResource>[]> {
    const fresh = this.linkSets.get(page);
    if (fresh) return fresh;
    const { writer, seen } = this.#parts;
    const sets = await gather(writer.view.linkSets({ from: page.id }));
    const rows = await writer.knownById(sets.flatMap(({ targets }) => targets));
    const byId = new Map(rows.map((row) => [row.id, seen.adopt(row)]));
    return sets.map((set) => ({ ...set, targets: set.targets.flatMap((id) => byId.get(id) ?? []) }));
  }

  #judge(
    { url: href, method }: SeenResource,
    { depth, referrer, kind, source, guess, nofollow }: FullRoute,
  ): { decision: Decision; site: Site } {
    const url = new URL(href);
    if (kind === 'start') this.land(url);
    const site = this.#siteOf(url);
    const candidate = { url, method, depth, referrer, kind, source, guess, nofollow, site };
    return { decision: this.#parts.rules.judge('fetch', candidate), site };
  }

  #apply(resource: SeenResource, site: Site, decision: Decision): void {
    resource.state = STATES[decision.verdict];
    resource.provisional = decision.provisional;
    if (decision.verdict === 'accept') this.#enqueue(site);
  }

  #enqueue(site: Site): void {
    site.queued++;
    this.batch.sites.add(site);
    if (!this.woken.has(site)) this.woken.set(site, false);
  }

  #siteOf(url: URL): Site {
    const origin = originOf(url);
    let site = this.#parts.sites.get(origin);
    if (!site) {
      site = { id: 0, origin, robots: null, queued: 0, requested: 0, errors: 0, notBefore: 0, tallies: {} };
      this.#parts.sites.set(origin, site);
      this.batch.sites.add(site);
      this.newSites.push(site);
    }
    return site;
  }
}

// One URL's way, from the frontier to the commit: robots.txt, fetch, discover, plugins, outcome.

import { hasCredentials } from '../config/credentials.js';
import type { Plan } from '../config/resolve.js';
import type { Discoverer } from '../discover/discoverer.js';
import type { Client } from '../fetch/client.js';
import { IncomingBody } from '../fetch/http/body.js';
import { retryDelay, statusFailure } from '../fetch/retry.js';
import type { Processor } from '../frontier/frontier.js';
import type { Slot } from '../frontier/slots.js';
import type { Decision } from '../model/decision.js';
import { type Failure, toFailure } from '../model/errors.js';
import { throwIfFatal } from '../model/fatal.js';
import { type FetchRequest, type FetchResponse, isRedirect, NOT_MODIFIED } from '../model/http.js';
import type { Visit } from '../model/plugin.js';
import { emptyResult, isLocal, type ResourceState, type Task } from '../model/resource.js';
import { decide } from '../rules/chain.js';
import type { RuleSet } from '../rules/rule-set.js';
import { VariantRule } from '../rules/traps/variants.js';
import type { Outcome } from './commit/committer.js';
import { watchForLoginPage } from './login-page.js';
import type { PluginHost } from './plugin-host.js';
import { fail, keepBody, readHead, readLinks, readRedirect } from './read-response.js';
import { RobotsGate, type RobotsGateTools } from './robots-gate.js';
import { isEntryPage, siteLinks } from './site-links.js';

export interface ProcessorParts {
  plan: Plan;
  rules: RuleSet;
  client: Client;
  plugins: PluginHost;
  discoverer: Discoverer;
  robots: RobotsGateTools;
  /** The client, inside the plugins' wrappers. */
  fetch(request: FetchRequest, task: Task): Promise<FetchResponse>;
  /** Whether requests have been cut off, so that a failure says nothing about its URL. */
  signal: AbortSignal;
  /** Queues an outcome for the next commit. */
  deliver(outcome: Outcome): void;
  isCongested(): boolean;
  warn(message: string): void;
}

export function createProcessor(parts: ProcessorParts): Processor {
  const { plan, rules, client, plugins, discoverer, signal, deliver, isCongested } = parts;
  const gates = new WeakMap<Slot['throttle'], Map<string, RobotsGate>>();
  const isLoggedIn = plan.starts.some((url) => hasCredentials(plan.settings, plan.sites.for(url)));
  const { traps, beyondScope, sources } = plan.settings;
  // A copy needs each asset under the URL by which its page asks for it.
  const variants = traps.variants ? new VariantRule(traps.variants, beyondScope !== 'assets') : undefined;
  const recyclesBodies = !plugins.mayKeepBodies && sources.every((source) => typeof source === 'string');
  let last: { task: Task; url: URL } | undefined;

  function recall(task: Task, { site }: Slot): boolean {
    const known = plugins.recall(task);
    if (known) deliver({ visit: { ...newVisit(task, 'fetched'), ...known }, site, sent: false });
    return known !== undefined;
  }

  /** Ends a task without a request if robots.txt forbids it, its host is down or it is a redundant variant, and says whether it did. */
  function refuse(task: Task, slot: Slot): boolean {
    const { site } = slot;
    const gate = gateOf(slot);
    const robots = gate.robots.judge(urlOf(task));
    const { down } = gate.breaker;
    if (robots.verdict === 'accept' && !down) return refuseVariant(task, slot, robots);
    const cause = site.robots?.state === 'unreachable' ? site.robots.error : null;
    const visit =
      robots.verdict === 'accept' ? newVisit(task, 'fetch-error', down) : newVisit(task, 'fetch-forbidden', cause);
    deliver({ visit, site, sent: false, robots });
    return true;
  }

  function refuseVariant(task: Task, { site }: Slot, { steps }: Decision): boolean {
    const url = urlOf(task);
    const verdict = variants?.judge(task, url, site);
    if (!verdict || !rules.scope.contains(url)) return false;
    const robots = decide([...steps, { rule: 'variants', ...verdict }]);
    deliver({ visit: newVisit(task, 'fetch-ignored'), site, sent: false, robots });
    return true;
  }

  async function processUrl(task: Task, slot: Slot, freeHost: () => void): Promise<void> {
    if (isLocal(task)) return processLocal(task, slot);
    const { site, throttle } = slot;
    const url = urlOf(task);
    const { limits, retry } = plan.sites.for(slot.url);
    const visit = newVisit(task, 'fetched');

    // robots.txt: `refuse` has let the URL pass. The decision is stored with the outcome.
    const gate = gateOf(slot);
    const robots = gate.robots.judge(url);

    const started = performance.now();
    let response: FetchResponse | undefined;
    let parse: Decision | undefined;
    try {
      // Fetch.
      variants?.begin(task, url);
      response = await parts.fetch(requestOf(task, url), task);
      throttle.answered(performance.now(), response.status, performance.now() - started);
      readHead(visit, response);

      // Discover.
      const reading = { visit, url, site, body: response.body, limits, started, onQueued: freeHost };
      if (isRedirect(response)) readRedirect(reading, response);
      else if (response.status >= 400) fail(visit, statusFailure(response));
      else parse = await readLinks(reading, parts);
      const hasBody = !(parse && visit.result.error) && response.status !== NOT_MODIFIED;
      if (hasBody && plugins.needsBody(visit)) await keepBody(reading, limits.bodySize);
      await response.body.discard();
    } catch (error) {
      await response?.body.discard().catch(() => undefined);
      throwIfFatal(error);
      if (!visit.result.error) fail(visit, toFailure(error, 'fetch-failed'));
    }
    visit.result.timeMs ??= Math.round(performance.now() - started);

    const { error, state } = visit.result;
    // A request that a stop has cut off stays pending.
    if (error && signal.aborted) return;
    if (task.method === 'GET') gate.observe(url, visit.response, error);
    if (error) visit.retryIn = retryDelay({ method: task.method, number: task.attempts + 1, error, response }, retry);
    if (state === 'parsed' && plan.settings.scope !== 'url' && isEntryPage(task, site, rules.scope))
      visit.links = visit.links.concat(await siteLinks(site, gate.robots.sitemaps, discoverer));
    if (isLoggedIn) watchForLoginPage(visit, parts.warn);

    // Plugins.
    await plugins.visit(visit);

    // Outcome.
    rules.scope.noteFolder(visit);
    client.scrubVisit(visit);
    variants?.observe(visit, url, site);
    if (visit.body && recyclesBodies && response?.body instanceof IncomingBody) response.body.recycle();
    visit.body = undefined;
    deliver({ visit, site, sent: true, robots, parse });
  }

  /** A visit that a plugin has asked for, with no request. */
  async function processLocal(task: Task, { site }: Slot): Promise<void> {
    const visit = newVisit(task, 'parsed');
    await plugins.visit(visit);
    deliver({ visit, site, sent: false });
  }

  /** A gate lasts as long as its host's throttle, and so outlives a slot that closes for a moment. */
  function gateOf(slot: Slot): RobotsGate {
    const byOrigin = gates.get(slot.throttle) ?? new Map<string, RobotsGate>();
    let gate = byOrigin.get(slot.site.origin);
    if (!gate) {
      gate = new RobotsGate(slot, plan.sites.for(slot.url), parts.robots);
      gates.set(slot.throttle, byOrigin.set(slot.site.origin, gate));
    }
    return gate;
  }

  /** `refuse` and `processUrl` get a task one after the other, and one parse serves both. */
  function urlOf(task: Task): URL {
    if (last?.task !== task) last = { task, url: new URL(task.url) };
    return last.url;
  }

  return { recall, prerequisite: (slot) => gateOf(slot).prerequisite(), refuse, process: processUrl, isCongested };
}

function requestOf({ method, body, bodyType, referrer }: Task, url: URL): FetchRequest {
  const headers: Record<string, string> = bodyType === null ? {} : { 'content-type': bodyType };
  return { url, method, headers, body: body ?? undefined, referrer: referrer ?? undefined };
}

export function newVisit(task: Task, state: ResourceState, error: Failure | null = null): Visit {
  const fingerprint = { etag: null, lastModified: null, checksum: null, contentHash: null };
  // With every field from the start, all visits have one shape, and V8 need not compile their readers again.
  return {
    task,
    response: undefined,
    body: undefined,
    page: undefined,
    retryIn: undefined,
    result: { ...emptyResult(state), error },
    fingerprint,
    links: [],
    emails: [],
    malformed: [],
    items: [],
    notes: {},
  };
}

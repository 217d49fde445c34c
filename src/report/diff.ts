// What differs between two runs. A first pass over their resources finds what cannot be compared key by key: URLs that
// changed only by a token, and those behind a page that one run did not read. The second pass lists the changes.
import { isLocal } from '../model/resource.js';
import { stableUrl } from '../model/stable-url.js';
import { gather, type RunView, type StoredResource } from '../model/stored.js';
import { plural } from '../util/text.js';
import { Aliases } from './diff/aliases.js';
import type { Change, ResourceChange, Snapshot } from './diff/change.js';
import { ContentComparison, compareBytes } from './diff/content.js';
import { ItemDiff } from './diff/items.js';
import { type Both, type Pair, pairsOf, SIDES, type Side } from './diff/pairs.js';
import { ifFound, isTransient, isUnread, UnknownResources } from './diff/unknown.js';

export interface DiffOptions {
  compare?: 'content' | 'bytes' | undefined;
  /** Takes each run's start host for the same site. */
  byPath?: boolean | undefined;
  /** Hears, before the first change, of what limits the comparison. */
  warn?(message: string): void;
}

function snapshotOf(resource: StoredResource | undefined): Snapshot | null {
  if (!resource) return null;
  const { status, contentType, size, redirect, error } = resource;
  return { status, contentType, size, redirect, error };
}

/** Where the start URL leads, since `example.com` may be served from `www.example.com`. */
async function originOf(view: RunView): Promise<string | undefined> {
  const starts = await gather(view.resources({ kind: 'start' }));
  const page = starts.find(({ status, redirect }) => status !== null && redirect === null) ?? starts[0];
  return URL.parse(page?.url ?? '')?.origin;
}

/** Format 1 of the database kept no facts of pages. */
async function lacksFacts(view: RunView): Promise<boolean> {
  for await (const batch of view.resources({ states: ['parsed'] })) {
    const page = batch.find(({ contentType, checksum }) => contentType === 'text/html' && checksum !== null);
    if (page) return (await gather(view.pages({ ids: [page.id] }))).length === 0;
  }
  return false;
}

/** Without `content`, it compares bytes. */
async function changeOf(
  pair: Pair,
  aliases: Aliases,
  content?: ContentComparison,
): Promise<ResourceChange | undefined> {
  const [before, after] = pair.map(ifFound);
  const subject = after ?? before;
  if (!subject) return undefined;
  const record = (change: ResourceChange['change']): ResourceChange => ({
    url: subject.url,
    method: subject.method,
    change,
    before: snapshotOf(before),
    after: snapshotOf(after),
  });
  if (!before || !after) return record(after ? 'added' : 'removed');

  const outcomeOf = ({ status, redirect, state }: StoredResource): string => {
    const target = aliases.relative(redirect ?? '');
    return `${status} ${status !== null && state === 'fetch-error'} ${content ? stableUrl(target) : target}`;
  };
  if (outcomeOf(before) !== outcomeOf(after))
    return { ...record('status'), ...((isTransient(before) || isTransient(after)) && { transient: true }) };
  if (after.error?.code === 'http-status' || after.redirect !== null || after.state === 'fetch-error') return undefined;

  const found = content ? await content.compare([before, after]) : compareBytes([before, after]);
  if (!found) return undefined;
  const change = { ...record('content'), ...found };
  Object.assign(change.before as Snapshot, content?.factsOf(before, 0, found.differs));
  Object.assign(change.after as Snapshot, content?.factsOf(after, 1, found.differs));
  return change;
}

/** Changed URLs in key order, and then changed items. */
export async function* diffRuns(before: RunView, after: RunView, options: DiffOptions = {}): AsyncIterable<Change[]> {
  const { byPath = false, warn = () => {} } = options;
  const views: Both<RunView> = [before, after];
  const sideOf = async (view: RunView): Promise<Side> => ({ view, origin: byPath ? await originOf(view) : undefined });
  const sides: Both<Side> = [await sideOf(before), await sideOf(after)];

  let byContent = options.compare !== 'bytes';
  for (const view of views) {
    if (!byContent || !(await lacksFacts(view))) continue;
    warn(`Run ${view.id} is from a database of format 1 and has no page facts, so the runs are compared by bytes.`);
    byContent = false;
  }
  const aliases = new Aliases(sides);
  const content = byContent
    ? new ContentComparison(sides, aliases, [await before.config(), await after.config()])
    : undefined;
  if (content?.isWatchedAlike === false)
    warn('The runs differ in their `watch` settings, so whole pages are compared.');

  const unknown = await UnknownResources.between(views);
  for await (const pairs of pairsOf(sides)) {
    for (const pair of pairs) {
      unknown.add(pair);
      if (content) aliases.add(pair);
    }
  }
  for (const pair of await aliases.match()) unknown.add(pair);
  await unknown.follow();
  for (const side of SIDES.filter((side) => unknown.count(side) > 0)) {
    const [own, other] = [views[side].id, views[1 - side]?.id];
    warn(
      `Not compared: ${plural(unknown.count(side), 'URL')} of run ${own} that run ${other} skipped or could not reach.`,
    );
  }

  const items = await ItemDiff.between(sides);
  for await (const batch of pairsOf(sides)) {
    const pairs = batch.map((pair) => aliases.resolve(pair)).filter((pair) => pair !== undefined);
    await content?.load(pairs);
    const changes: Change[] = [];
    for (const pair of pairs) {
      const isUnknown = unknown.has(pair);
      const change = isUnknown ? undefined : await changeOf(pair, aliases, content);
      if (change) changes.push(change);
      if (!items) continue;
      // A local row is no answer of the site, but it holds items. No link tells which page they came from.
      const isSure = pair.every((resource, side) => {
        if (!resource) return !isUnknown;
        return isLocal(resource) ? !unknown.hasGaps(side as 0 | 1) : !isUnknown && !isUnread(resource);
      });
      await items.compare(pair, isSure);
    }
    if (changes.length > 0) yield changes;
  }
  if (items) yield* items.changes();
}

import type { Decision } from '../model/decision.js';
import { UsageError } from '../model/errors.js';
import { type Resource, toResource } from '../model/resource.js';
import type { Decisions, RunView, StoredResource } from '../model/stored.js';
import { readUrl, withoutCredentials } from '../model/url.js';
import { alignColumns } from '../util/records.js';
import { plural, printable } from '../util/text.js';
import { formatDuration, formatSize } from '../util/units.js';
import { findRequests, urlInRun } from './requests.js';

/** Why a run did what it did with one resource. */
export interface Explanation extends Resource {
  /** Of an HTML page. */
  title: string | null;
  run: number;
  /** One sentence. */
  verdict: string;
  /** The links that lead to it, from a start URL to itself. */
  path: Pick<Resource, 'url' | 'depth' | 'source'>[];
  decisions: Decisions;
}

/** A URL that the run never met. */
export type Unknown = Pick<Explanation, 'url' | 'method' | 'run' | 'verdict' | 'path' | 'decisions'> & { state: null };

async function pathTo(view: RunView, resource: StoredResource): Promise<Explanation['path']> {
  const path: Explanation['path'] = [];
  for (let at: StoredResource | undefined = resource; at; ) {
    path.push({ url: at.url, depth: at.depth, source: at.source });
    at = at.referrerId === null ? undefined : await view.resource({ ids: [at.referrerId] });
  }
  return path.reverse();
}

async function whyWaiting(view: RunView, { attempts, error }: StoredResource): Promise<string> {
  if (error && attempts > 0) return `Waiting for a retry after ${plural(attempts, 'try', 'tries')}. ${error.message}`;
  const { state, summary } = await view.run();
  const limits = summary?.limits.filter((limit) => limit !== 'depth') ?? [];
  if (state === 'running' || state === 'paused') return 'Not fetched yet: it is waiting for its turn.';
  if (state === 'done' && limits.length > 0)
    return `Not fetched: the run reached its limit on ${limits.join(' and ')} first.`;
  return 'Not fetched: the run ended before its turn. `dragline resume` goes on with it.';
}

function answerOf({ status, contentType, size, timeMs }: Resource): string {
  const parts = [status, contentType, size !== null && formatSize(size), timeMs !== null && formatDuration(timeMs)];
  return parts.filter(Boolean).join(', ');
}

async function verdictOf(view: RunView, resource: StoredResource, { fetch, parse }: Decisions): Promise<string> {
  const { state, reason, error, redirect, attempts } = resource;
  const sentence = (text: string | null): string => `${text}`.replace(/\.?$/, '.');
  switch (state) {
    case 'discovered':
      return whyWaiting(view, resource);
    case 'fetch-ignored':
    case 'fetch-forbidden':
      return `Not fetched, ${state.slice(6)} by the rule "${fetch?.rule}": ${sentence(reason)}`;
    case 'fetch-error':
      return `Failed${attempts > 1 ? ` after ${attempts} tries` : ''} (${error?.code}). ${error?.message}`;
    case 'parse-ignored':
      return `Fetched (${answerOf(resource)}), but not read for links by the rule "${parse?.rule}": ${sentence(reason)}`;
    case 'parse-error':
      return `Fetched (${answerOf(resource)}), but not read whole (${error?.code}). ${error?.message}`;
    case 'parsed':
      return `Fetched (${answerOf(resource)}) and read for links.`;
    case 'fetched':
      return redirect
        ? `Fetched: it redirects (${resource.status}) to ${redirect}`
        : `Fetched (${answerOf(resource)}). No link source reads its type.`;
  }
}

async function explain(view: RunView, resource: StoredResource): Promise<Explanation> {
  const decisions = await view.decisions(resource.id);
  const verdict = await verdictOf(view, resource, decisions);
  return {
    ...toResource(resource, resource, resource.reason),
    title: resource.title,
    run: view.id,
    verdict,
    path: await pathTo(view, resource),
    decisions,
  };
}

async function explainUnknown(view: RunView, url: string): Promise<Unknown> {
  const { queued, refused } = await view.totals();
  const unread = queued + Object.values(refused).reduce((sum, count) => sum + count, 0);
  const behind =
    unread > 0 ? ` It may lie behind one of the ${plural(unread, 'URL')} that the run knows and did not fetch.` : '';
  const verdict = `Not fetched: no page that the run has read links to it.${behind}`;
  return { url, method: 'GET', state: null, run: view.id, verdict, path: [], decisions: { fetch: null, parse: null } };
}

/** Explains each request that a run knows for a URL as someone typed it. A path is taken on the first start site. */
export async function explainUrl(view: RunView, typed: string): Promise<(Explanation | Unknown)[]> {
  const url = /^\/(?!\/)/.test(typed) ? URL.parse(typed, (await view.run()).start ?? undefined) : readUrl(typed);
  if (!url)
    throw new UsageError('bad-url', `"${typed}" is not a URL.`, { hint: 'Write it like https://example.com/page.' });
  const spellings = typed.includes('://') ? [url.href] : [url.href, url.href.replace(/^https:/, 'http:')];
  for (const spelling of spellings) {
    const resources = await findRequests(view, new URL(spelling));
    if (resources.length > 0) return Promise.all(resources.map((resource) => explain(view, resource)));
  }
  return [await explainUnknown(view, withoutCredentials(await urlInRun(view, url)))];
}

function section(title: string, rows: string[][] = []): string {
  return rows.length === 0 ? '' : `\n${title}\n${alignColumns(rows.map((row) => ['', ...row]))}`;
}

const stepRows = (decision: Decision | null): string[][] | undefined =>
  decision?.steps.map(({ rule, verdict, reason }) => [rule, verdict === 'dont-care' ? "don't care" : verdict, reason]);

export function describeExplanation(explanation: Explanation | Unknown): string {
  const { url, method, run, verdict, path, decisions } = explanation;
  const title = 'title' in explanation && explanation.title ? `Title: ${printable(explanation.title)}\n` : '';
  return [
    `${printable(`${method} ${url}`)} in run ${run}\n${title}${printable(verdict)}\n`,
    section(
      'The shortest way to it, by depth',
      path.map((step) => [String(step.depth), step.url, `(${step.source})`]),
    ),
    section('Fetch rules', stepRows(decisions.fetch)),
    section('Parse rules', stepRows(decisions.parse)),
  ]
    .join('')
    .trimEnd();
}

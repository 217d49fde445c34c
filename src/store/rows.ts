// Rows of the tables, and what they are to the rest of the program. The SQL here and in view.ts is of no one dialect.
import { inflateRawSync } from 'node:zlib';
import { blankOf, type ColumnName, pathsOf, RESOURCE_COLUMNS } from '../model/columns.js';
import type { StoredCookie } from '../model/cookie.js';
import type { Failure } from '../model/errors.js';
import type { Task } from '../model/resource.js';
import type { Run } from '../model/run.js';
import type { RobotsOutcome, Site } from '../model/site.js';
import type { StoredPage, StoredResource } from '../model/stored.js';
import { expressionOf, JOIN_REFUSAL, WITH_REFERRER } from './resource-sql.js';
import type { SeenResource } from './store.js';

/** Runs a query whose parameters are written `?`. */
export type Query = <Row>(sql: string, ...parameters: (string | number | null)[]) => Promise<Row[]>;

/** A row that stands for `Value`, but for some fields that SQL spells differently. */
type RowOf<Value, Differences> = Omit<Value, keyof Differences> & Differences;
type ErrorColumns = { error?: never; errorCode: string | null; errorMessage: string | null };

const failureOf = ({ errorCode, errorMessage }: ErrorColumns): Failure | null =>
  errorCode === null ? null : { code: errorCode, message: errorMessage ?? '' };

export const fromJson = <Value>(text: string | null): Value | undefined =>
  text === null ? undefined : JSON.parse(text);

/** A list for `IN (…)`. Numbers are safe to write into SQL, and this way there is no limit on parameters. */
export const idList = (ids: readonly number[]): string => ids.map(Number).join(',') || 'NULL';

const ROUTE_COLUMNS =
  'r.id, r.key, coalesce(r.url, r.key) AS url, r.method, r.depth, r.kind, r.source, r.guess, r.attempts, coalesce(p.url, p.key) AS referrer';

export const SELECT_SEEN = `SELECT ${ROUTE_COLUMNS}, r.hops, r.referrer AS "referrerId", r.nofollow, r.state, d.provisional
  ${WITH_REFERRER} LEFT JOIN decision d ON d.id = r.fetch_decision`;

export type SeenRow = RowOf<SeenResource, { guess: number; nofollow: number; provisional: number }>;

export function toSeen(row: SeenRow): SeenResource {
  const { id, key, url, method, depth, hops, referrer, referrerId, kind, source, state, attempts } = row;
  const [guess, nofollow, provisional] = [row.guess > 0, row.nofollow > 0, row.provisional > 0];
  // biome-ignore format: one object shape with the committer's, which keeps its hot loop monomorphic
  return {
    id, key, url: url === key ? key : url, method, depth, hops, referrer, referrerId, kind, source, guess, nofollow,
    state, attempts, provisional,
  };
}

export const SELECT_TASK = `SELECT ${ROUTE_COLUMNS}, r.hops, r.body, r.body_type AS "bodyType", r.data ${WITH_REFERRER}`;

export type TaskRow = RowOf<Task, { guess: number; data: string | null }>;

export function toTask(row: TaskRow): Task {
  const { id, key, url, method, body, bodyType, depth, hops, referrer, kind, source, attempts } = row;
  const [guess, data] = [row.guess > 0, fromJson(row.data)];
  return { id, key, url, method, body, bodyType, depth, hops, referrer, kind, source, guess, attempts, data };
}

/** The origin would take one more join, and is in the URL. */
const STORED_COLUMNS = RESOURCE_COLUMNS.filter(({ field }) => field !== 'origin');
const BLANK_RESOURCE = blankOf(STORED_COLUMNS);

export const SELECT_RESOURCE = `SELECT ${STORED_COLUMNS.flatMap(pathsOf).map((path) => `${expressionOf(path)} AS "${path}"`)}
  ${WITH_REFERRER} ${JOIN_REFUSAL}`;

export type ResourceRow = Record<string, string | number | null>;

/** Does not compile while the list of columns and `StoredResource` differ in a field. */
export function toStoredResource(row: ResourceRow): StoredResource {
  const resource = { ...BLANK_RESOURCE };
  for (const { field, type } of STORED_COLUMNS) {
    if (type === 'flag') resource[field] = row[field] !== 0;
    else if (type === 'json') resource[field] = fromJson(row[field] as string | null);
    else if (type !== 'failure') resource[field] = row[field];
    else if (row[`${field}.code`] !== null)
      resource[field] = { code: row[`${field}.code`], message: row[`${field}.message`] ?? '' };
  }
  return resource as Pick<StoredResource, Exclude<ColumnName, 'origin'>>;
}

export const selectPage = (withMarkdown: boolean): string => `SELECT r.id, coalesce(r.url, r.key) AS url,
    g.title, g.description, g.h1, g.lang, g.canonical, g.noindex, g.words, g.text_hash AS "textHash"
    ${withMarkdown ? ', g.markdown' : ''}
  FROM resource r JOIN page g ON g.id = r.id`;

export type PageRow = RowOf<StoredPage, { noindex: number; markdown?: Uint8Array | null }>;

export function toPage({ markdown, ...row }: PageRow): StoredPage {
  const page = { ...row, noindex: row.noindex > 0 };
  return markdown ? { ...page, markdown: inflateRawSync(markdown).toString() } : page;
}

export const SELECT_SITE = `SELECT id, origin, queued, requested, errors, not_before AS "notBefore", tallies,
    robots_state AS state, robots_status AS status, robots_error_code AS "errorCode",
    robots_error_message AS "errorMessage", robots_text AS text, robots_fetched_at AS "fetchedAt"
  FROM site`;

export type SiteRow = RowOf<Site & RobotsOutcome, { robots?: never; tallies: string } & ErrorColumns>;

export function toSite(row: SiteRow): Site {
  const { id, origin, queued, requested, errors, notBefore, state, status, text, fetchedAt } = row;
  const robots = state ? { state, status, error: failureOf(row), text, fetchedAt } : null;
  return { id, origin, robots, queued, requested, errors, notBefore, tallies: JSON.parse(row.tallies) };
}

export const SELECT_COOKIE = `SELECT session, domain, path, name, value, expires, host_only AS "hostOnly", secure,
    http_only AS "httpOnly"
  FROM cookie`;

export type CookieRow = RowOf<StoredCookie, Record<'hostOnly' | 'secure' | 'httpOnly', number>>;

export function toCookie(row: CookieRow): StoredCookie {
  return { ...row, hostOnly: row.hostOnly > 0, secure: row.secure > 0, httpOnly: row.httpOnly > 0 };
}

export const SELECT_RUN = `SELECT id, state, profile, start, started_at AS "startedAt", ended_at AS "endedAt",
    requested, errors, queued, summary
  FROM runs`;

export type RunRow = RowOf<Run, { summary: string | null }>;

export function toRun(row: RunRow): Run {
  return { ...row, summary: fromJson(row.summary) ?? null };
}

/** PostgreSQL's text cannot hold NUL, and SQLite's drivers end a text there. It becomes U+FFFD, as a lone surrogate does. */
export function storableText(text: string): string {
  return text.includes('\0') ? text.replaceAll('\0', '\ufffd') : text;
}

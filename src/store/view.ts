import type { StoredCookie } from '../model/cookie.js';
import type { Decision } from '../model/decision.js';
import type { MalformedLink } from '../model/link.js';
import { RESOURCE_STATES } from '../model/resource.js';
import type { Run } from '../model/run.js';
import type { Site } from '../model/site.js';
import type * as stored from '../model/stored.js';
import { JOIN_REFUSAL } from './resource-sql.js';
import * as rows from './rows.js';

const BATCH_SIZE = 1000;
/** A link set can hold thousands of links. */
const LINK_SETS_BATCH_SIZE = 100;
/** And a page's text can run to megabytes. */
const TEXTS_BATCH_SIZE = 50;

/** An incremental run copies the size of a page that it did not have to read. */
const WAS_READ = "NOT EXISTS (SELECT 1 FROM note WHERE page = r.id AND name = 'unchanged')";

type Flags<Value> = { [Key in keyof Value]: Value[Key] extends boolean ? number : Value[Key] };
type LinkSetRow = Flags<stored.LinkTag> & { targets: string; places: string | null };

type Condition = [sql: string, ...parameters: (string | number)[]];

interface Paging {
  table: string;
  column: 'id' | 'key';
  after?: string | number | undefined;
  size?: number | undefined;
}

interface FindingsQuery extends Pick<Paging, 'after' | 'size'> {
  /** The id of a page. */
  from: number | undefined;
  condition?: string;
  parameters?: string[];
}

function conditionsOf(run: number, query: stored.ResourceQuery): Condition[] {
  const { ids, key, prefix, search, states, status, kind, requested } = query;
  const conditions: (Condition | false | undefined)[] = [
    // Given ids, the sum keeps the planner from walking the whole run in order instead.
    [ids ? `r.id IN (${rows.idList(ids)}) AND r.run + 0 = ?` : 'r.run = ?', run],
    key !== undefined && ['r.key >= ? AND r.key < ?', key, `${key}!`],
    prefix !== undefined && ['r.key >= ? AND r.key < ?', prefix, `${prefix}\x7f`],
    search !== undefined && [
      "lower(coalesce(r.url, r.key)) LIKE ? ESCAPE '!'",
      `%${search.toLowerCase().replace(/[!%_]/g, '!$&')}%`,
    ],
    // Written out, so that the planner sees that the index of start URLs serves.
    kind && (kind === 'start' ? ["r.kind = 'start'"] : ['r.kind = ?', kind]),
    states && [`r.state IN (${states.map(() => '?').join(',') || 'NULL'})`, ...states],
    status && ['r.status BETWEEN ? AND ?', ...status],
    requested && ["(r.attempts > 0 OR r.state = 'fetch-error') AND r.state <> 'discovered'"],
  ];
  return conditions.filter((condition) => Array.isArray(condition));
}

/** `targets` is a JSON list. Most that lack the id lack its digits too, and are spared the copies that `replace` makes. */
function holdsTarget(id: number): string {
  return `AND f.targets LIKE '%${id}%' AND replace(replace(f.targets, '[', ','), ']', ',') LIKE '%,${id},%'`;
}

/** Reads one run through any SQL database that has our tables. */
export class SqlRunView implements stored.RunView {
  readonly id: number;
  readonly run: () => Promise<Run>;
  readonly #query: rows.Query;

  constructor(query: rows.Query, id: number, readRun: () => Promise<Run>) {
    this.#query = query;
    this.id = id;
    this.run = readRun;
  }

  async config(): Promise<Record<string, unknown>> {
    const [row] = await this.#query<{ config: string }>('SELECT config FROM run WHERE id = ?', this.id);
    return JSON.parse(row?.config ?? '{}');
  }

  async totals(): Promise<stored.Totals> {
    // With no GROUP BY over all resources, for which SQLite would sort them.
    const counts = RESOURCE_STATES.map((state) => `count(*) FILTER (WHERE r.state = '${state}') AS "${state}"`);
    const [sums] = await this.#query<stored.Totals['states'] & { bytes: number }>(
      `SELECT ${counts}, coalesce(sum(CASE WHEN r.checksum IS NOT NULL AND ${WAS_READ} THEN r.size END), 0) AS bytes
       FROM resource r WHERE r.run = ?`,
      this.id,
    );
    const { bytes, ...states } = sums as NonNullable<typeof sums>;
    const rules = await this.#query<{ rule: string; count: number }>(
      `SELECT d.rule, count(*) AS count FROM site s
       JOIN resource r ON r.site = s.id AND r.state IN ('fetch-ignored', 'fetch-forbidden') ${JOIN_REFUSAL}
       WHERE s.run = ? AND d.rule IS NOT NULL AND (r.kind <> 'sitemap' OR r.guess = 0)
       GROUP BY 1 ORDER BY min(r.state), 1`,
      this.id,
    );
    const refused = Object.fromEntries(rules.map(({ rule, count }) => [rule, count]));
    const [items] = await this.#query<{ count: number }>('SELECT count(*) AS count FROM item WHERE run = ?', this.id);
    const { requested, errors, queued } = await this.run();
    return { requested, errors, queued, states, refused, bytes, items: items?.count ?? 0 };
  }

  async sites(): Promise<Site[]> {
    return (await this.#query<rows.SiteRow>(`${rows.SELECT_SITE} WHERE run = ? ORDER BY id`, this.id)).map(rows.toSite);
  }

  async *resources(query: stored.ResourceQuery = {}): AsyncIterable<stored.StoredResource[]> {
    const { order = query.key === undefined && query.prefix === undefined ? 'id' : 'key', after, batchSize } = query;
    const conditions = conditionsOf(this.id, query);
    const sql = `${rows.SELECT_RESOURCE} WHERE ${conditions.map(([condition]) => condition).join(' AND ')}`;
    const parameters = conditions.flatMap(([, ...values]) => values);
    const paging = { table: 'r', column: order, after, size: batchSize };
    for await (const batch of this.#batches<rows.ResourceRow>(sql, parameters, paging)) {
      yield batch.map(rows.toStoredResource);
    }
  }

  async *requestedUrls(): AsyncIterable<string[]> {
    const sql = 'SELECT r.id, coalesce(r.url, r.key) AS url FROM resource r WHERE r.run = ? AND r.attempts > 0';
    for await (const batch of this.#batches<{ url: string }>(sql, [this.id], { table: 'r', column: 'id' })) {
      yield batch.map(({ url }) => url);
    }
  }

  async resource(query: stored.ResourceQuery): Promise<stored.StoredResource | undefined> {
    for await (const [first] of this.resources(query)) return first;
    return undefined;
  }

  async *pages({ ids, markdown = false }: stored.PageQuery = {}): AsyncIterable<stored.StoredPage[]> {
    const [[condition, ...parameters]] = conditionsOf(this.id, { ids }) as [Condition];
    const paging = { table: 'r', column: 'id', size: markdown ? TEXTS_BATCH_SIZE : BATCH_SIZE } as const;
    const sql = `${rows.selectPage(markdown)} WHERE ${condition}`;
    for await (const batch of this.#batches<rows.PageRow>(sql, parameters, paging)) yield batch.map(rows.toPage);
  }

  async decisions(id: number): Promise<stored.Decisions> {
    const [row] = await this.#query<Record<'fetch' | 'robots' | 'parse', string | null>>(
      `SELECT (SELECT trace FROM decision WHERE id = r.fetch_decision) AS "fetch",
         (SELECT trace FROM decision WHERE id = r.robots_decision) AS robots,
         (SELECT trace FROM decision WHERE id = r.parse_decision) AS parse
       FROM resource r WHERE r.id = ? AND r.run = ?`,
      id,
      this.id,
    );
    const [fetch, robots, parse] = [row?.fetch, row?.robots, row?.parse].map((trace) =>
      rows.fromJson<Decision>(trace ?? null),
    );
    if (!fetch || !robots) return { fetch: fetch ?? null, parse: parse ?? null };
    const deciding = robots.verdict === 'accept' ? fetch : robots;
    return { fetch: { ...deciding, steps: [...fetch.steps, ...robots.steps] }, parse: parse ?? null };
  }

  async *linkSets({ from, to, after }: stored.LinkQuery = {}): AsyncIterable<stored.Found<stored.LinkSet>[]> {
    const condition = to === undefined ? '' : holdsTarget(Number(to));
    const columns = 'f.source, f.kind, f.guess, f.nofollow, f.targets, f.places';
    for await (const batch of this.#findings<LinkSetRow>('link_set', columns, {
      from,
      after,
      condition,
      size: LINK_SETS_BATCH_SIZE,
    })) {
      yield batch.map((row) => ({
        ...row,
        guess: row.guess > 0,
        nofollow: row.nofollow > 0,
        targets: JSON.parse(row.targets) as number[],
        places: rows.fromJson<stored.Place[]>(row.places) ?? null,
      }));
    }
  }

  async *links(query: stored.LinkQuery = {}): AsyncIterable<stored.StoredLink[]> {
    for await (const sets of this.linkSets(query)) {
      const ids = query.to === undefined ? [...new Set(sets.flatMap(({ targets }) => targets))] : [query.to];
      const found = await this.#query<{ id: number; url: string; method: string; body: string | null }>(
        `SELECT id, coalesce(url, key) AS url, method, body FROM resource WHERE id IN (${rows.idList(ids)})`,
      );
      const byId = new Map(found.map((target) => [target.id, target]));
      yield sets.flatMap(({ page, source, kind, guess, nofollow, targets, places }) =>
        targets.flatMap((id, index) => {
          const target = byId.get(id);
          if (!target) return [];
          const [fragment = null, line = null, column = null, text = null] = places?.[index] ?? [];
          const { url, method, body } = target;
          return { page, url, source, method, body, kind, guess, nofollow, fragment, line, column, text };
        }),
      );
    }
  }

  emails(from?: number): AsyncIterable<stored.Found<{ address: string }>[]> {
    return this.#findings('email', 'f.address', { from });
  }

  malformed(from?: number): AsyncIterable<stored.Found<MalformedLink>[]> {
    return this.#findings('bad_link', 'f.href, f.source, f.line, f."column", f.text', { from });
  }

  async *items(from?: number, after?: number): ReturnType<stored.RunView['items']> {
    type Row = { name: string; key: string | null; data: string };
    for await (const batch of this.#findings<Row>('item', 'f.name, f.key, f.data', { from, after })) {
      yield batch.map((row) => ({ ...row, data: JSON.parse(row.data) }));
    }
  }

  async *notes(name: string | undefined, from?: number): ReturnType<stored.RunView['notes']> {
    const [condition, parameters] = name === undefined ? ['', []] : ['AND f.name = ?', [name]];
    type Row = { name: string; value: string };
    for await (const batch of this.#findings<Row>('note', 'f.name, f.value', { from, condition, parameters })) {
      yield batch.map((row) => ({ ...row, value: JSON.parse(row.value) }));
    }
  }

  async cookies(): Promise<StoredCookie[]> {
    return (await this.#query<rows.CookieRow>(`${rows.SELECT_COOKIE} WHERE run = ?`, this.id)).map(rows.toCookie);
  }

  /** Rows of a table of things found on pages, each with its page. */
  #findings<Row>(
    table: string,
    columns: string,
    { from, after, condition = '', parameters = [], size }: FindingsQuery,
  ): AsyncIterable<stored.Found<Row>[]> {
    const sql = `SELECT f.id, f.page AS "pageId", coalesce(p.url, p.key) AS page, ${columns}
      FROM ${table} f JOIN resource p ON p.id = f.page
      WHERE ${from === undefined ? 'f.run' : 'f.page'} = ? ${condition}`;
    return this.#batches(sql, [from ?? this.id, ...parameters], { table: 'f', column: 'id', after, size });
  }

  /** Pages through a query by a unique column, so that no cursor stays open between batches. */
  async *#batches<Row>(
    sql: string,
    parameters: (string | number)[],
    { table, column, after: start, size = BATCH_SIZE }: Paging,
  ): AsyncIterable<Row[]> {
    const paged = `${sql} AND ${table}.${column} > ? ORDER BY ${table}.${column} LIMIT ${size}`;
    for (let after: string | number = start ?? (column === 'id' ? 0 : ''); ; ) {
      const batch: (Row & Record<typeof column, string | number>)[] = await this.#query(paged, ...parameters, after);
      const last = batch.at(-1);
      if (!last) return;
      after = last[column];
      yield batch;
      if (batch.length < size) return;
    }
  }
}

import type { StoredCookie } from '../../model/cookie.js';
import type { Decision } from '../../model/decision.js';
import type { Item } from '../../model/resource.js';
import type { RobotsOutcome, Site } from '../../model/site.js';
import { runInUse } from '../failures.js';
import type { Batch, SeenResource, StoredOutcome } from '../store.js';
import {
  ADD,
  type Columns,
  FINDINGS,
  FINDINGS_TABLES,
  ITEM,
  namesOf,
  OUTCOME,
  REJUDGE,
  REOPEN,
  REROUTE,
} from '../writes.js';
import type { Database, Statement } from './connection.js';

function insertInto(table: string, columns: Columns, rows = 1): string {
  const names = namesOf(columns);
  return `INSERT INTO ${table} (${names}) VALUES ${Array(rows).fill(`(${names.map(() => '?')})`)}`;
}

/** A statement for this many rows takes half the time of as many statements. */
const ROWS_AT_ONCE = 32;

/** Makes the function that inserts rows into a table, and gives the id of the last. */
function prepareInsert(database: Database, table: string, columns: Columns): (rows: unknown[][]) => number {
  // Any failure rolls the whole transaction back, and OR FAIL spares SQLite the journal for undoing one statement.
  const prepare = (count: number): Statement =>
    database.prepare(insertInto(table, columns, count).replace('INSERT', 'INSERT OR FAIL'));
  const one = prepare(1);
  let many: Statement | undefined;
  return (rows) => {
    let [at, lastId] = [0, 0];
    for (; at + ROWS_AT_ONCE <= rows.length; at += ROWS_AT_ONCE) {
      many ??= prepare(ROWS_AT_ONCE);
      lastId = many.run(...rows.slice(at, at + ROWS_AT_ONCE)).lastInsertRowid;
    }
    for (; at < rows.length; at++) lastId = one.run(rows[at]).lastInsertRowid;
    return lastId;
  };
}

function updateResource({ columns }: { columns: Columns }): string {
  return `UPDATE OR FAIL resource SET ${namesOf(columns).map((name) => `${name} = ?`)} WHERE id = ?`;
}

const SQL = {
  owner: 'SELECT 1 FROM run WHERE id = ? AND writer = ?',
  addSite: 'INSERT INTO site (run, origin) VALUES (?, ?)',
  site: 'UPDATE site SET queued = ?, requested = ?, errors = ?, not_before = ?, tallies = ? WHERE id = ?',
  robots: `UPDATE site SET robots_state = ?, robots_status = ?, robots_error_code = ?, robots_error_message = ?,
    robots_fetched_at = ?, robots_text = ? WHERE id = ?`,
  decision: `INSERT INTO decision (run, rule, reason, provisional, trace) VALUES (?, ?, ?, ?, ?)
    ON CONFLICT DO UPDATE SET run = run RETURNING id`,
  reroute: updateResource(REROUTE),
  referrer: `UPDATE OR FAIL resource SET hops = ?, referrer = ?, source = ?, guess = ?, nofollow = ?
    WHERE id = ? AND depth = ? AND kind = ?`,
  rejudge: updateResource(REJUDGE),
  outcome: updateResource(OUTCOME),
  reopen: updateResource(REOPEN),
  item: `${insertInto('item', `run int, page bigint, ${ITEM.columns}`)} ON CONFLICT DO NOTHING`,
  cookie: 'REPLACE INTO cookie VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)',
  dropCookie: 'DELETE FROM cookie WHERE run = ? AND session = ? AND domain = ? AND path = ? AND name = ?',
};

/** Makes the function that applies a batch in one transaction, for as long as `token` holds the run. */
export function prepareCommit(database: Database, run: number, token: string): (batch: Batch) => Set<Item> {
  const prepared = Object.entries(SQL).map(([name, text]) => [name, database.prepare(text)] as const);
  const sql = Object.fromEntries(prepared) as Record<keyof typeof SQL, (typeof prepared)[number][1]>;
  const insertResources = prepareInsert(database, 'resource', `run int, ${ADD.columns}`);
  const findings = FINDINGS.map(({ table, owner, columns, rowsOf }) => ({
    insert: prepareInsert(database, table, `run int, ${owner} bigint, ${columns}`),
    rowsOf,
  }));
  const deletes = FINDINGS_TABLES.map(({ table, owner }) =>
    database.prepare(`DELETE FROM ${table} WHERE ${owner} = ?`),
  );
  const decisionIds = new WeakMap<Decision, number>();
  const storedRobots = new WeakSet<RobotsOutcome>();

  function idOf(decision: Decision | undefined): number | undefined {
    if (!decision) return undefined;
    let id = decisionIds.get(decision);
    if (id === undefined) {
      const { rule, reason, provisional } = decision;
      ({ id } = sql.decision.get(run, rule, reason, Number(provisional), JSON.stringify(decision)) as { id: number });
      decisionIds.set(decision, id);
    }
    return id;
  }

  function saveSite(site: Site): void {
    site.id ||= Number(sql.addSite.run(run, site.origin).lastInsertRowid);
    const { id, queued, requested, errors, notBefore, tallies, robots } = site;
    sql.site.run(queued, requested, errors, Math.ceil(notBefore), JSON.stringify(tallies), id);
    if (!robots || storedRobots.has(robots)) return;
    const { state, status, error, fetchedAt, text } = robots;
    sql.robots.run(state, status, error?.code, error?.message, fetchedAt, text, id);
    storedRobots.add(robots);
  }

  /** SQLite gives each new row the largest id so far, plus one. */
  function addResources(added: Batch['added']): void {
    const lastId = insertResources(added.map((one) => [run, ...ADD.valuesOf(one, idOf)]));
    for (const [index, { resource }] of added.entries()) resource.id = lastId - added.length + 1 + index;
  }

  /** Most often only the referrer is new. SQLite would rewrite the indexes on depth and kind all the same, if they were set. */
  function saveRoute(resource: SeenResource): void {
    const { id, depth, hops, referrerId, kind, source, guess, nofollow } = resource;
    const { changes } = sql.referrer.run(hops, referrerId, source, Number(guess), Number(nofollow), id, depth, kind);
    if (changes === 0) sql.reroute.run(REROUTE.valuesOf(resource), id);
  }

  function saveFindings(outcomes: StoredOutcome[]): void {
    for (const { insert, rowsOf } of findings) {
      const rows: unknown[][] = [];
      for (const outcome of outcomes) for (const row of rowsOf(outcome)) rows.push([run, outcome.resource.id, ...row]);
      insert(rows);
    }
  }

  function saveOutcome(outcome: StoredOutcome, duplicates: Set<Item>): void {
    const { id, attempts } = outcome.resource;
    sql.outcome.run(OUTCOME.valuesOf(outcome, idOf), id);
    if (attempts > 1) for (const statement of deletes) statement.run(id);
    for (const item of outcome.items)
      if (sql.item.run(run, id, ITEM.valuesOf(item)).changes === 0) duplicates.add(item);
  }

  function saveCookie({ session, domain, path, name, value, expires, hostOnly, secure, httpOnly }: StoredCookie): void {
    if (value === null) sql.dropCookie.run(run, session, domain, path, name);
    else sql.cookie.run(run, session, domain, path, name, value, expires, [hostOnly, secure, httpOnly].map(Number));
  }

  return database.transaction((batch: Batch) => {
    if (!sql.owner.get(run, token)) throw runInUse(run);
    const duplicates = new Set<Item>();
    for (const site of batch.sites) saveSite(site);
    addResources(batch.added);
    for (const resource of batch.rerouted) saveRoute(resource);
    for (const entry of batch.rejudged) sql.rejudge.run(REJUDGE.valuesOf(entry, idOf), entry[0].id);
    for (const outcome of batch.outcomes) saveOutcome(outcome, duplicates);
    saveFindings(batch.outcomes);
    for (const resource of batch.reopened) sql.reopen.run(REOPEN.valuesOf(resource, idOf), resource.id);
    for (const cookie of batch.cookies) saveCookie(cookie);
    return duplicates;
  }).immediate;
}

// One worker's share of a run: the hosts that it holds, and its turns at writing.
import { randomUUID } from 'node:crypto';
import type { Plan } from '../config/resolve.js';
import type { Entry } from '../engine/ledger.js';
import { SeenSet } from '../engine/seen.js';
import type { Territory } from '../engine/territory.js';
import type { StoredCookie } from '../model/cookie.js';
import { DraglineError } from '../model/errors.js';
import type { Task } from '../model/resource.js';
import type { Site } from '../model/site.js';
import type { RunView } from '../model/stored.js';
import type { Scope } from '../rules/scope.js';
import { Committer } from '../store/postgres/commit.js';
import { type Database, inTransaction, type Session, type Sql } from '../store/postgres/database.js';
import { IN_KEYS } from '../store/postgres/store.js';
import type { PendingQuery } from '../store/store.js';
import { SqlRunWriter } from '../store/writer.js';
import { Allowance } from './allowance.js';
import { cookiesOf, dueTimeOf, loadRobots } from './host.js';
import { closeIfEmpty, hostOf, type Lease, openLeases, originsOf, reconcileLeases } from './leases.js';
import { Replica } from './replica.js';
import { isWorking, lockShift, readShift, type ShiftState } from './roster.js';

/**
 * No request starts unless the store has confirmed our leases this recently. Whoever takes over a lease that was not
 * given back waits as long, so a host never hears from both.
 */
export const TRUST_MS = 2000;
/** The wait for pages that other leases have reserved, and may not need. */
const ALLOWANCE_WAIT_MS = 250;

export interface ShareParts {
  database: Database;
  /** For the transactions alone. */
  session: Session;
  shift: ShiftState;
  view: RunView;
  plan: Plan;
  scope: Scope;
  /** Others have changed a site that we hold. */
  onChange(site: Site): void;
  /** There are leases that need a job. */
  onLeases(): void;
}

export interface HandOver {
  /** When the host may get its next request, in milliseconds since the epoch. */
  notBefore: number;
  /** The last holder did not give it back, so its last request may have been a moment ago. */
  isTakenOver: boolean;
}

const leaseLost = (): DraglineError => new DraglineError('lease-lost', 'A lease has passed to another worker.');

export class Share implements Territory {
  readonly writer: SqlRunWriter;
  readonly seen: SeenSet;
  readonly sites: Map<string, Site>;
  readonly budget: Allowance;
  /** A host's cookies come with its lease. */
  readonly cookies = [];
  /** The hosts that get requests. One that is being handed over is still held, but no longer among these. */
  readonly open = new Set<string>();
  readonly #parts: ShareParts;
  readonly #replica: Replica;
  readonly #holder = randomUUID();
  readonly #held = new Map<string, Lease>();
  #confirmedAt = 0;
  #tail: Promise<unknown> = Promise.resolve();

  constructor(parts: ShareParts) {
    const { database, session, shift, view, plan, scope } = parts;
    const committer = new Committer(view.id);
    this.#parts = parts;
    this.writer = new SqlRunWriter(view, {
      query: database.sql,
      inKeys: IN_KEYS,
      commit: (batch) => {
        this.#replica.noteStored(batch);
        return committer.apply(session.sql, batch);
      },
      release: () => session.client.end(),
    });
    this.seen = new SeenSet(this.writer);
    this.#replica = new Replica({ shift: shift.id, view, seen: this.seen, scope }, shift.version);
    this.sites = this.#replica.sites;
    this.budget = new Allowance(plan, this.sites);
  }

  load(): Promise<void> {
    return this.#replica.load(this.#parts.database.sql);
  }

  get isOpen(): boolean {
    return Date.now() - this.#confirmedAt < TRUST_MS;
  }

  covers({ origin }: Site): boolean {
    return this.open.has(hostOf(origin));
  }

  lanesOf(host: string): number {
    return this.#held.get(host)?.lanes ?? 1;
  }

  sitesOf(host: string): Site[] {
    return originsOf(host).flatMap((origin) => this.sites.get(origin) ?? []);
  }

  nextRetry(site: number, now: number): Promise<number | undefined> {
    return this.writer.nextRetry(site, now);
  }

  async pending(query: PendingQuery): Promise<Task[]> {
    const isSplit = ({ host, lanes }: Lease): boolean =>
      lanes > 1 && this.sitesOf(host).some(({ id }) => id === query.site);
    const tasks = await this.writer.pending({ ...query, part: [...this.#held.values()].find(isSplit) });
    // They may be in the scope by a redirect that another worker has met, and the parse rules have to know.
    if (tasks.length > 0) await this.#replica.widenScope(this.#parts.database.sql);
    return tasks;
  }

  async transact(work: () => Promise<Entry>): Promise<Entry> {
    const { plan, shift, onLeases } = this.#parts;
    const [entry, hasOpened] = await this.#locked(async (sql) => {
      const done = await work();
      for (const { outcome } of done.settled) {
        if (outcome.sent && outcome.visit.task.attempts === 0) this.budget.settle(hostOf(outcome.site.origin));
      }
      const woken = [...done.change.woken.keys()].map(({ origin }) => origin);
      const unheld = woken.filter((origin) => this.#held.get(hostOf(origin))?.lanes !== 1);
      return Promise.all([
        done,
        openLeases(sql, shift.id, plan, unheld),
        this.#replica.publish(sql, done.change.batch),
        this.budget.grant(sql, shift.id),
      ]);
    });
    if (hasOpened) onLeases();
    return entry;
  }

  /** Makes the lease ours, whoever had it. Gives nothing if it is gone, or if the shift wants no work done. */
  take(
    lease: Lease,
    adopt: (domains: string[], cookies: StoredCookie[]) => Promise<void>,
  ): Promise<HandOver | undefined> {
    return this.#locked(async (sql, shift) => {
      if (!isWorking(shift)) return undefined;
      const [[handOver], jar] = await Promise.all([
        sql<HandOver>(
          `UPDATE lease SET holder = ? FROM lease old WHERE lease.id = ? AND old.id = lease.id
           RETURNING old.holder IS NOT NULL AS "isTakenOver", (SELECT max(next_turn) FROM site WHERE id = ANY (?)) AS "notBefore"`,
          ...[this.#holder, lease.id, this.sitesOf(lease.host).map(({ id }) => id)],
        ),
        cookiesOf(sql, shift.run, lease.host),
        loadRobots(sql, this.sitesOf(lease.host)),
      ]);
      if (!handOver) return undefined;
      this.#held.set(lease.host, lease);
      this.budget.open(lease);
      await Promise.all([adopt(jar.domains, jar.cookies), this.budget.grant(sql, shift.id)]);
      return handOver;
    });
  }

  /** Gives a lease back, and says in how many milliseconds there is more to do, if there is. */
  async release(lease: Lease, notBefore: number): Promise<number | undefined> {
    const delay = await this.#locked(async (sql, shift) => {
      const sites = this.sitesOf(lease.host);
      const limit = this.budget.reached(lease.host);
      const isShort = sites.some(({ origin }) => this.budget.exhausted(new URL(origin)));
      const due = shift.ending ? undefined : await dueTimeOf(sql, sites, lease, limit !== undefined);
      this.#held.delete(lease.host);
      this.budget.close(lease);
      for (const site of sites) site.robots = null;
      await this.#saveTurn(sql, lease, notBefore, due !== undefined);
      if (limit === 'pages') await reconcileLeases(sql, shift.id, shift.run, this.#parts.plan);
      await closeIfEmpty(sql, shift.id);
      if (due === undefined) return undefined;
      const pauses = sites.filter(({ queued }) => queued > 0).map((site) => site.notBefore);
      return Math.max(Math.max(due, notBefore, Math.min(...pauses)) - Date.now(), isShort ? ALLOWANCE_WAIT_MS : 0);
    });
    if (delay === undefined) this.#parts.onLeases();
    return delay;
  }

  /** Confirms our leases, and gives the shift as it stands. */
  heartbeat(): Promise<ShiftState | undefined> {
    const { session, shift } = this.#parts;
    return this.#inTurn(async () => (await Promise.all([readShift(session.sql, shift.id), this.#confirm()]))[0]);
  }

  /** The host's next turn is kept with its sites, since the lease goes whenever it has no work. */
  #saveTurn(sql: Sql, { id, host }: Lease, notBefore: number, hasWork: boolean): Promise<unknown> {
    const sites = this.sitesOf(host).map((site) => site.id);
    return Promise.all([
      sql('UPDATE site SET next_turn = greatest(next_turn, ?) WHERE id = ANY (?)', notBefore, sites),
      sql(hasWork ? 'UPDATE lease SET holder = NULL, reserved = 0 WHERE id = ?' : 'DELETE FROM lease WHERE id = ?', id),
    ]);
  }

  async #confirm(): Promise<void> {
    const [asked, ids] = [Date.now(), [...this.#held.values()].map(({ id }) => id)];
    const ours = await this.#parts.session.sql(
      'SELECT FROM lease WHERE id = ANY (?) AND holder = ?',
      ids,
      this.#holder,
    );
    if (ours.length < ids.length) throw leaseLost();
    this.#confirmedAt = asked;
  }

  /** A transaction in which nobody else writes to the run, our leases are still ours, and our memory is up to date. */
  #locked<Value>(work: (sql: Sql, shift: ShiftState) => Promise<Value>): Promise<Value> {
    const { session, shift: ours, onChange } = this.#parts;
    return this.#inTurn(() =>
      inTransaction(session.sql, async (sql) => {
        const [shift, changed] = await Promise.all([
          lockShift(sql, ours.id),
          this.#replica.catchUp(sql),
          this.#confirm(),
        ]);
        if (!shift) throw leaseLost();
        for (const site of changed) if (this.covers(site)) onChange(site);
        return work(sql, shift);
      }),
    );
  }

  /** Once something has failed nothing follows, for memory no longer matches the store. */
  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = this.#tail.then(work);
    this.#tail = result;
    return result;
  }
}

// Alerts are kept in the database, so the one about the database itself is kept here.
import { statSync } from 'node:fs';
import { DraglineError, type Failure, toFailure } from '../model/errors.js';
import { isPostgres } from '../store/location.js';
import type { Store } from '../store/store.js';
import { formatDuration } from '../util/units.js';
import type { AlertManager } from './alerts/manager.js';
import type { Notice } from './alerts/notice.js';
import type { Alert } from './api/schemas.js';
import type { Clock } from './clock.js';

const ANSWER_TIMEOUT_MS = 4000;
/** A server that is back sooner than this, as after a restart, wakes nobody. */
const GRACE_MS = 5000;

interface Outage {
  error: Failure;
  since: number;
  isTold: boolean;
}

/** SQLite goes on writing to a file that was deleted or replaced, and all of that would be lost. */
function watchFile(path: string): () => void {
  const inodeNow = (): bigint | undefined => statSync(path, { bigint: true, throwIfNoEntry: false })?.ino;
  const opened = inodeNow();
  return () => {
    if (inodeNow() === opened) return;
    throw new DraglineError('database-unreachable', `${path} was moved, deleted or replaced.`, {
      hint: 'Put it back, or restart the service.',
    });
  };
}

function alertOf({ error, since }: Outage): Alert {
  const [message, firedAt] = [`The service cannot use its database. ${error.message}`, new Date(since).toISOString()];
  const about = { id: 'database: service', kind: 'database', subject: 'service', run: null };
  return { ...about, severity: 'critical', state: 'firing', message, firedAt, resolvedAt: null };
}

/** Whether the database answers. It tells of each outage once, and once of its end, whatever the alert rules are. */
export class DatabaseWatch {
  readonly #store: Store;
  readonly #alertManager: AlertManager;
  readonly #send: (notice: Notice) => void;
  readonly #clock: Clock;
  readonly #checkFile: (() => void) | undefined;
  #outage: Outage | undefined;
  #checking: Promise<boolean> | undefined;

  constructor(store: Store, alertManager: AlertManager, send: (notice: Notice) => void, clock: Clock) {
    this.#clock = clock;
    this.#store = store;
    this.#alertManager = alertManager;
    this.#send = send;
    this.#checkFile = isPostgres(store.name) ? undefined : watchFile(store.name);
  }

  /** As of the last check. */
  get error(): Failure | null {
    return this.#outage?.error ?? null;
  }

  /** Says whether it answers now. Callers share one query, so that `/ready` cannot be used to load the database. */
  check(): Promise<boolean> {
    this.#checking ??= this.#probe().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  /** For answers that must come, and soon, while the database does not: then it gives no rows. */
  async rowsOf<Row>(query: () => Promise<Row[]>): Promise<Row[]> {
    if (this.#outage) return [];
    try {
      return await this.#inTime(query());
    } catch {
      if (await this.check()) return query();
      return [];
    }
  }

  /** All alerts that can be known now, its own first. */
  async alerts(): Promise<Alert[]> {
    const stored = await this.rowsOf(() => this.#alertManager.list());
    return this.#outage ? [alertOf(this.#outage), ...stored] : stored;
  }

  async #probe(): Promise<boolean> {
    try {
      this.#checkFile?.();
      await this.#inTime(this.#store.records.list('probe'));
    } catch (cause) {
      this.#onFailure(toFailure(cause, 'database-failed'));
      return false;
    }
    await this.#onAnswer();
    return true;
  }

  #onFailure(error: Failure): void {
    const outage = { since: this.#clock.now(), isTold: false, ...this.#outage, error };
    this.#outage = outage;
    if (outage.isTold || this.#clock.now() - outage.since < GRACE_MS) return;
    outage.isTold = true;
    const alert = alertOf(outage);
    const { severity, message } = alert;
    this.#send({ event: 'alert', severity, message, at: new Date().toISOString(), run: null, alert });
  }

  async #onAnswer(): Promise<void> {
    const outage = this.#outage;
    this.#outage = undefined;
    if (!outage?.isTold) return;
    const at = new Date().toISOString();
    const alert: Alert = { ...alertOf(outage), state: 'resolved', resolvedAt: at };
    const message = `The database is back, after ${formatDuration(this.#clock.now() - outage.since)}.`;
    this.#send({ event: 'resolved', severity: alert.severity, message, at, run: null, alert });
    // If it is gone again already, the next check says so.
    await this.#inTime(this.#alertManager.record(alert)).catch(() => undefined);
  }

  /** A server that is frozen or cut off gives no error, and no answer either. */
  #inTime<Value>(work: Promise<Value>): Promise<Value> {
    return new Promise((resolve, reject) => {
      const message = `${this.#store.name} gave no answer within ${formatDuration(ANSWER_TIMEOUT_MS)}.`;
      const timer = setTimeout(() => reject(new DraglineError('database-unreachable', message)), ANSWER_TIMEOUT_MS);
      work.then(resolve, reject).finally(() => clearTimeout(timer));
    });
  }
}

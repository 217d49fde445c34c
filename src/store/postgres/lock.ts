// A run's writer holds an advisory lock on a connection of its own. The server lets it go when that connection ends,
// so a killed run can be resumed at once.
import { setTimeout as sleep } from 'node:timers/promises';
import { runInUse } from '../failures.js';
import type { Database, Session } from './database.js';

/** "Drag" in ASCII: the first half of each lock's key. The second is a run, 0 for a migration, or minus a shift. */
export const LOCK_CLASS = 0x44726167;

/** The server takes a moment to notice that a writer has gone. */
const PATIENCE = { tries: 10, pauseMs: 50 };

/** The runs that have a live writer. */
export const LOCKED_RUNS = `SELECT objid::bigint FROM pg_locks WHERE locktype = 'advisory' AND granted
  AND classid = ${LOCK_CLASS} AND objsubid = 2 AND database = (SELECT oid FROM pg_database WHERE datname = current_database())`;

/** Gives the connection that holds the lock. Fails with `run-in-use` if another one does. */
export async function lockRun(database: Database, run: number): Promise<Session> {
  const session = await database.connect();
  for (let tries = 0; tries < PATIENCE.tries; tries++) {
    if ((await session.sql('SELECT 1 WHERE pg_try_advisory_lock(?, ?)', LOCK_CLASS, run)).length > 0) return session;
    await sleep(PATIENCE.pauseMs);
  }
  await session.client.end();
  throw runInUse(run);
}

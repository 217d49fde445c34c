// A run's writer holds a lock on an empty file beside the database. The system lets it go the moment the process
// dies, so a killed run can be resumed at once, with no lease to wait out and no process id to mistake.
import { existsSync, rmSync } from 'node:fs';
import { codeOf } from '../../model/errors.js';
import { Database } from './connection.js';

/** Long enough to outlast someone who only looks whether the lock is held. */
const PATIENCE_MS = 250;

const lockPath = (database: string, run: number): string => `${database}-run${run}.lock`;

/** Gives the function that unlocks, or undefined if another writer has the run. */
export function lockRun(database: string, run: number): (() => void) | undefined {
  if (database === '') return () => undefined;
  const path = lockPath(database, run);
  const lock = new Database(path, { timeout: PATIENCE_MS });
  try {
    lock.exec('PRAGMA journal_mode = MEMORY; BEGIN EXCLUSIVE');
  } catch (error) {
    lock.close();
    if (codeOf(error) === 'SQLITE_BUSY') return undefined;
    throw error;
  }
  return () => {
    if (!lock.isOpen) return;
    lock.close();
    try {
      rmSync(path, { force: true });
    } catch (error) {
      // Windows removes no file that is open, as this one is while someone looks whether it is locked. It may stay.
      if (!/^(EBUSY|EPERM)$/.test(codeOf(error))) throw error;
    }
  };
}

export function isRunLocked(database: string, run: number): boolean {
  if (database === '') return true;
  if (!existsSync(lockPath(database, run))) return false;
  let lock: Database | undefined;
  try {
    lock = new Database(lockPath(database, run), { readOnly: true, timeout: 0 });
    lock.exec('PRAGMA user_version');
    return false;
  } catch (error) {
    return codeOf(error) === 'SQLITE_BUSY';
  } finally {
    lock?.close();
  }
}

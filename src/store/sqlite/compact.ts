// Deleting rows only puts their pages on SQLite's free list. This gives them back to the file system.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Database } from './connection.js';

/** The value of `auto_vacuum` under which free pages can be cut off a few at a time. */
const INCREMENTAL = 2;
/** Between two steps, other writers get their turn. */
const STEP = { pages: 4000, pauseMs: 20 };
/** Rewriting more than this could outlast the patience of a run that waits to commit. */
const MAX_REWRITE_BESIDE_A_RUN = 2 ** 30;
const CHECKPOINT_WAIT_MS = 1000;

const read = (database: Database, pragma: string): number => database.pragma(pragma) as number;

/** The file is cut when the log is copied into it. A long reader holds that up, and then a later checkpoint does it. */
function checkpoint(database: Database): void {
  const usual = read(database, 'busy_timeout');
  database.exec(`PRAGMA busy_timeout = ${CHECKPOINT_WAIT_MS}`);
  try {
    database.exec('PRAGMA wal_checkpoint(TRUNCATE)');
  } finally {
    database.exec(`PRAGMA busy_timeout = ${usual}`);
  }
}

export async function compact(database: Database, hasLiveRun: boolean): Promise<void> {
  const free = read(database, 'freelist_count');
  if (free === 0) return;
  if (read(database, 'auto_vacuum') === INCREMENTAL) {
    for (let left = free; left > 0; left -= STEP.pages) {
      database.exec(`PRAGMA incremental_vacuum(${STEP.pages})`);
      await sleep(STEP.pauseMs);
    }
  } else {
    // Only a rewrite of the whole file changes the mode, so that happens once.
    const kept = (read(database, 'page_count') - free) * read(database, 'page_size');
    if (hasLiveRun && kept > MAX_REWRITE_BESIDE_A_RUN) return;
    database.exec(`PRAGMA auto_vacuum = ${INCREMENTAL}; VACUUM`);
  }
  checkpoint(database);
}

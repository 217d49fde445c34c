import { closeSync, existsSync, mkdirSync, openSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, DraglineError, messageOf } from '../../model/errors.js';
import { newerFormat, noDatabase } from '../failures.js';
import { Database } from './connection.js';
import { MIGRATIONS } from './migrations.js';
import { replaceNuls } from './nul.js';

export type { Database };

/** "Drag" in ASCII. It marks the file's header as ours. */
export const APPLICATION_ID = 0x44726167;
export const BUSY_TIMEOUT_MS = 60_000;
const BUSY_RETRY_MS = 5;
/** 16 MB. With SQLite's own 2 MB, the indexes of a large run are read again and again. */
export const PAGE_CACHE = 'PRAGMA cache_size = -16000';

function notOurs(path: string): DraglineError {
  return new DraglineError('not-a-database', `${path} is not a Dragline database, and was left as it is.`, {
    hint: 'Name another file with --db.',
  });
}

/** Says what a database failure means for the user. */
export function explainFailure(error: unknown, path: string): DraglineError {
  if (error instanceof DraglineError) return error;
  const code = codeOf(error);
  const fail = (name: string, message: string, hint: string): DraglineError =>
    new DraglineError(name, `${message} (${messageOf(error)}).`, { hint, cause: error });
  if (code === 'SQLITE_NOTADB') return notOurs(path);
  if (/FULL|ENOSPC|EDQUOT|EFBIG|IOERR_(WRITE|SHMSIZE|TRUNCATE)/.test(code)) {
    return fail(
      'disk-full',
      `There is no room to write to ${path}`,
      'All that was saved is intact. Free some space, then run `dragline resume`.',
    );
  }
  if (code === 'SQLITE_BUSY') {
    return fail('database-busy', `Another program keeps ${path} locked`, 'Close that program, and try again.');
  }
  if (code === 'SQLITE_CORRUPT') {
    return fail('database-damaged', `${path} is damaged`, 'Restore it from a copy, or name another file with --db.');
  }
  return fail(
    'database-failed',
    `Cannot use the database ${path}`,
    'Check the path and its permissions, or name another file with --db.',
  );
}

function createFile(path: string): void {
  const folder = dirname(path);
  mkdirSync(folder, { recursive: true });
  if (basename(folder) === '.dragline') writeFileSync(join(folder, '.gitignore'), '*\n');
  try {
    // For the owner alone, since it holds cookies. SQLite gives its side files the same mode.
    closeSync(openSync(path, 'wx', 0o600));
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
  }
}

/** The file's format. It writes nothing, so a file that is refused stays as it was. */
export function formatOf(database: Database, path: string): number {
  const { id, format, objects } = database
    .prepare(
      `SELECT application_id AS id, user_version AS format, (SELECT count(*) FROM sqlite_schema) AS objects
       FROM pragma_application_id, pragma_user_version`,
    )
    .get() as Record<'id' | 'format' | 'objects', number>;
  if (id !== APPLICATION_ID && (id !== 0 || format !== 0 || objects > 0)) throw notOurs(path);
  if (format <= MIGRATIONS.length) return format;
  throw newerFormat(path, format, MIGRATIONS.length);
}

function migrate(database: Database, path: string): void {
  // Read again under the write lock: another process may have been quicker.
  const format = formatOf(database, path);
  if (format === 1) replaceNuls(database);
  for (const step of MIGRATIONS.slice(format)) database.exec(step);
  database.exec(`PRAGMA application_id = ${APPLICATION_ID}`);
  database.exec(`PRAGMA user_version = ${MIGRATIONS.length}`);
}

/** Changing the journal mode does not wait for other connections as writes do. */
async function useWriteAheadLog(database: Database): Promise<void> {
  for (let tries = 1; ; tries++) {
    try {
      database.exec('PRAGMA journal_mode = WAL');
      return;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || tries === 200) throw error;
      await sleep(25);
    }
  }
}

/** Waits for another connection's write lock as SQLite would, but without holding up the thread. */
export async function whenWritable<Value>(database: Database, write: () => Value): Promise<Value> {
  for (const deadline = performance.now() + BUSY_TIMEOUT_MS; ; await sleep(BUSY_RETRY_MS)) {
    database.exec('PRAGMA busy_timeout = 0');
    try {
      return write();
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || performance.now() > deadline) throw error;
    } finally {
      database.exec(`PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
  }
}

/** Opens the file, and brings it to the current format. The path '' is a temporary database that has no name on disk. */
export async function openDatabase(path: string, create: boolean): Promise<Database> {
  let database: Database | undefined;
  try {
    if (path !== '' && !existsSync(path)) {
      if (!create) throw noDatabase(path);
      createFile(path);
    }
    // SQLite takes a file of one byte for an empty database.
    if (path !== '' && statSync(path).size === 1) throw notOurs(path);
    database = new Database(path, { timeout: BUSY_TIMEOUT_MS });
    const format = formatOf(database, path);
    // With the log, this loses no commit when a process dies. A power cut can lose the last ones, but damages nothing.
    database.exec('PRAGMA synchronous = NORMAL');
    await useWriteAheadLog(database);
    if (format < MIGRATIONS.length) database.transaction(migrate).immediate(database, path);
    database.exec(PAGE_CACHE);
    database.exec('PRAGMA wal_autocheckpoint = 8000');
    return database;
  } catch (error) {
    database?.close();
    throw explainFailure(error, path);
  }
}

/**
 * The prebuilt driver holds the file until its statements are garbage-collected or the process ends. So what SQLite does
 * on closing is done here: the log is emptied into the file, which can then be copied by itself, and the cache is freed.
 */
export function closeDatabase(database: Database): void {
  if (!database.isOpen) return;
  try {
    const hasWritten = database.prepare('SELECT 1 WHERE total_changes() > 0').get();
    if (hasWritten) database.exec('PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)');
    database.exec('PRAGMA shrink_memory');
  } catch {
    // As when SQLite closes a file on a full disk: the log stays, and nothing is lost.
  }
  database.close();
}

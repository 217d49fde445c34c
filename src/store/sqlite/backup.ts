import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, DraglineError, messageOf, UsageError } from '../../model/errors.js';
import { reasonOf } from '../../util/file-errors.js';
import { noDatabase } from '../failures.js';
import { Database } from './connection.js';
import { APPLICATION_ID, BUSY_TIMEOUT_MS, explainFailure, formatOf } from './database.js';

/** Offsets in the file's header (sqlite.org/fileformat.html, 1.3). */
const HEADER = { size: 100, writeVersion: 18, applicationId: 68 };

/** A database that Dragline has worked in has a write-ahead log, and with it the write version 2. A backup has 1. */
async function isReplaceable(path: string): Promise<boolean> {
  if (!(await stat(path)).isFile()) return false;
  const file = await open(path);
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEADER.size)).finally(() => file.close());
  const isBackup = buffer.readUInt32BE(HEADER.applicationId) === APPLICATION_ID && buffer[HEADER.writeVersion] === 1;
  return isBackup || bytesRead === 0;
}

async function copy(database: Database, target: string): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  const part = `${target}.${randomUUID().slice(0, 8)}.part`;
  // For the owner alone, like the database, since it holds cookies.
  const file = await open(part, 'wx', 0o600);
  try {
    // One read transaction: it holds up no writer, and unlike SQLite's backup API it never starts over for one.
    database.prepare('VACUUM INTO ?').run(await realpath(part));
    await file.sync();
    await file.close();
    await rename(part, target);
  } finally {
    await file.close();
    await rm(part, { force: true });
  }
}

/** It is not opened as a store, which would upgrade it: the copy that is made before an upgrade has to be of the old format. */
function openAsItIs(path: string): Database {
  if (!existsSync(path)) throw noDatabase(path);
  let database: Database | undefined;
  try {
    database = new Database(path, { timeout: BUSY_TIMEOUT_MS });
    if (formatOf(database, path) === 0) throw noDatabase(path);
    return database;
  } catch (error) {
    database?.close();
    throw explainFailure(error, path);
  }
}

/** Copies the database as it is at this moment into one file, and gives that file's size. */
export async function backUp(path: string, file: string): Promise<number> {
  const database = openAsItIs(path);
  try {
    const exists = existsSync(file);
    // A log that is left beside it would be played into the copy.
    if ((exists && !(await isReplaceable(file))) || existsSync(`${file}-wal`)) {
      throw new UsageError('bad-usage', `${file} is in the way, and was left as it is.`, {
        hint: 'Only a backup that has not been opened since is replaced. Name another file, or remove this one.',
      });
    }
    await copy(database, exists ? await realpath(file) : file);
    return (await stat(file)).size;
  } catch (cause) {
    if (cause instanceof DraglineError || codeOf(cause) === 'SQLITE_CORRUPT') throw explainFailure(cause, path);
    const reason = codeOf(cause).startsWith('SQLITE_') ? messageOf(cause) : reasonOf(cause);
    throw new DraglineError('backup-failed', `Cannot write ${file}: ${reason}.`, {
      hint: 'Check the path and the free space. The database and any earlier backup are as they were.',
      cause,
    });
  } finally {
    database.close();
  }
}

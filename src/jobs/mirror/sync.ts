// Gets what has been written onto the disk itself, so that it outlasts a power cut.
import { closeSync, fsync, openSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { codeOf } from '../../model/errors.js';

/** Syncs that are under way together share one commit of the file system's journal. */
const AT_ONCE = 64;
/** Windows cannot sync a folder, and some network file systems can sync nothing. */
const UNSUPPORTED = /^(?:EISDIR|EPERM|EINVAL|ENOTSUP)$/;

const fsyncAsync = promisify(fsync);

function unlessUnsupported(error: unknown): void {
  if (!UNSUPPORTED.test(codeOf(error))) throw error;
}

const syncAndClose = (file: number): Promise<void> =>
  fsyncAsync(file)
    .catch(unlessUnsupported)
    .finally(() => closeSync(file));

const syncOne = async (path: string, flags: string): Promise<void> => syncAndClose(openSync(path, flags));

/** Makes a new file. The bytes are written when this returns, and are on the disk when its promise resolves. */
export function createSynced(path: string, bytes: Buffer): Promise<void> {
  const file = openSync(path, 'wx');
  try {
    writeFileSync(file, bytes);
  } catch (error) {
    closeSync(file);
    throw error;
  }
  return syncAndClose(file);
}

async function syncAll(paths: string[], flags: string): Promise<void> {
  for (let from = 0; from < paths.length; from += AT_ONCE) {
    await Promise.all(paths.slice(from, from + AT_ONCE).map((path) => syncOne(path, flags).catch(unlessUnsupported)));
  }
}

export const syncFiles = (paths: string[]): Promise<void> => syncAll(paths, 'r+');

/** A new or renamed file is found again only if its folder has been synced too. */
export const syncFolders = (paths: Iterable<string>): Promise<void> => syncAll([...new Set(paths)], 'r');

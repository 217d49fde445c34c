// The mirror's folder. Calls are synchronous: for small files, the thread pool costs more than the work.
import { lstatSync, mkdirSync, type Stats } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { codeOf, DraglineError, messageOf, UsageError } from '../../model/errors.js';

/** A fault of the disk ends the run, which can be resumed: it says nothing about the URL in hand. */
export function diskFailure(error: unknown): unknown {
  if (error instanceof DraglineError || !('syscall' in Object(error))) return error;
  const message = `Cannot write the mirror: ${messageOf(error)}.`;
  return /^(ENOSPC|EDQUOT)$/.test(codeOf(error))
    ? new DraglineError('disk-full', message, { hint: 'Free some space, and resume the run.', cause: error })
    : new UsageError('mirror-unwritable', message, {
        hint: 'Check the path and its permissions, or name another one.',
        cause: error,
      });
}

/** What is at a path itself: a link is not followed. */
export function entryAt(path: string): Stats | undefined {
  try {
    return lstatSync(path, { throwIfNoEntry: false });
  } catch (error) {
    if (codeOf(error) === 'ENOTDIR') return undefined;
    throw error;
  }
}

/**
 * Makes folders under a root, one level at a time, so that no link can lead a write out of it. Gives the folders that
 * have gained one.
 */
export function makeFolders(root: string, folders: Iterable<string>): string[] {
  const parents: string[] = [];
  const made = new Set(['.']);
  function make(folder: string): void {
    if (made.has(folder)) return;
    make(posix.dirname(folder));
    const path = join(root, folder);
    const entry = entryAt(path);
    if (!entry) {
      mkdirSync(path, { recursive: true });
      parents.push(dirname(path));
    } else if (!entry.isDirectory()) {
      const what = entry.isSymbolicLink() ? 'a symbolic link' : 'a file';
      throw new UsageError('mirror-blocked', `${path} is ${what}, where the mirror needs a folder.`, {
        hint: 'Move it away, and run `dragline resume`.',
      });
    }
    made.add(folder);
  }
  for (const folder of folders) make(folder);
  return parents;
}

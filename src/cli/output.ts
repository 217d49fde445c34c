// Standard output and output files: data, and nothing else.
import { statSync } from 'node:fs';
import { UsageError } from '../model/errors.js';
import { isFile, writeFailure, writeOutputFile } from '../report/output-file.js';
import { reasonOf } from '../util/file-errors.js';
import { clearStatus } from './terminal.js';

export { ClosedOutput, checkWritable, chooseFormat, isFile, type OutputChoice } from '../report/output-file.js';

/** What is at a path that is to be written to, if anything is. */
export function kindOf(path: string): 'folder' | 'file' | undefined {
  try {
    const found = statSync(path, { throwIfNoEntry: false });
    return found && (found.isDirectory() ? 'folder' : 'file');
  } catch (cause) {
    throw new UsageError('bad-usage', `Cannot write ${path}: ${reasonOf(cause)}.`, { hint: 'Check the path.', cause });
  }
}

/** Resolves once standard output has taken the data. */
export function print(data: string | Uint8Array): Promise<void> {
  if (data.length === 0) return Promise.resolve();
  if (process.stdout.isTTY) clearStatus();
  return new Promise((resolve, reject) => {
    process.stdout.write(data, (error) => (error ? reject(writeFailure(error, 'the output')) : resolve()));
  });
}

/** Writes to standard output, or to a file that is replaced only once it is whole. */
export async function writeOutput(
  file: string | undefined,
  pieces: AsyncIterable<string | Uint8Array> | Iterable<string>,
): Promise<void> {
  if (isFile(file)) return writeOutputFile(file, pieces);
  for await (const piece of pieces) await print(piece);
}

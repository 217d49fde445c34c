// Output files, for the command and the library.
import { accessSync, constants, existsSync, mkdirSync, realpathSync, statSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { dirname, extname } from 'node:path';
import { codeOf, DraglineError, UsageError } from '../model/errors.js';
import { reasonOf } from '../util/file-errors.js';
import { suggest } from '../util/suggest.js';

const EXTENSIONS: Record<string, string> = { txt: 'text', ndjson: 'jsonl', md: 'markdown', xml: 'junit', htm: 'html' };

/** These promise a format. With another inside, the file would not open in the program that it is meant for. */
const FORMAT_EXTENSIONS = /^(jsonl?|ndjson|[ct]sv|xml|html?|md|ya?ml|xlsx?|ods|parquet|pdf|gz|zip)$/;

export interface OutputChoice {
  file?: string | undefined;
  format?: string | undefined;
}

/** Whoever read our output has gone, as `head` does. That ends a command quietly. */
export class ClosedOutput extends Error {}

export function writeFailure(error: unknown, name: string): Error {
  if (codeOf(error) === 'EPIPE' || codeOf(error) === 'ERR_STREAM_DESTROYED') return new ClosedOutput();
  return new DraglineError('output-failed', `Cannot write ${name}: ${reasonOf(error)}.`, {
    hint: 'Free some space or name another file. A run stays in its database, and `dragline resume` writes its output again.',
    cause: error,
  });
}

export const isFile = (file: string | undefined): file is string => file !== undefined && file !== '-';

/** The format that was asked for, or else that of the file's extension, or else the first of `formats`. */
export function chooseFormat<Format extends string>(
  { file, format }: OutputChoice,
  formats: readonly Format[],
): Format {
  const find = (name: string): Format | undefined =>
    formats.find((known) => known === name || known === EXTENSIONS[name]);
  const extension = extname(file ?? '')
    .slice(1)
    .toLowerCase();
  const found = find(format?.toLowerCase() ?? extension);
  if (found) return found;
  if (format === undefined && !FORMAT_EXTENSIONS.test(extension)) return formats[0] as Format;
  const others = formats.length > 1 ? `another file, or give --format: ${formats.join(', ')}` : `a .${formats[0]} file`;
  const hint = format === undefined ? `Name ${others}.` : suggest(format, formats);
  throw new UsageError('bad-usage', `This command has no format "${format ?? extension}".`, { hint });
}

/** Fails now, and not after an hour's crawl, if the file cannot be written. */
export function checkWritable(file: string | undefined, database?: string): void {
  if (!isFile(file)) return;
  try {
    mkdirSync(dirname(file), { recursive: true });
    const found = statSync(file, { throwIfNoEntry: false });
    const exists = found !== undefined;
    if (found?.isDirectory() || /[\\/]$/.test(file)) throw new Error('it is a folder');
    const identity = (path: string): string =>
      existsSync(path) ? realpathSync(path) : `${realpathSync(dirname(file))}/${path.split(/[\\/]/).at(-1)}`;
    if (database && (exists || dirname(database) === dirname(file)) && identity(database) === identity(file))
      throw new Error('it is the database');
    accessSync(exists ? file : dirname(file), constants.W_OK);
  } catch (cause) {
    throw new UsageError('bad-usage', `Cannot write ${file}: ${reasonOf(cause)}.`, {
      hint: 'Name another file with -o.',
      cause,
    });
  }
}

/** The file is replaced only once it is whole. */
export async function writeOutputFile(
  file: string,
  pieces: AsyncIterable<string | Uint8Array> | Iterable<string>,
): Promise<void> {
  checkWritable(file);
  // A device or a pipe cannot be replaced, and a link is followed.
  const isSpecial = existsSync(file) && !statSync(file).isFile();
  const target = existsSync(file) && !isSpecial ? realpathSync(file) : file;
  const part = isSpecial ? file : `${target}.part`;
  try {
    await writeFile(part, pieces);
    if (!isSpecial) await rename(part, target);
  } catch (error) {
    if (!isSpecial) await rm(part, { force: true }).catch(() => undefined);
    throw 'syscall' in Object(error) ? writeFailure(error, file) : error;
  }
}

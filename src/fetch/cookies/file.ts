// Reading and writing cookie files.

import { randomUUID } from 'node:crypto';
import { constants, existsSync, statSync } from 'node:fs';
import { access, mkdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { describeSecretFile } from '../../config/secrets.js';
import type { RunSessionSettings } from '../../config/sections/session.js';
import { DraglineError, UsageError } from '../../model/errors.js';
import type { OriginStorage } from '../../model/session.js';
import { reasonOf } from '../../util/file-errors.js';
import { readTextFile, UNKNOWN_ENCODING } from '../../util/text-file.js';
import { formatJson, formatNetscape, parseCookies } from './formats.js';
import type { JarCookie } from './jar.js';
import { parseStorage } from './storage-state.js';

export interface CookieFile {
  cookies: JarCookie[];
  storage: readonly OriginStorage[];
}

const NO_FILE: CookieFile = { cookies: [], storage: [] };
const MAX_FILE_BYTES = 20_000_000;

/** Gives the cookies to start from, and finds out now, not after the crawl, if they cannot be saved. */
export async function openCookieFile({ load, save }: RunSessionSettings['cookieFile']): Promise<CookieFile> {
  if (save) await prepareToSave(save);
  if (!load) return NO_FILE;
  const isSaved = save !== undefined && resolve(load) === resolve(save);
  const firstUse = isSaved && !(existsSync(load) && (await stat(load)).size > 0);
  return firstUse ? NO_FILE : loadCookieFile(load);
}

async function prepareToSave(path: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await access(dirname(path), constants.W_OK);
    if (statSync(path, { throwIfNoEntry: false })?.isFile() === false) throw new Error('it is not a file');
  } catch (cause) {
    throw new UsageError('cookie-file-unwritable', `Cookies cannot be saved to ${path}: ${reasonOf(cause)}.`, {
      hint: 'Choose another path for cookieFile.save.',
      cause,
    });
  }
}

async function loadCookieFile(path: string): Promise<CookieFile> {
  try {
    if ((await stat(path)).size > MAX_FILE_BYTES) throw new Error('it is larger than 20 MB');
    const { text, isDoubtful } = await readTextFile(await readFile(path));
    if (text.trim() === '') throw new Error('it is empty');
    if (isDoubtful(text.replace(/^# .*/gm, ''))) throw new Error(`a value ${UNKNOWN_ENCODING}. Save it as UTF-8`);
    return { cookies: parseCookies(text), storage: parseStorage(text) };
  } catch (cause) {
    throw new UsageError(
      'cookie-file-invalid',
      `Cookies cannot be loaded from the ${describeSecretFile(path, '--cookies')}: ${reasonOf(cause)}.`,
      {
        hint: `Give cookieFile.load the path of a cookies.txt file or a browser's JSON export. For cookies as text, use -H "Cookie: …".`,
        cause,
      },
    );
  }
}

/** Replaces the file in one step, with one that only its owner can read. */
export async function saveCookieFile(path: string, { cookies, storage }: CookieFile): Promise<void> {
  const draft = `${path}.${randomUUID()}.tmp`;
  try {
    const text = /\.json$/i.test(path) ? formatJson(cookies, storage) : formatNetscape(cookies);
    await writeFile(draft, text, { mode: 0o600, flag: 'wx', flush: true });
    await rename(draft, path);
  } catch (cause) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw new DraglineError('cookie-file-unwritable', `Cookies could not be saved to ${path}: ${reasonOf(cause)}.`, {
      hint: 'Check the folder and the free space on its disk.',
      cause,
    });
  }
}

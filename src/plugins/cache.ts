// A cache for developing a scraper. It is no HTTP cache: whatever a server says of freshness, a kept answer is used.
import { createHash, randomUUID } from 'node:crypto';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../config/schema.js';
import type { CacheSettings } from '../config/sections/recrawl.js';
import { bufferedBody } from '../fetch/http/body.js';
import { deferredBody } from '../fetch/http/deferred-body.js';
import { DraglineError, messageOf, UsageError } from '../model/errors.js';
import { type FetchRequest, type FetchResponse, isRedirect, type ResponseBody } from '../model/http.js';
import type { Plugin } from '../model/plugin.js';
import { reasonOf } from '../util/file-errors.js';

/** A streamed body is held in memory until it is whole. */
const MAX_STREAMED = 64 * 1024 * 1024;
/** Answers that depend on the moment, on the visitor or on the request's conditions. */
const PASSING = new Set([206, 304, 401, 403, 407, 408, 425, 429]);

/** A file's first line. The body follows, unless nobody read it. */
interface Entry extends Pick<FetchResponse, 'status' | 'statusText' | 'headers'> {
  savedAt: number;
  /** Null without a body. */
  size: number | null;
}

function nameOf({ method, url, body = '' }: FetchRequest): string {
  return createHash('sha256').update(`${method} ${url.href}\n`).update(body).digest('hex');
}

/** A redirect that sets a cookie often leads back to itself, and would do so for ever without the cookie. */
const isLasting = (response: FetchResponse): boolean =>
  response.status < 500 && !PASSING.has(response.status) && !(isRedirect(response) && response.setCookies.length > 0);

/** A file that is missing or damaged is a miss. */
async function load(file: string): Promise<{ entry: Entry; body: Buffer | undefined } | undefined> {
  try {
    const bytes = await readFile(file);
    const end = bytes.indexOf('\n');
    const entry: Entry = JSON.parse(bytes.toString('utf8', 0, end));
    const body = bytes.subarray(end + 1);
    return { entry, body: body.length === entry.size ? body : undefined };
  } catch {
    return undefined;
  }
}

async function save(file: string, { status, statusText, headers }: FetchResponse, body?: Buffer): Promise<void> {
  const kept = { ...headers, 'set-cookie': undefined };
  const entry: Entry = { status, statusText, headers: kept, savedAt: Date.now(), size: body?.length ?? null };
  const part = `${file}.${randomUUID()}`;
  await writeFile(part, [`${JSON.stringify(entry)}\n`, body ?? ''], { mode: 0o600 });
  await rename(part, file);
}

/** Hands `keep` the body once it is read to its end, or nothing if it is discarded unread. */
function recorded(body: ResponseBody, keep: (bytes?: Buffer) => Promise<void>): ResponseBody {
  let isTaken = false;
  let peeked: { bytes: Buffer; isWhole: boolean } | undefined;
  return {
    async peek(length) {
      const bytes = await body.peek(length);
      peeked = { bytes, isWhole: bytes.length < length };
      return bytes;
    },
    async bytes(limit) {
      isTaken = true;
      const bytes = await body.bytes(limit);
      await keep(bytes);
      return bytes;
    },
    async *stream(limit) {
      isTaken = true;
      const chunks: Buffer[] = [];
      let size = 0;
      for await (const chunk of body.stream(limit)) {
        size += chunk.length;
        if (size <= MAX_STREAMED) chunks.push(chunk);
        yield chunk;
      }
      if (size <= MAX_STREAMED) await keep(Buffer.concat(chunks));
    },
    async discard() {
      if (isTaken) return;
      isTaken = true;
      // Whoever looked at its start will do so next time too.
      const bytes = peeked && (peeked.isWhole ? peeked.bytes : await body.bytes(MAX_STREAMED).catch(() => undefined));
      await body.discard();
      await keep(bytes);
    },
  };
}

export function createPlugin(settings: Settings): Plugin {
  const { folder, maxAge = Number.POSITIVE_INFINITY } = settings.cache as CacheSettings;
  let complain: ((message: string) => void) | undefined;

  const keeping = (file: string, response: FetchResponse): ResponseBody =>
    recorded(response.body, (bytes) =>
      save(file, response, bytes).catch((error) => {
        complain?.(`The cache cannot be written: ${messageOf(error)}.`);
        complain = undefined;
      }),
    );

  return {
    name: 'cache',

    async start({ warn }) {
      complain = warn;
      await mkdir(folder, { recursive: true }).catch((cause) => {
        const hint = 'Name another folder with --cache.';
        throw new UsageError('bad-cache', `Cannot keep a cache in ${folder}: ${reasonOf(cause)}.`, { hint, cause });
      });
    },

    async send(request, next) {
      const file = join(folder, nameOf(request));
      const kept = await load(file);
      if (!kept || !(Date.now() - kept.entry.savedAt <= maxAge)) {
        const response = await next(request);
        return isLasting(response) ? { ...response, body: keeping(file, response) } : response;
      }
      const { status, statusText, headers } = kept.entry;
      const fetchBody = async (): Promise<ResponseBody> => {
        const response = await next(request);
        if (response.status === status) return keeping(file, response);
        await response.body.discard();
        throw new DraglineError('cache-outdated', `It now answers ${response.status}, and ${status} in the cache.`, {
          hint: 'Delete the cache folder.',
        });
      };
      const body = kept.body ? bufferedBody(kept.body) : deferredBody(fetchBody);
      return { status, statusText, headers, setCookies: [], body };
    },
  };
}

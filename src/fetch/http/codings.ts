// Content codings, undone as Chromium undoes them: checksums and junk after the packed data are ignored.
import { pipeline, type Transform } from 'node:stream';
import zlib from 'node:zlib';
import { DraglineError, messageOf } from '../../model/errors.js';
import { gzipHeaderLength } from '../../util/gzip.js';
import { failure } from '../failure.js';
import { tooLarge } from './receive-buffer.js';

export type Coding = 'gzip' | 'deflate' | 'br' | 'zstd';
type Chunks = AsyncGenerator<Buffer>;

const NAMES = new Map<string, Coding>([
  ['gzip', 'gzip'],
  ['x-gzip', 'gzip'],
  ['deflate', 'deflate'],
  ['br', 'br'],
  ['zstd', 'zstd'],
]);
const NONE: readonly Coding[] = [];
const MAX_CODINGS = 5;
const MAX_GZIP_HEADER = 128 * 1024;
const MAX_GZIP_MEMBERS = 10_000;
const GZIP_TRAILER = 8;

/** Up to this size, unpacking at once costs less than the trips to the thread pool, and blocks for a few ms at most. */
const SMALL = 2 * 1024 * 1024;
const MOST_LIKELY_RATIO = 40;

const INFLATE = { finishFlush: zlib.constants.Z_SYNC_FLUSH };
const BROTLI = { finishFlush: zlib.constants.BROTLI_OPERATION_FLUSH };
const STREAMING = { chunkSize: 64 * 1024 };

/** The codings to undo, outermost first. One unknown name, such as `utf-8`, leaves the whole body as it is. */
export function parseCodings(header: string | undefined): readonly Coding[] {
  if (header === undefined) return NONE;
  const codings: Coding[] = [];
  for (const part of header.toLowerCase().split(',')) {
    const name = part.trim();
    const coding = NAMES.get(name);
    if (coding) codings.push(coding);
    else if (name !== '' && name !== 'identity') return NONE;
  }
  return codings.reverse();
}

const startsMember = (bytes: Buffer, at: number): boolean =>
  at < bytes.length && bytes.toString('hex', at, at + 3) === '1f8b08';

/** Where the raw deflate data starts; undefined when more bytes are needed to tell. */
function deflateStart(bytes: Buffer, coding: Coding): number | undefined {
  if (coding === 'gzip') {
    if (bytes[0] !== 0x1f || (bytes[1] ?? 0x8b) !== 0x8b) throw new Error('it does not start as gzip does');
    return gzipHeaderLength(bytes);
  }
  if (bytes.length < 2) return undefined;
  // RFC 1950, 2.2. Many servers leave this wrapper out.
  const header = bytes.readUInt16BE(0);
  return (header & 0x8f00) === 0x0800 && header % 31 === 0 ? 2 : 0;
}

/** A gzip file ends with its unpacked size. With room for that, zlib fills one buffer, and not many that are joined. */
function roomFor(gzip: Buffer): number {
  const claimed = gzip.readUInt32LE(gzip.length - 4);
  return Math.min(claimed, gzip.length * MOST_LIKELY_RATIO, SMALL) + zlib.constants.Z_MIN_CHUNK;
}

/** Undefined for a body that needs `decodeStream`, which also explains a damaged one. */
export function decodeSmall(packed: Buffer, codings: readonly Coding[]): Buffer | undefined {
  if (codings.length > MAX_CODINGS) return undefined;
  let bytes = packed;
  try {
    for (const coding of codings) {
      if (coding === 'zstd') return undefined;
      const start = coding === 'br' ? 0 : deflateStart(bytes, coding);
      if (start === undefined) return undefined;
      if (coding === 'br') {
        bytes = zlib.brotliDecompressSync(bytes, { ...BROTLI, maxOutputLength: SMALL });
        continue;
      }
      const inflated = zlib.inflateRawSync(bytes.subarray(start), {
        finishFlush: INFLATE.finishFlush,
        maxOutputLength: SMALL,
        chunkSize: coding === 'gzip' ? roomFor(bytes) : undefined,
        info: true,
      });
      const { buffer, engine } = inflated as unknown as { buffer: Buffer; engine: zlib.InflateRaw };
      if (coding === 'gzip' && startsMember(bytes, start + engine.bytesWritten + GZIP_TRAILER)) return undefined;
      bytes = buffer;
    }
    return bytes;
  } catch {
    return undefined;
  }
}

/** Inflates one member after another: a gzip file may be several, joined end to end (RFC 1952, 2.2). */
async function* inflate(source: Chunks, coding: Coding): Chunks {
  let rest: Buffer = Buffer.alloc(0);

  async function readMore(): Promise<boolean> {
    const { done, value } = await source.next();
    if (!done) rest = rest.length === 0 ? value : Buffer.concat([rest, value]);
    return !done;
  }

  /** Stops where the decoder does, which leaves what follows the member in `rest`. */
  async function feed(decoder: zlib.InflateRaw): Promise<void> {
    let given = 0;
    do {
      given += rest.length;
      await new Promise((written) => decoder.write(rest, written));
      rest = rest.subarray(rest.length - (given - decoder.bytesWritten));
    } while (rest.length === 0 && !decoder.destroyed && (await readMore()));
    decoder.end();
  }

  try {
    for (let member = 1; member <= MAX_GZIP_MEMBERS; member++) {
      while (rest.length === 0 || deflateStart(rest, coding) === undefined) {
        if (rest.length > MAX_GZIP_HEADER) throw new Error('its header has no end');
        if (await readMore()) continue;
        if (rest.length === 0) return;
        throw new Error('it ends within its header');
      }
      rest = rest.subarray(deflateStart(rest, coding));
      const decoder = zlib.createInflateRaw({ ...INFLATE, ...STREAMING });
      const feeding = feed(decoder).catch((error: Error) => decoder.destroy(error));
      yield* decoder;
      await feeding;
      if (coding !== 'gzip') return;
      while (rest.length < GZIP_TRAILER + 3 && (await readMore()));
      if (!startsMember(rest, GZIP_TRAILER)) return;
      rest = rest.subarray(GZIP_TRAILER);
    }
    throw new Error(`it has more than ${MAX_GZIP_MEMBERS} members`);
  } finally {
    // Not awaited: it would queue behind a read that a stalled server never answers.
    source.return(undefined).catch(() => undefined);
  }
}

async function* through(source: Chunks, decoder: Transform): Chunks {
  // An error on either side destroys the decoder, and so reaches its reader.
  yield* pipeline(source, decoder, () => {});
}

async function* undo(source: Chunks, coding: Coding, limit: () => number): Chunks {
  try {
    let chunks: Chunks;
    if (coding === 'zstd') chunks = (await import('./zstd.js')).decodeZstd(source);
    else if (coding === 'br') chunks = through(source, zlib.createBrotliDecompress({ ...BROTLI, ...STREAMING }));
    else chunks = inflate(source, coding);
    // Every layer is held to the limit: an inner one may swallow gigabytes and give nothing.
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > limit()) throw tooLarge(limit());
      yield chunk;
    }
  } catch (error) {
    if (error instanceof DraglineError) throw error;
    throw failure('body-undecodable', `The body is not the ${coding} that it claims: ${messageOf(error)}.`, error);
  }
}

/** `limit` is asked as the bytes come, because a peek starts the work before the limit is known. */
export function decodeStream(source: Chunks, codings: readonly Coding[], limit: () => number): Chunks {
  if (codings.length > MAX_CODINGS) {
    throw failure('body-undecodable', `The body is packed more than ${MAX_CODINGS} times over.`);
  }
  return codings.reduce((chunks, coding) => undo(chunks, coding, limit), source);
}

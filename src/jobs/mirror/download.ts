import { closeSync, createReadStream, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import { declaredMediaType } from '../../discover/media-type.js';
import { tooLarge } from '../../fetch/http/receive-buffer.js';
import { plainFileNameOf } from '../../model/file-name.js';
import type { FetchRequest, ResponseBody, ResponseHead } from '../../model/http.js';
import { diskFailure } from './disk.js';
import type { Staging } from './staging.js';

const GZIP_NAME = /\.(?:gz|tgz|svgz)$/i;

/**
 * Many servers label a `.tar.gz` with Content-Encoding: gzip. Undoing that would leave a tar under the name of a gzip
 * file, so the bytes are kept as they come. The server is asked not to compress such a file a second time.
 */
export function keepingArchivesPacked(request: FetchRequest): FetchRequest {
  const { url, headers } = request;
  const keepsCodings = ({ status, headers: answer }: ResponseHead): boolean =>
    status === 200 &&
    /^(?:x-)?gzip$/i.test(answer['content-encoding'] ?? '') &&
    GZIP_NAME.test(plainFileNameOf(url, declaredMediaType(answer) ?? null));
  const isNamed = GZIP_NAME.test(url.pathname);
  return { ...request, headers: isNamed ? { ...headers, 'accept-encoding': 'identity' } : headers, keepsCodings };
}

export interface Saved {
  size: number;
  /** A function, since the crawl has mostly worked it out already. */
  checksum(): number;
}

export interface Destination {
  staging: Staging;
  id: number;
  fileLimit: number;
  /** Whether a body that is read whole, as pages and stylesheets are, goes to the log. */
  usesLog: boolean;
}

/** A body that is staged, whichever way it is taken. Discarding it saves it too. */
export class Download implements ResponseBody {
  /** Set once all of it is staged. */
  saved: Saved | undefined;
  readonly #body: ResponseBody;
  readonly #to: Destination;
  #saving: Promise<unknown> | undefined;

  constructor(body: ResponseBody, to: Destination) {
    this.#body = body;
    this.#to = to;
  }

  peek(length: number): Promise<Buffer> {
    return this.#body.peek(length);
  }

  /** A body that is too large to be parsed is still saved. */
  async bytes(limit: number): Promise<Buffer> {
    let whole: Buffer | undefined;
    // The promise lives until the commit, and must not keep the body alive.
    this.#saving = this.#save(limit).then((body) => {
      whole = body;
    });
    await this.#saving;
    if (!whole) throw tooLarge(limit);
    return whole;
  }

  async *stream(limit: number): AsyncIterable<Buffer> {
    this.#saving = this.#save();
    await this.#saving;
    if ((this.saved as Saved).size > limit) throw tooLarge(limit);
    yield* createReadStream(this.#to.staging.pathOf(this.#to.id));
  }

  async discard(): Promise<void> {
    this.#saving ??= this.#save();
    await this.#saving;
  }

  /** Gives the body if it has at most `limit` bytes. A larger one streams to a file. */
  async #save(limit = -1): Promise<Buffer | undefined> {
    const { staging, id, fileLimit, usesLog } = this.#to;
    const held: Buffer[] = [];
    let [size, checksum] = [0, 0];
    let file: number | undefined;
    const flush = (): void => {
      file ??= staging.create(id);
      for (const chunk of held.splice(0)) {
        writeFileSync(file, chunk);
        checksum = crc32(chunk, checksum);
      }
    };
    try {
      for await (const chunk of this.#body.stream(fileLimit)) {
        held.push(chunk);
        size += chunk.length;
        if (size > limit) flush();
      }
      const whole = size > limit ? undefined : held.length === 1 ? held[0] : Buffer.concat(held);
      if (whole && usesLog) {
        staging.append(id, whole);
        this.saved = { size, checksum: () => crc32(staging.read(id)) };
      } else {
        flush();
        this.saved = { size, checksum: () => checksum };
      }
      return whole;
    } catch (error) {
      await this.#body.discard();
      throw diskFailure(error);
    } finally {
      held.length = 0;
      if (file !== undefined) closeSync(file);
      if (!this.saved) staging.delete(id);
    }
  }
}

import type { DraglineError } from '../model/errors.js';
import { formatSize } from '../model/units.js';
import { aborted, failure } from './failure.js';

/** How many bytes may wait for a reader before the download is paused. */
export const HIGH_WATER = 256 * 1024;

/** A Buffer costs some 100 bytes however short it is, so this many in a row are joined. */
const MAX_LOOSE_CHUNKS = 1024;

/** The download that fills an inbox. */
export interface Sender {
  resume(): void;
  /** Ends the download, and fails the inbox with this error. */
  fail(error: DraglineError): void;
  /** The body is going to a file, which may rightly take longer than a page. */
  allowForSize(): void;
}

export function tooLarge(limit: number): DraglineError {
  return failure('body-too-large', `The body is larger than the limit of ${formatSize(limit)}.`);
}

/** The bytes of a body as they came, between the connection and their reader. Far cheaper than a stream. */
export class Inbox {
  ended = false;
  error: DraglineError | undefined;
  received = 0;
  #chunks: Buffer[] = [];
  #joined = 0;
  #waiting = 0;
  #limit = Infinity;
  #wanted = 0;
  #wake: (() => void) | undefined;

  constructor(
    readonly sender: Sender,
    /** The Content-Length. */
    readonly expected: number | undefined,
  ) {}

  /** Answers false when the sender should pause. */
  push(chunk: Buffer): boolean {
    this.received += chunk.length;
    if (this.received > this.#limit) {
      this.sender.fail(tooLarge(this.#limit));
      return true;
    }
    this.#chunks.push(chunk);
    if (this.#chunks.length - this.#joined >= MAX_LOOSE_CHUNKS) {
      const loose = this.#chunks.splice(this.#joined);
      this.#joined = this.#chunks.push(Buffer.concat(loose));
    }
    this.#waiting += chunk.length;
    const hasReader = this.#wake !== undefined;
    if (this.#waiting >= this.#wanted) this.#notify();
    // A parser paused on the last byte would take a close that follows for a cut.
    return this.#waiting < HIGH_WATER || hasReader || this.received === this.expected;
  }

  end(error?: DraglineError): void {
    this.ended = true;
    this.error = error;
    this.#notify();
  }

  /** Throws if the body is known to be longer than `limit`, and fails it if it turns out so. */
  restrict(limit: number): void {
    this.#limit = limit;
    if (this.received <= limit && (this.expected ?? 0) <= limit) return;
    const error = tooLarge(limit);
    this.sender.fail(error);
    throw error;
  }

  /** Resolves when `length` bytes are waiting, or no more will come. */
  fill(length: number): Promise<void> | undefined {
    if (this.ended || this.#waiting >= length) return undefined;
    return new Promise((resolve) => {
      this.#wanted = length;
      this.#wake = resolve;
      this.sender.resume();
    });
  }

  /** All that is waiting, which stays. */
  view(): Buffer {
    if (this.#chunks.length !== 1) this.#chunks = [Buffer.concat(this.#chunks, this.#waiting)];
    this.#joined = 0;
    return this.#chunks[0] as Buffer;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    for (await this.fill(1); this.#waiting > 0; await this.fill(1)) {
      const bytes = this.view();
      this.#chunks = [];
      this.#waiting = 0;
      yield bytes;
    }
    if (this.error) throw this.error;
  }

  hangUp(): void {
    if (!this.ended) this.sender.fail(aborted());
  }

  #notify(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}

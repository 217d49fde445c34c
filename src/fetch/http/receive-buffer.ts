import type { DraglineError } from '../../model/errors.js';
import { formatSize } from '../../util/units.js';
import { aborted, failure } from '../failure.js';
import type { BlockPool } from './block-pool.js';
import { STEP } from './body-budget.js';

/** How many bytes may wait for a reader before the download is paused. */
export const HIGH_WATER = 256 * 1024;

/** Bytes are gathered in blocks. A body whose length is known and within the larger size gets a single one. */
const BLOCK = { least: 16 * 1024, most: STEP };
/** A length is only a claim, so no more than this is set aside on its word. */
const LARGEST_WHOLE = 8 * 1024 * 1024;
const NO_BYTES = Buffer.alloc(0);

/** The download that fills a buffer. */
export interface Sender {
  resume(): void;
  /** Ends the download, and fails the buffer with this error. */
  fail(error: DraglineError): void;
  /** The body is going to a file, which may rightly take longer than a page. */
  allowForSize(): void;
}

export function tooLarge(limit: number): DraglineError {
  return failure('body-too-large', `The body is larger than the limit of ${formatSize(limit)}.`);
}

/** The bytes of a body as they came, between the connection and their reader. Far cheaper than a stream. */
export class ReceiveBuffer {
  ended = false;
  error: DraglineError | undefined;
  received = 0;
  /** What waits is these, and then the open block from `#start` to `#end`. */
  #earlier: Buffer[] = [];
  #block: Buffer = NO_BYTES;
  /** Every block so far, while no reader has been handed a piece of one to keep. */
  #blocks: Buffer[] | undefined = [];
  #start = 0;
  #end = 0;
  #waiting = 0;
  #limit = Infinity;
  #wanted = 0;
  #wake: (() => void) | undefined;

  constructor(
    readonly sender: Sender,
    /** The Content-Length. */
    readonly expected: number | undefined,
    private readonly pool: BlockPool,
  ) {}

  /** Takes a copy. Answers false when the sender should pause. */
  push(chunk: Buffer): boolean {
    this.received += chunk.length;
    if (this.received > this.#limit) {
      this.sender.fail(tooLarge(this.#limit));
      return true;
    }
    this.#append(chunk);
    this.#waiting += chunk.length;
    const hasReader = this.#wake !== undefined;
    if (this.#waiting >= this.#wanted) this.#notify();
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

  /** The body is wanted whole. If its length is known, what is left of it goes into one block with what is here. */
  gather(): void {
    const { expected = 0, received } = this;
    if (this.ended || expected <= BLOCK.most || expected > LARGEST_WHOLE || this.#waiting < received) return;
    const block = this.#allocate(expected);
    this.#end = this.view().copy(block);
    this.#start = 0;
    this.#block = block;
    this.#earlier = [];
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
    if (this.#earlier.length === 0) {
      return this.#waiting === this.#block.length ? this.#block : this.#block.subarray(this.#start, this.#end);
    }
    this.#closeBlock();
    if (this.#earlier.length > 1) this.#earlier = [this.#join()];
    return this.#earlier[0] as Buffer;
  }

  async *chunks(): AsyncGenerator<Buffer> {
    this.share();
    for (await this.fill(1); this.#waiting > 0; await this.fill(1)) {
      const bytes = this.view();
      this.#earlier = [];
      this.#start = this.#end;
      this.#waiting = 0;
      yield bytes;
    }
    if (this.error) throw this.error;
  }

  hangUp(): void {
    if (!this.ended) this.sender.fail(aborted());
  }

  /** Says that pieces of it have gone to readers who may keep them. */
  share(): void {
    this.#blocks = undefined;
  }

  /** Lets other bodies have its memory, unless it has been shared. */
  recycle(): void {
    if (!this.ended) return;
    for (const block of this.#blocks ?? []) this.pool.give(block);
    this.#blocks = undefined;
  }

  #allocate(size: number): Buffer {
    if (!this.#blocks) return Buffer.allocUnsafe(size);
    const block = this.pool.take(size);
    this.#blocks.push(block);
    return block;
  }

  #join(): Buffer {
    const joined = this.#allocate(this.#waiting);
    let end = 0;
    for (const piece of this.#earlier) end += piece.copy(joined, end);
    return joined.subarray(0, end);
  }

  #append(chunk: Buffer): void {
    const fits = chunk.copy(this.#block, this.#end);
    this.#end += fits;
    const rest = chunk.length - fits;
    if (rest === 0) return;
    this.#closeBlock();
    const wanted =
      this.expected === undefined ? Math.max(BLOCK.least, this.received) : this.expected - this.received + rest;
    this.#block = this.#allocate(Math.max(rest, Math.min(wanted, BLOCK.most)));
    this.#start = 0;
    this.#end = chunk.copy(this.#block, 0, fits);
  }

  #closeBlock(): void {
    if (this.#end > this.#start) this.#earlier.push(this.#block.subarray(this.#start, this.#end));
    this.#start = this.#end;
  }

  #notify(): void {
    this.#wake?.();
    this.#wake = undefined;
  }
}

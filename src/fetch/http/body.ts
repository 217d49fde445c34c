import type { ResponseBody } from '../../model/http.js';
import { type BodyBudget, STEP } from './body-budget.js';
import { type Coding, decodeSmall, decodeStream } from './codings.js';
import { HIGH_WATER, type ReceiveBuffer, tooLarge } from './receive-buffer.js';

/** An unwanted body is read to its end, to keep the connection, if it is this small and comes this soon. */
const DRAIN_SIZE = 64 * 1024;
const DRAIN_TIME = 100;

/** How much a peek may unpack, in any layer, before the body's own limit is known. */
const PEEK_LIMIT = 32 * 1024 * 1024;

/** The body of a response that a wrapper makes by itself. */
export function bufferedBody(bytes: Buffer): ResponseBody {
  const within = (limit: number): Buffer => {
    if (bytes.length > limit) throw tooLarge(limit);
    return bytes;
  };
  return {
    peek: async () => bytes,
    bytes: async (limit) => within(limit),
    async *stream(limit) {
      if (bytes.length > 0) yield within(limit);
    },
    discard: async () => {},
  };
}

/** The body of a response that is coming over a connection. */
export class IncomingBody implements ResponseBody {
  readonly #incoming: ReceiveBuffer;
  readonly #codings: readonly Coding[];
  readonly #budget: BodyBudget;
  #taken = false;
  #limit = PEEK_LIMIT;
  #unpacked: AsyncGenerator<Buffer> | undefined;
  #peeked: Buffer | undefined;
  #peekError: unknown;

  constructor(incoming: ReceiveBuffer, codings: readonly Coding[], budget: BodyBudget) {
    this.#incoming = incoming;
    this.#codings = codings;
    this.#budget = budget;
  }

  async peek(length: number): Promise<Buffer> {
    const incoming = this.#incoming;
    if (this.#codings.length === 0) {
      incoming.share();
      await incoming.fill(length);
      if (incoming.error && incoming.received < length) throw incoming.error;
      return incoming.view();
    }
    this.#unpacked ??= this.#unpack();
    this.#peeked ??= Buffer.alloc(0);
    try {
      while (this.#peeked.length < length) {
        const { done, value } = await this.#unpacked.next();
        if (done) break;
        this.#peeked = this.#peeked.length === 0 ? value : Buffer.concat([this.#peeked, value]);
      }
    } catch (error) {
      // A generator throws only once, and whoever takes the body must not mistake it for a whole one.
      this.#peekError = error;
    }
    if (this.#peekError) throw this.#peekError;
    return this.#peeked;
  }

  async bytes(limit: number): Promise<Buffer> {
    const incoming = this.#incoming;
    this.#take(limit);
    try {
      if (this.#codings.length > 0) return await this.#gatherUnpacked();
      incoming.gather();
      for (let room = STEP; !incoming.ended; room += STEP) {
        if (room > STEP) await this.#budget.claim(this);
        await incoming.fill(room);
      }
      if (incoming.error) throw incoming.error;
      return incoming.view();
    } finally {
      this.#budget.release(this);
    }
  }

  async *stream(limit: number): AsyncGenerator<Buffer> {
    this.#take(limit);
    this.#incoming.sender.allowForSize();
    yield* this.#read();
  }

  async discard(): Promise<void> {
    if (this.#taken) return;
    this.#taken = true;
    const incoming = this.#incoming;
    if (!incoming.ended && !this.#unpacked && (incoming.expected ?? 0) <= DRAIN_SIZE) {
      const timer = setTimeout(() => incoming.hangUp(), DRAIN_TIME);
      await incoming.fill(DRAIN_SIZE + 1);
      clearTimeout(timer);
    }
    incoming.hangUp();
    await this.#unpacked?.return(undefined);
  }

  /** For the reader who took its `bytes`, and knows that nobody holds them any more. */
  recycle(): void {
    this.#incoming.recycle();
  }

  #take(limit: number): void {
    if (this.#taken) throw new TypeError('The body has been taken already.');
    this.#taken = true;
    this.#limit = limit;
    if (this.#peekError) throw this.#peekError;
    this.#incoming.restrict(limit);
  }

  async #gatherUnpacked(): Promise<Buffer> {
    // A body that is all in can be unpacked in one step.
    if (!this.#unpacked && !this.#incoming.ended) await this.#incoming.fill(HIGH_WATER);
    const chunks: Buffer[] = [];
    let room = STEP;
    for await (const chunk of this.#read()) {
      chunks.push(chunk);
      for (room -= chunk.length; room < 0; room += STEP) await this.#budget.claim(this);
    }
    return chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
  }

  async *#read(): AsyncGenerator<Buffer> {
    const chunks = this.#unpacked ?? (this.#codings.length === 0 ? this.#incoming.chunks() : this.#unpack());
    try {
      let size = this.#peeked?.length ?? 0;
      if (size > this.#limit) throw tooLarge(this.#limit);
      if (this.#peeked?.length) yield this.#peeked;
      for await (const chunk of chunks) {
        size += chunk.length;
        if (size > this.#limit) throw tooLarge(this.#limit);
        yield chunk;
      }
    } finally {
      this.#incoming.hangUp();
      await chunks.return(undefined);
    }
  }

  async *#unpack(): AsyncGenerator<Buffer> {
    const incoming = this.#incoming;
    const whole = incoming.ended && !incoming.error ? decodeSmall(incoming.view(), this.#codings) : undefined;
    if (whole) {
      if (whole.length > 0) yield whole;
      return;
    }
    try {
      yield* decodeStream(incoming.chunks(), this.#codings, () => this.#limit);
    } catch (error) {
      incoming.hangUp();
      throw error;
    }
  }
}

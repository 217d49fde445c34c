import { DraglineError } from '../../model/errors.js';
import type { FetchRequest, FetchResponse, ResponseHead, Timeouts } from '../../model/http.js';
import { formatDuration, formatSize } from '../../util/units.js';
import { failure, socketFailure } from '../failure.js';
import type { BlockPool } from './block-pool.js';
import { IncomingBody } from './body.js';
import type { BodyBudget } from './body-budget.js';
import { parseCodings } from './codings.js';
import { hasNoBody, type Message, toMessage } from './message.js';
import { ReceiveBuffer, type Sender } from './receive-buffer.js';
import type { TimeoutPolicy, Watchdog, Watched } from './timeouts.js';

/** A streamed body that keeps this pace, in bytes a millisecond, never meets the total time-out. */
const STREAM_PACE = 10;

/** An exchange's hold on the connection that carries it. */
export interface Flow {
  resume(): void;
  abort(reason: DraglineError): void;
}

/** One request and its response, whatever the protocol: a connection reports to it, and it keeps the time. */
export class Exchange implements Sender, Watched {
  readonly message: Message;
  timeouts: Timeouts;
  finished = false;
  /** How many new connections have turned it away unread. */
  refusals = 0;
  #flow: Flow | undefined;
  #incoming: ReceiveBuffer | undefined;
  #startedAt = performance.now();
  /** When the wait for the head, or for the body's next piece, began. */
  #waitingSince = Infinity;
  #pausedAt: number | undefined;
  #streamed = false;

  constructor(
    readonly request: FetchRequest,
    private readonly policy: TimeoutPolicy,
    private readonly watchdog: Watchdog<Exchange>,
    private readonly budget: BodyBudget,
    private readonly blocks: BlockPool,
    private readonly resolve: (response: FetchResponse) => void,
    private readonly reject: (error: DraglineError) => void,
  ) {
    this.message = toMessage(request);
    this.timeouts = policy.forRequest(request.timeouts);
    watchdog.add(this);
  }

  get answered(): boolean {
    return this.#incoming !== undefined;
  }

  attach(flow: Flow): void {
    this.#flow = flow;
    this.#wait(performance.now());
  }

  /** Its connection failed it, and it waits for another. */
  detach(): void {
    this.#flow = undefined;
    this.#waitingSince = Infinity;
  }

  onHead(head: ResponseHead): void {
    if (this.finished) return;
    const { status, statusText, headers, setCookies, connection } = head;
    const now = performance.now();
    this.policy.observe(now - this.#waitingSince);
    this.timeouts = this.policy.forType(headers['content-type'], this.request.timeouts) ?? this.timeouts;
    const empty = hasNoBody(this.message.method, status);
    const length = empty ? undefined : headers['content-length'];
    this.#incoming = new ReceiveBuffer(this, length === undefined ? undefined : Number(length), this.blocks);
    const codings = this.request.keepsCodings?.(head) ? [] : parseCodings(headers['content-encoding']);
    const body = new IncomingBody(this.#incoming, codings, this.budget);
    this.resolve({ status, statusText, headers, setCookies, connection, body });
    if (empty) this.onEnd();
    else this.#wait(now);
  }

  /** Answers false when the connection should pause until `Flow.resume`. */
  onData(chunk: Buffer): boolean {
    if (this.finished || !this.#incoming) return true;
    this.#waitingSince = performance.now();
    if (this.#incoming.push(chunk)) return true;
    this.#pausedAt ??= this.#waitingSince;
    return false;
  }

  onEnd(): void {
    const incoming = this.#incoming;
    if (incoming && incoming.received < (incoming.expected ?? 0)) this.onError(undefined);
    else if (this.#finish()) incoming?.end();
  }

  /** The connection broke. */
  onError(error: unknown): void {
    if (this.finished) return;
    const { host } = this.request.url;
    if (!this.#incoming || error instanceof DraglineError) this.fail(socketFailure(error, host));
    else
      this.fail(failure('body-cut', `The body from ${host} broke off after ${formatSize(this.#incoming.received)}.`));
  }

  fail(error: DraglineError): void {
    const flow = this.#flow;
    if (!this.#finish()) return;
    if (this.#incoming) this.#incoming.end(error);
    else this.reject(error);
    flow?.abort(error);
  }

  resume(): void {
    if (this.#pausedAt === undefined) return;
    // The time that a slow reader took is not the server's.
    const now = performance.now();
    this.#startedAt += now - this.#pausedAt;
    this.#pausedAt = undefined;
    this.#wait(now);
    this.#flow?.resume();
  }

  allowForSize(): void {
    this.#streamed = true;
  }

  deadline(): number {
    return this.#pausedAt === undefined ? Math.min(this.#waitDeadline(), this.#totalDeadline()) : Infinity;
  }

  expire(): void {
    const { host } = this.request.url;
    const { header, idle, total } = this.timeouts;
    if (this.#totalDeadline() <= this.#waitDeadline()) {
      this.fail(failure('timeout-total', `${host} did not finish its answer within ${formatDuration(total)}.`));
    } else if (this.#incoming) {
      this.fail(failure('timeout-idle', `The body from ${host} stalled for ${formatDuration(idle)}.`));
    } else {
      this.policy.observe(header);
      this.fail(failure('timeout-header', `${host} did not answer within ${formatDuration(header)}.`));
    }
  }

  #waitDeadline(): number {
    return this.#waitingSince + (this.#incoming ? this.timeouts.idle : this.timeouts.header);
  }

  #totalDeadline(): number {
    const earned = this.#streamed ? (this.#incoming?.received ?? 0) / STREAM_PACE : 0;
    return this.#startedAt + this.timeouts.total + earned;
  }

  #wait(now: number): void {
    this.#waitingSince = now;
    this.watchdog.expect(this.deadline());
  }

  #finish(): boolean {
    if (this.finished) return false;
    this.finished = true;
    this.#flow = undefined;
    this.#pausedAt = undefined;
    this.watchdog.remove(this);
    return true;
  }
}

import { failure, hungUp } from '../../failure.js';
import { type Channel, type ChannelOwner, KEEP_ALIVE, type OpenSocket } from '../channel.js';
import type { Exchange } from '../exchange.js';
import { headTooLarge, isSafe, MAX_HEAD_SIZE } from '../message.js';
import { ProtocolError } from './frames.js';
import { requestBlock, responseHead } from './heads.js';
import { type Field, sizeOf } from './hpack.js';
import { type Interruption, Session } from './session.js';

const MAX_REFUSALS = 3;

/** What the server has done wrong, or says that we have. A connection that died or was refused is neither. */
function protocolFault({ reset, error }: Interruption): string | undefined {
  if (error instanceof ProtocolError) return `it sent ${error.message}`;
  return reset && reset !== 'NO_ERROR' && reset !== 'CANCEL' ? `it answered ${reset}` : undefined;
}

/** One HTTP/2 connection, which many requests share. */
export class Http2Channel implements Channel {
  readonly #opened: OpenSocket;
  readonly #owner: ChannelOwner;
  readonly #session: Session;
  readonly #idleTimer: NodeJS.Timeout;
  #answers = 0;
  #retired = false;

  constructor(opened: OpenSocket, owner: ChannelOwner) {
    const session = new Session(opened.socket);
    this.#opened = opened;
    this.#owner = owner;
    this.#session = session;
    this.#idleTimer = setTimeout(() => session.openStreams === 0 && session.close(), KEEP_ALIVE).unref();
    opened.socket.once('close', () => clearTimeout(this.#idleTimer));
  }

  get usable(): boolean {
    return !this.#retired && this.#session.hasRoom;
  }

  send(exchange: Exchange): void {
    const session = this.#session;
    const reused = this.#answers > 0;
    /** How much more of the body may come, by its Content-Length. */
    let left = Infinity;

    const cancel = (): void => {
      session.cancel(id);
      this.#onStreamClosed();
    };
    const malformed = (what: string): void => {
      session.cancel(id);
      onInterrupted({ isUnprocessed: false, error: new ProtocolError('PROTOCOL_ERROR', what) });
    };
    const onInterrupted = (how: Interruption): void => {
      if (!exchange.finished) this.#recover(exchange, how, id, reused);
      this.#onStreamClosed();
    };
    const onHeaders = (fields: Field[], isLast: boolean): void => {
      if (exchange.answered) return;
      const isTooLarge = fields.reduce((size, field) => size + sizeOf(field), 0) > MAX_HEAD_SIZE;
      const head = isTooLarge ? undefined : responseHead(fields);
      if (isTooLarge) exchange.fail(headTooLarge(exchange.request.url.host));
      else if (!head) malformed('a head without a status');
      if (!head || head.status < 200) return;
      this.#answers++;
      left = Number(head.headers['content-length'] ?? Infinity);
      head.connection = this.#opened.connection;
      exchange.onHead(head);
      // The answer to a HEAD is whole, whatever may follow.
      if (exchange.finished && !isLast) cancel();
    };
    const onData = (chunk: Buffer): boolean => {
      left -= chunk.length;
      if (exchange.answered && left >= 0) return exchange.onData(chunk);
      malformed('a body that its head did not announce');
      return true;
    };
    const onEnd = (): void => {
      if (!exchange.answered) malformed('an answer without a head');
      else {
        exchange.onEnd();
        this.#onStreamClosed();
      }
    };

    if (session.openStreams === 0) this.#opened.socket.ref();
    const id = session.open(requestBlock(exchange), exchange.message.body, { onHeaders, onData, onEnd, onInterrupted });
    exchange.attach({
      resume: () => session.resume(id),
      abort: ({ code }) => {
        // A connection that let a request time out may be dead, so the retry gets another.
        if (code.startsWith('timeout-')) this.#retired = true;
        cancel();
      },
    });
  }

  #recover(exchange: Exchange, how: Interruption, id: number, reused: boolean): void {
    const { isUnprocessed, isBlamed = false, reset, error } = how;
    const { host } = exchange.request.url;
    const fault = protocolFault(how);
    const stale = reused && this.#opened.socket.destroyed && isSafe(exchange.message);
    if (isUnprocessed) this.#retired = true;
    // A server that refuses a later stream has only had its fill; one that refuses the first may never take any.
    if (isUnprocessed && id === 1) exchange.refusals++;
    const mayRepeat = isSafe(exchange.message) || isUnprocessed;
    const resends =
      reset === 'HTTP_1_1_REQUIRED'
        ? this.#owner.giveUpHttp2('asked') && (mayRepeat || isBlamed)
        : (!exchange.answered && (isUnprocessed || stale) && exchange.refusals < MAX_REFUSALS) ||
          (fault !== undefined && this.#owner.giveUpHttp2('error') && mayRepeat);
    if (exchange.answered) exchange.onError(error);
    else if (resends) this.#owner.resend(exchange);
    else if (fault) exchange.onError(failure('http2-error', `HTTP/2 with ${host} failed: ${fault}.`, error));
    else exchange.onError(error ?? hungUp(host));
  }

  #onStreamClosed(): void {
    if (this.#session.openStreams > 0) return;
    if (this.#retired || this.#session.isEnding) {
      this.#session.close();
      return;
    }
    this.#opened.socket.unref();
    this.#idleTimer.refresh();
  }
}

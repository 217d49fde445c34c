import type { Dispatcher } from 'undici';
// undici's index also loads fetch, WebSocket, caches and mocks, which take most of its start-up time.
import Client from 'undici/lib/dispatcher/client.js';
import { addressed, type Channel, type ChannelOwner, KEEP_ALIVE, type Line } from './channel.js';
import type { Exchange, Flow } from './exchange.js';
import { hungUp, systemCode } from './failure.js';
import { addField, emptyHead, headTooLarge, MAX_HEAD_SIZE, trimBlanks } from './message.js';

function isParseError(error: Error, inBody: boolean): boolean {
  // undici gives this name to any fault that follows a Content-Length, and calls a 100 Continue a bad response.
  if (error.name === 'ResponseContentLengthMismatchError') return !inBody;
  if (error.name !== 'HTTPParserError') return error.message === 'bad response';
  return systemCode(error) !== 'HPE_INVALID_EOF_STATE';
}

/**
 * The fast path: one keep-alive socket, read by undici's strict parser. It carries safe requests alone, one at a
 * time, and is its own dispatch handler, so that a request allocates next to nothing.
 */
export class Http1Channel implements Channel, Flow, Dispatcher.DispatchHandler {
  readonly #line: Line;
  readonly #owner: ChannelOwner;
  readonly #client: Client;
  #exchange: Exchange | undefined;
  #resume: (() => void) | undefined;
  #reused = false;
  #responding = false;

  constructor(origin: URL, line: Line, owner: ChannelOwner) {
    this.#line = line;
    this.#owner = owner;
    let connected = false;
    this.#client = new Client(origin.origin, {
      // undici counts a head that is exactly at the limit as over it.
      maxHeaderSize: MAX_HEAD_SIZE + 1,
      headersTimeout: 0,
      bodyTimeout: 0,
      keepAliveTimeout: KEEP_ALIVE,
      keepAliveMaxTimeout: KEEP_ALIVE,
      keepAliveTimeoutThreshold: 500,
      connect: (_, callback) => {
        const again = connected;
        connected = true;
        queueMicrotask(() => (again ? callback(hungUp(origin.host), null) : callback(null, line.socket)));
      },
    });
    // undici would lose a TLS alert in the close that follows it, and take a reset for the end of a body.
    line.socket.on('error', (error) => this.onError(error));
  }

  get usable(): boolean {
    return !this.#line.socket.destroyed;
  }

  send(exchange: Exchange): void {
    this.#exchange = exchange;
    this.#responding = false;
    exchange.attach(this);
    const { target, fields } = addressed(exchange, this.#line);
    const { method, body } = exchange.message;
    // `reset: false` keeps the connection after a HEAD; a body sent in error ends it anyway.
    this.#client.dispatch(
      { method, path: target, headers: fields, body, reset: false } as Dispatcher.DispatchOptions,
      this,
    );
  }

  resume(): void {
    this.#resume?.();
  }

  abort(): void {
    this.#line.socket.destroy();
  }

  onConnect(): void {}

  onResponseStarted(): void {
    this.#responding = true;
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void, statusText: string): boolean {
    if (status < 200) return true;
    const { connection, forward } = this.#line;
    if (status === 407 && forward) throw forward.authFailure();
    const head = emptyHead(status, statusText);
    head.connection = connection;
    for (let index = 0; index < raw.length; index += 2) {
      const name = (raw[index] as Buffer).toString('latin1').toLowerCase();
      addField(head, name, trimBlanks(raw[index + 1]?.toString('latin1') ?? ''));
    }
    this.#resume = resume;
    this.#exchange?.onHead(head);
    return true;
  }

  onData(chunk: Buffer): boolean {
    return this.#exchange?.onData(chunk) ?? true;
  }

  onComplete(): void {
    this.#exchange?.onEnd();
    this.#exchange = undefined;
    this.#reused = true;
    this.#owner.release(this);
  }

  onError(error: Error): void {
    const exchange = this.#exchange;
    this.#exchange = undefined;
    this.abort();
    if (!exchange || exchange.finished) return;
    const sloppy = isParseError(error, exchange.answered);
    if (sloppy) this.#owner.markSloppy();
    // A server may close a waiting connection just as it is used again (RFC 9112, 9.3.1).
    const stale = this.#reused && !this.#responding;
    if (!exchange.answered && (sloppy || stale)) this.#owner.resend(exchange);
    else if (systemCode(error) === 'UND_ERR_HEADERS_OVERFLOW') exchange.fail(headTooLarge(exchange.request.url.host));
    else exchange.onError(error);
  }
}

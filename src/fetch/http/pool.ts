import { codeOf } from '../../model/errors.js';
import type { Channel, ChannelOwner, OpenSocket } from './channel.js';
import type { Exchange } from './exchange.js';
import { Http1Channel } from './http1.js';
import { isSafe } from './message.js';

/** Low enough for a request to get through on its first retry. */
const MAX_HTTP2_ERRORS = 2;

/** RFC 7301, 3.2. */
const isAlpnRefusal = (error: unknown): boolean => codeOf(Object(error).cause).endsWith('NO_APPLICATION_PROTOCOL');

/** What has been learnt of an origin. It outlives the connections. */
export interface OriginTraits {
  /** Whether a new connection may turn out to speak HTTP/2. */
  multiplexes: boolean;
  overrunsBodies: boolean;
  /** The one protocol to keep to: HTTP/1.1 once HTTP/2 is given up, and HTTP/2 if the server then has no other. */
  only?: 'http/1.1' | 'h2';
  http2Errors: number;
}

/** The connections to one origin by one route. It sets no limit on them: the frontier does. */
export class Pool implements ChannelOwner {
  readonly #idle: Channel[] = [];
  readonly #shared = new Set<Channel>();
  /** Requests that wait to learn whether the connection being opened can be shared. */
  #followers: { timeout: number; exchanges: Exchange[] } | undefined;
  #sockets = 0;

  constructor(
    private readonly traits: OriginTraits,
    private readonly connect: (timeout: number, offersHttp2: boolean) => Promise<OpenSocket>,
    private readonly onEmpty: () => void,
  ) {}

  send(exchange: Exchange): void {
    // The last one used is the least likely to have been closed.
    while (this.#idle.length > 0 && this.#mayReuse(exchange)) {
      const channel = this.#idle.pop() as Channel;
      if (!channel.usable) continue;
      channel.send(exchange);
      return;
    }
    this.#shareOrOpen(exchange);
  }

  release(channel: Channel): void {
    this.#idle.push(channel);
  }

  resend(exchange: Exchange): void {
    exchange.detach();
    this.#shareOrOpen(exchange);
  }

  markSloppy(): void {
    this.traits.overrunsBodies = true;
  }

  giveUpHttp2(reason: 'error' | 'asked'): boolean {
    const { traits } = this;
    if (reason === 'asked' || ++traits.http2Errors >= MAX_HTTP2_ERRORS) traits.only ??= 'http/1.1';
    return traits.only === 'http/1.1';
  }

  /** A request that must not be sent twice cannot risk a stale connection. */
  #mayReuse(exchange: Exchange): boolean {
    return !this.traits.overrunsBodies && isSafe(exchange.message);
  }

  #shareOrOpen(exchange: Exchange): void {
    if (exchange.finished) return;
    for (const channel of this.#shared) {
      if (!channel.usable || this.traits.only === 'http/1.1') continue;
      channel.send(exchange);
      return;
    }
    if (this.#followers?.timeout === exchange.timeouts.connect) this.#followers.exchanges.push(exchange);
    else void this.#open(exchange);
  }

  async #open(exchange: Exchange): Promise<void> {
    const timeout = exchange.timeouts.connect;
    const exchanges: Exchange[] = [];
    if (this.traits.multiplexes) this.#followers ??= { timeout, exchanges };
    const offersHttp2 = this.traits.only !== 'http/1.1';
    this.#sockets++;
    try {
      const opened = await this.connect(timeout, offersHttp2).finally(() => {
        if (this.#followers?.exchanges === exchanges) this.#followers = undefined;
      });
      const channel = this.#start(opened, exchange);
      opened.socket.once('close', () => this.#forget(channel));
      for (const follower of exchanges) this.#shareOrOpen(follower);
    } catch (error) {
      const needsHttp2 = !offersHttp2 && isAlpnRefusal(error);
      if (needsHttp2) this.traits.only = 'h2';
      for (const waiting of [exchange, ...exchanges]) {
        if (needsHttp2) this.#shareOrOpen(waiting);
        else waiting.onError(error);
      }
      this.#forget(undefined);
    }
  }

  #start(opened: OpenSocket, exchange: Exchange): Channel | undefined {
    this.traits.multiplexes = opened.Multiplexer !== undefined;
    let channel: Channel | undefined;
    if (exchange.finished) {
      opened.socket.destroy();
    } else if (opened.Multiplexer) {
      channel = new opened.Multiplexer(opened, this);
      this.#shared.add(channel);
    } else {
      channel = new Http1Channel(opened, this, this.#mayReuse(exchange));
    }
    channel?.send(exchange);
    return channel;
  }

  #forget(channel: Channel | undefined): void {
    if (channel) {
      this.#shared.delete(channel);
      const index = this.#idle.indexOf(channel);
      if (index >= 0) this.#idle.splice(index, 1);
    }
    if (--this.#sockets === 0) this.onEmpty();
  }
}

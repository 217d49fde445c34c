// What a pool and its connections know of each other.
import type { Socket } from 'node:net';
import type { Connection } from '../../model/http.js';
import type { Exchange } from './exchange.js';

/** How long an unused connection is kept, in milliseconds. */
export const KEEP_ALIVE = 10_000;

/** An open socket on which no request has been sent yet. The bytes of its `data` events hold only during the event. */
export interface OpenSocket {
  socket: Socket;
  connection: Connection;
  /** Present when it speaks HTTP/2, whose code is loaded with that of TLS. */
  Multiplexer?: new (
    opened: OpenSocket,
    owner: ChannelOwner,
  ) => Channel;
  /** Present when the socket ends at a proxy that takes whole URLs. */
  forward?: { fields: string[]; authFailure(): Error } | undefined;
}

export interface Channel {
  /** Whether it can take a request now. */
  readonly usable: boolean;
  send(exchange: Exchange): void;
}

export interface ChannelOwner {
  /** The channel is free for another request. */
  release(channel: Channel): void;
  /** Sends the request again, on a new connection. */
  resend(exchange: Exchange): void;
  /** The origin has sent more than it said, so none of its connections is to be used twice. */
  markSloppy(): void;
  /** HTTP/2 has failed, or the origin has asked for HTTP/1.1. Answers whether HTTP/1.1 is used from now on. */
  giveUpHttp2(reason: 'error' | 'asked'): boolean;
}

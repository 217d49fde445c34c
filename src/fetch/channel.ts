// What a pool and its connections know of each other.
import type { Socket } from 'node:net';
import type { Connection } from '../model/http.js';
import type { Exchange } from './exchange.js';

/** How long an unused connection is kept, in milliseconds. */
export const KEEP_ALIVE = 10_000;

/** An open socket on which no request has been sent yet. */
export interface Line {
  socket: Socket;
  connection: Connection;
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
  /** The origin's responses need the lenient parser. */
  markSloppy(): void;
}

/** The target and fields of a request in HTTP/1.1, where a proxy needs the whole URL (RFC 9112, 3.2.2). */
export function addressed({ message, request }: Exchange, { forward }: Line): { target: string; fields: string[] } {
  if (!forward) return message;
  return { target: request.url.origin + message.target, fields: [...message.fields, ...forward.fields] };
}

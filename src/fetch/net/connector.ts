import { isIP, type Socket } from 'node:net';
import type { Environment } from '../../config/secrets.js';
import type { NetworkSettings, TlsSettings } from '../../config/sections/network.js';
import { DraglineError, UsageError } from '../../model/errors.js';
import type { Connection } from '../../model/http.js';
import { portOf } from '../../model/url.js';
import { formatDuration, MAX_TIMER_MS } from '../../util/units.js';
import { aborted, failure, hungUp, socketFailure } from '../failure.js';
import type { OpenSocket } from '../http/channel.js';
import type { Resolver } from './dns.js';
import type { Guard } from './guard.js';
import { bareHost } from './hostname.js';
import type { ProxyServer } from './proxy.js';
import { connectTcp } from './tcp.js';
import type { Handshake, TlsConnect } from './tls.js';

const READ_BUFFER_SIZE = 256 * 1024;

/** One way to one origin. */
export interface Route {
  /** Differs between routes that must not share a connection or a TLS session. */
  key: string;
  url: URL;
  settings: NetworkSettings;
  proxy: ProxyServer | undefined;
  ciphers: string | undefined;
  /** Whether HTTP/2 is offered. */
  http2: boolean;
}

/** A connection in the making. */
interface Attempt {
  /** Takes each socket that it opens, with the one that it runs over, if any. */
  track(socket: Socket, inner?: Socket): void;
  /** Throws if it has been given up. */
  proceed(): void;
  /** Set while it is the proxy that is being waited for. */
  awaited: ProxyServer | undefined;
  timeout: number;
  timings: NonNullable<Connection['timings']>;
}

/** The site's client certificate, pins and fallback are not meant for a proxy. */
function proxyTls({ ca, insecure }: TlsSettings): TlsSettings {
  return { ca, insecure, fallback: false, pins: [], ciphers: [], minVersion: 'TLSv1.2', maxVersion: 'TLSv1.3' };
}

function explain(error: unknown, { url }: Route, proxy: ProxyServer | undefined): DraglineError {
  const cause = socketFailure(error, proxy ? proxy.host : url.host);
  if (!proxy || cause instanceof UsageError || cause.code === 'aborted') return cause;
  const { code, message, hint } = failure('proxy-failed', `The proxy ${proxy.name} cannot be used: ${cause.message}`);
  // Of the TLS settings, only the trusted authorities hold for a proxy.
  return new DraglineError(code, message, { hint: cause.hint?.includes('--ca') ? cause.hint : hint, cause });
}

async function timed<Result>(
  attempt: Attempt,
  step: 'dns' | 'connect' | 'tls',
  work: () => Promise<Result>,
): Promise<Result> {
  attempt.proceed();
  const start = performance.now();
  const result = await work();
  attempt.timings[step] = (attempt.timings[step] ?? 0) + performance.now() - start;
  return result;
}

/** Opens connections, through DNS, the guard, any proxy and TLS, and owns every socket until it closes. */
export class Connector {
  readonly #sockets = new Set<Socket>();
  readonly #attempts = new Set<(error: unknown) => void>();
  readonly #readBuffer = Buffer.allocUnsafe(READ_BUFFER_SIZE);
  #secure: Promise<TlsConnect> | undefined;

  constructor(
    private readonly resolver: Resolver,
    private readonly guard: Guard,
    private readonly env: Environment,
    private readonly warn: (message: string) => void,
  ) {}

  connect(route: Route, timeout: number): Promise<OpenSocket> {
    return new Promise((resolve, reject) => {
      const sockets = new Set<Socket>();
      const settle = (): void => {
        clearTimeout(timer);
        this.#attempts.delete(giveUp);
      };
      const giveUp = (error: unknown): void => {
        settle();
        for (const socket of sockets) socket.destroy();
        reject(explain(error, route, attempt.awaited));
      };
      const attempt: Attempt = {
        awaited: undefined,
        timeout: Math.min(timeout, MAX_TIMER_MS),
        timings: {},
        track: (socket, inner) => {
          // A TLS socket closes the one below it. Closing that one first can crash Node.
          if (inner) for (const set of [sockets, this.#sockets]) set.delete(inner);
          sockets.add(socket);
          this.#own(socket);
        },
        proceed: () => {
          if (!this.#attempts.has(giveUp)) throw aborted();
        },
      };
      const expire = (): void => {
        const host = attempt.awaited?.host ?? route.url.host;
        giveUp(failure('timeout-connect', `No connection to ${host} was made within ${formatDuration(timeout)}.`));
      };
      const timer = setTimeout(expire, attempt.timeout);
      this.#attempts.add(giveUp);
      this.#open(route, attempt).then((opened) => {
        settle();
        resolve(opened);
      }, giveUp);
    });
  }

  async close(): Promise<void> {
    const closing = [...this.#sockets].map((socket) => new Promise((resolve) => socket.once('close', resolve)));
    for (const giveUp of this.#attempts) giveUp(aborted());
    for (const socket of this.#sockets) socket.destroy();
    this.resolver.close();
    await Promise.all(closing);
  }

  #own(socket: Socket): void {
    this.#sockets.add(socket);
    // Whoever uses the socket hears of its errors; between two users, one must not end the process.
    socket.on('error', () => {}).once('close', () => this.#sockets.delete(socket));
  }

  async #open(route: Route, attempt: Attempt): Promise<OpenSocket> {
    const { url, settings, proxy, key, ciphers, http2 } = route;
    const connection: Connection = { protocol: 'http/1.1', timings: attempt.timings };
    const opened: OpenSocket = proxy
      ? { connection, ...(await this.#throughProxy(route, proxy, attempt)) }
      : { connection, socket: await this.#direct(url, attempt) };
    if (!proxy) connection.address = opened.socket.remoteAddress;
    if (url.protocol === 'https:') {
      // A configured list of ciphers is a restriction, which a session's order must not undo.
      const tls = ciphers && settings.tls.ciphers.length === 0 ? { ...settings.tls, ciphers: [ciphers] } : settings.tls;
      const handshake = { host: bareHost(url), settings: tls, http2, key };
      const { Http2Channel } = await import('../http/http2/channel.js');
      const secured = await this.#handshake(opened.socket, handshake, attempt);
      opened.socket = secured.socket;
      connection.tls = secured.tls;
      if (secured.socket.alpnProtocol === 'h2') {
        connection.protocol = 'h2';
        opened.Multiplexer = Http2Channel;
      }
    }
    if (opened.socket.destroyed) throw opened.socket.errored ?? hungUp(url.host);
    return opened;
  }

  async #direct(url: URL, attempt: Attempt): Promise<Socket> {
    const host = bareHost(url);
    const pin = this.resolver.pinned(host);
    const addresses = pin ? [pin] : await this.guard.admit(host, await this.#lookUp(host, attempt));
    const readBuffer = url.protocol === 'http:' ? this.#readBuffer : undefined;
    return timed(attempt, 'connect', () => connectTcp(addresses, portOf(url), attempt.track, readBuffer));
  }

  async #throughProxy(route: Route, proxy: ProxyServer, attempt: Attempt): Promise<Omit<OpenSocket, 'connection'>> {
    const { url, settings, key } = route;
    const { host, port, kind } = proxy;
    const { forwarding, openTunnel } = await import('./tunnel.js');
    await this.guard.admitName(bareHost(url));

    attempt.awaited = proxy;
    const pin = isIP(host) ? undefined : this.resolver.pinned(host);
    const addresses = pin ? [pin] : await this.#lookUp(host, attempt);
    let socket = await timed(attempt, 'connect', () => connectTcp(addresses, port, attempt.track));
    if (kind === 'https') {
      const handshake = { host, settings: proxyTls(settings.tls), http2: false, key: `${key} proxy` };
      ({ socket } = await this.#handshake(socket, handshake, attempt));
    }
    attempt.awaited = undefined;

    if (kind !== 'socks5' && url.protocol === 'http:') return { socket, forward: forwarding(proxy) };
    await timed(attempt, 'connect', () => openTunnel(socket, proxy, url, attempt.timeout));
    return { socket };
  }

  #lookUp(host: string, attempt: Attempt): Promise<string[]> {
    return timed(attempt, 'dns', () => this.resolver.resolve(host));
  }

  async #handshake(socket: Socket, handshake: Omit<Handshake, 'track'>, attempt: Attempt): ReturnType<TlsConnect> {
    this.#secure ??= import('./tls.js').then(({ createTlsConnect }) => createTlsConnect(this.env, this.warn));
    const secure = await this.#secure;
    if (socket.destroyed) throw socket.errored ?? hungUp(handshake.host);
    return timed(attempt, 'tls', () =>
      secure(socket, { ...handshake, track: (outer) => attempt.track(outer, socket) }),
    );
  }
}

import { once } from 'node:events';
import { connect } from 'node:net';
import type { Environment } from '../config/secrets.js';
import type { NetworkSettings, RunNetworkSettings } from '../config/sections/network.js';
import type { FetchRequest, FetchResponse } from '../model/http.js';
import { BoundedMap } from './bounded-map.js';
import { Exchange } from './exchange.js';
import { failure } from './failure.js';
import { Pool } from './pool.js';
import { TimeoutPolicy, Watchdog } from './timeouts.js';

export interface TransportOptions {
  settings: RunNetworkSettings;
  site: (url: URL) => NetworkSettings;
  starts: URL[];
  env: Environment;
  warn: (message: string) => void;
}

export interface TransportSession {
  id: number;
  ciphers?: string | undefined;
}

export interface Transport {
  fetch(request: FetchRequest, session?: TransportSession): Promise<FetchResponse>;
  close(): Promise<void>;
}

export function createTransport({ site }: TransportOptions): Transport {
  const watchdog = new Watchdog<Exchange>();
  const origins = new BoundedMap<string, { pool: Pool; timeouts: TimeoutPolicy }>(10_000);
  const sockets = new Set<ReturnType<typeof connect>>();
  return {
    fetch: (request) =>
      new Promise((resolve, reject) => {
        const { url } = request;
        if (url.protocol !== 'http:') throw failure('unsupported-scheme', `${url.protocol} URLs are not fetched.`);
        const dial = async () => {
          const socket = connect({ host: url.hostname, port: Number(url.port || 80), noDelay: true });
          sockets.add(socket.once('close', () => sockets.delete(socket)));
          await once(socket, 'connect');
          return { socket, connection: { protocol: 'http/1.1' as const } };
        };
        const origin = origins.get(url.origin) ?? {
          pool: new Pool(url, { multiplexes: false, sloppy: false }, dial, () => {}),
          timeouts: new TimeoutPolicy(site(url).timeouts),
        };
        origins.set(url.origin, origin);
        origin.pool.send(new Exchange(request, origin.timeouts, watchdog, resolve, reject));
      }),
    async close() {
      for (const exchange of watchdog.items) exchange.fail(failure('aborted', 'The request was stopped.'));
      watchdog.stop();
      for (const socket of sockets) socket.destroy();
    },
  };
}

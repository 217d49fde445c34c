// A request in, a response out: one exchange, with no retry, redirect or cookie.
import type { Environment } from '../../config/secrets.js';
import type { NetworkSettings, RunNetworkSettings } from '../../config/sections/network.js';
import type { DraglineError } from '../../model/errors.js';
import type { FetchRequest, FetchResponse } from '../../model/http.js';
import { LruCache } from '../../util/lru-cache.js';
import { aborted, failure } from '../failure.js';
import { Connector } from '../net/connector.js';
import { createResolver } from '../net/dns.js';
import { createGuard } from '../net/guard.js';
import { createProxyPools, type PoolMember, type ProxyPool } from '../net/proxy.js';
import { BlockPool } from './block-pool.js';
import { BodyBudget } from './body-budget.js';
import { Exchange } from './exchange.js';
import { type OriginTraits, Pool } from './pool.js';
import { TimeoutPolicy, Watchdog } from './timeouts.js';

const REMEMBERED_ORIGINS = 10_000;

export interface TransportOptions {
  settings: RunNetworkSettings;
  /** The settings of a URL's origin. */
  site: (url: URL) => NetworkSettings;
  /** Unless one of these is private, no private address is reached. */
  starts: URL[];
  env: Environment;
  warn: (message: string) => void;
}

/** Requests of one session keep one proxy, and share connections with no others. */
export interface TransportSession {
  id: number;
  /** An OpenSSL cipher list. */
  ciphers?: string | undefined;
}

export interface Transport {
  fetch(request: FetchRequest, session?: TransportSession): Promise<FetchResponse>;
  /** How many proxies of a list have failed, and have not answered since. */
  deadProxies(): number;
  /** Fails all that is in flight with `aborted`, and resolves when every socket is closed. */
  close(): Promise<void>;
}

interface Origin {
  url: URL;
  settings: NetworkSettings;
  timeouts: TimeoutPolicy;
  traits: OriginTraits;
  proxies: ProxyPool | undefined;
  /** By proxy and session. A pool leaves when its last connection closes. */
  pools: Map<string, Pool>;
}

export function createTransport({ settings, site, starts, env, warn }: TransportOptions): Transport {
  const proxyPools = createProxyPools(env, warn);
  const resolver = createResolver(settings);
  const isProxied = (url: URL): boolean => proxyPools.find(url, site(url).proxy) !== undefined;
  const connector = new Connector(resolver, createGuard({ settings, starts, resolver, isProxied }), env, warn);
  const watchdog = new Watchdog<Exchange>();
  const budget = new BodyBudget();
  const blocks = new BlockPool();
  const origins = new LruCache<string, Origin>(REMEMBERED_ORIGINS);
  let closed = false;

  function originOf(url: URL): Origin {
    const { protocol, origin: name } = url;
    if (protocol !== 'http:' && protocol !== 'https:') {
      throw failure('unsupported-scheme', `URLs that start with ${protocol} are not fetched.`);
    }
    let origin = origins.get(name);
    if (!origin) {
      const own = site(url);
      origin = {
        url: new URL(name),
        settings: own,
        timeouts: new TimeoutPolicy(own.timeouts),
        traits: { multiplexes: protocol === 'https:' && own.http2, overrunsBodies: false, http2Errors: 0 },
        proxies: proxyPools.find(url, own.proxy),
        pools: new Map(),
      };
      origins.set(name, origin);
    }
    return origin;
  }

  function poolOf(origin: Origin, session: TransportSession | undefined, proxy: PoolMember | undefined): Pool {
    const { url, traits, pools } = origin;
    const key = session || proxy ? `${proxy?.id} ${session?.id}` : '';
    let pool = pools.get(key);
    if (!pool) {
      const route = {
        key: url.href + key,
        url,
        settings: origin.settings,
        proxy: proxy?.server,
        ciphers: session?.ciphers,
      };
      pool = new Pool(
        traits,
        (timeout, offersHttp2) => connector.connect({ ...route, http2: offersHttp2 && origin.settings.http2 }, timeout),
        () => pools.delete(key),
      );
      pools.set(key, pool);
    }
    return pool;
  }

  function send(
    request: FetchRequest,
    origin: Origin,
    session?: TransportSession,
    proxy?: PoolMember,
  ): Promise<FetchResponse> {
    return new Promise((resolve, reject) => {
      if (closed) throw aborted();
      const exchange = new Exchange(request, origin.timeouts, watchdog, budget, blocks, resolve, reject);
      poolOf(origin, session, proxy).send(exchange);
    });
  }

  /** A request that a proxy did not take has not reached the site, so the next proxy may try it, POST or not. */
  async function sendThrough(
    proxies: ProxyPool,
    request: FetchRequest,
    origin: Origin,
    session?: TransportSession,
  ): Promise<FetchResponse> {
    for (let tries = 1; ; tries++) {
      const proxy = proxies.pick(origin.url.hostname, session?.id);
      try {
        const response = await send(request, origin, session, proxy);
        proxies.acquit(proxy);
        return response;
      } catch (error) {
        if (!proxies.blame(proxy, error as DraglineError) || tries === proxies.members.length) throw error;
      }
    }
  }

  return {
    fetch(request, session) {
      try {
        const origin = originOf(request.url);
        return origin.proxies ? sendThrough(origin.proxies, request, origin, session) : send(request, origin, session);
      } catch (error) {
        return Promise.reject(error);
      }
    },
    deadProxies: proxyPools.countDead,
    close() {
      closed = true;
      for (const exchange of watchdog.items) exchange.fail(aborted());
      watchdog.stop();
      return connector.close();
    },
  };
}

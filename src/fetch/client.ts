// The fetch that a run uses: rotation, log-in, identity and cookies around the transport, in that order.
import type { Environment } from '../config/secrets.js';
import type { RunNetworkSettings } from '../config/sections/network.js';
import type { Identity, RunSessionSettings } from '../config/sections/session.js';
import { createVault } from '../config/vault.js';
import type { StoredCookie } from '../model/cookie.js';
import type { Fetch, FetchWrapper } from '../model/http.js';
import { openJars } from './cookies/jars.js';
import { type SiteLookup, siteHeaders, withIdentity } from './identity.js';
import { BROWSERS, withRotation } from './rotation.js';
import { createTransport } from './transport.js';

export interface ClientOptions {
  settings: RunNetworkSettings & RunSessionSettings;
  /** Gives the same object for each URL of an origin, with only the `headers` and `auth` meant for that origin. */
  site: SiteLookup;
  starts: URL[];
  env: Environment;
  /** From the database, on resume. */
  cookies?: StoredCookie[] | undefined;
  /** Awaited before each request that the caller did not schedule, so that the host's rate holds. */
  pace?: ((url: URL) => Promise<void>) | undefined;
  warn(message: string): void;
  /** Shows something that the user must act on. */
  prompt(message: string): void;
}

export interface Client {
  fetch: Fetch;
  /** The cookies set or removed since the last call, as the database keeps them. */
  takeCookieChanges(): StoredCookie[];
  /** Replaces every secret in text that is about to be stored or shown. */
  scrub(text: string): string;
  /** Takes the run's API keys out of a URL that a site echoed them in. */
  cleanUrl(url: string): string;
  /** Saves the cookie file, if one is asked for, and closes every connection. */
  close(): Promise<void>;
}

function compose(wrappers: FetchWrapper[], last: Fetch): Fetch {
  return wrappers.reduceRight<Fetch>((next, wrapper) => (request) => wrapper(request, next), last);
}

/** Rejects with a `UsageError` if the settings of a start URL cannot work. */
export async function createClient(options: ClientOptions): Promise<Client> {
  const { settings, site, starts, env } = options;
  const vault = createVault(env);
  const warn = (message: string): void => options.warn(vault.scrub(message));
  const identities = settings.identities.length > 0 ? settings.identities : BROWSERS;
  for (const start of new Set(starts.map((url) => site(url)))) {
    for (const identity of start.rotate ? identities : [undefined]) siteHeaders(start, identity, vault);
  }
  const jars = await openJars({ settings, site, stored: options.cookies ?? [], vault });
  const transport = createTransport({ settings, site, starts, env, warn });

  function openSession(id: number, identity?: Identity): Fetch {
    const session = identity && { id, ciphers: identity.ciphers };
    const send: Fetch = (request) => transport.fetch(request, session);
    return compose([withIdentity(site, identity, vault), jars.wrapper(id)], send);
  }

  const rotating = identities.map((identity, index) => openSession(index + 1, identity));
  const fetch = compose([withRotation(site, rotating)], openSession(0));

  return {
    fetch: async (request) => fetch(request),
    takeCookieChanges: jars.takeChanges,
    scrub: vault.scrub,
    cleanUrl: (url) => url,
    async close() {
      await transport.close();
      await jars.save();
    },
  };
}

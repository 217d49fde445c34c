// The fetch that a run uses: rotation, log-in, identity and cookies around the transport, in that order.
import type { Environment } from '../config/secrets.js';
import type { RunNetworkSettings } from '../config/sections/network.js';
import type { Identity, RunSessionSettings } from '../config/sections/session.js';
import { createVault, type Vault } from '../config/vault.js';
import type { Cookies, StoredCookie } from '../model/cookie.js';
import type { DraglineError } from '../model/errors.js';
import { type Fetch, wrapFetch } from '../model/http.js';
import type { Authenticator, Session } from './auth/auth.js';
import { createKeyCleaner } from './auth/key-cleaner.js';
import { isLoginFailure } from './auth/login.js';
import { type Jars, openJars } from './cookies/jars.js';
import { type SiteLookup, type SiteSettings, siteHeaders, withIdentity } from './identity.js';
import { BROWSERS, withRotation } from './rotation.js';
import { checkNetworkSettings, createTransport } from './transport.js';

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
  cookies: Cookies;
  /** The cookies set or removed since the last call, as the database keeps them. */
  takeCookieChanges(): StoredCookie[];
  adoptCookies: Jars['adopt'];
  /** Replaces every secret in text that is about to be stored or shown. */
  scrub(text: string): string;
  /** Takes the run's API keys out of a URL that a site echoed them in. */
  cleanUrl(url: string): string;
  /** Saves the cookie file, if one is asked for, and closes every connection. */
  close(): Promise<void>;
}

/** The transport reads these for itself; the vault has to know them to scrub them. */
function keepNetworkSecrets({ proxy, tls }: SiteSettings, vault: Vault): void {
  if (tls.passphrase) vault.reveal(tls.passphrase);
  const proxies = typeof proxy === 'object' && 'urls' in proxy ? proxy.urls : [proxy || []].flat();
  for (const url of proxies) vault.keep(/:(?!\/\/)(.+)@/s.exec(vault.resolve(url))?.[1] ?? '');
}

/** Rejects with a `UsageError` if the settings of a start URL cannot work. */
export async function createClient(options: ClientOptions): Promise<Client> {
  const { settings, site, starts, env, prompt, pace = async () => {} } = options;
  const vault = createVault(env);
  const cleaner = createKeyCleaner();
  const closing = new AbortController();
  const warn = (message: string): void => options.warn(vault.scrub(message));
  const identities = settings.identities.length > 0 ? settings.identities : BROWSERS;
  const jars = await openJars({ settings, site, stored: options.cookies ?? [], vault });
  const transport = createTransport({ settings, site, starts, env, warn });
  let authenticator: Promise<Authenticator> | undefined;
  let refusal: DraglineError | undefined;

  function openSession(id: number, identity?: Identity): Session {
    const route = identity && { id, ciphers: identity.ciphers };
    const send: Fetch = (request) => transport.fetch(request, route);
    const identify = withIdentity(site, identity, vault);
    return {
      id,
      fetch: wrapFetch([identify, jars.wrapper(id)], send),
      fetchWithoutCookies: wrapFetch([identify], send),
      hasCookies: (url) => jars.hasCookies(id, url),
    };
  }

  async function authenticated(url: URL, session: Session): Promise<Fetch> {
    authenticator ??= import('./auth/auth.js').then(({ createAuthenticator }) =>
      createAuthenticator({ site, starts, cleaner, vault, pace, warn, prompt, signal: closing.signal }),
    );
    return (await authenticator).fetchFor(url, session);
  }

  function withAuth(session: Session): Fetch {
    return (request) => {
      if (!site(request.url).auth) return session.fetch(request);
      return authenticated(request.url, session)
        .then((send) => send(request))
        .catch((error: unknown) => {
          if (isLoginFailure(error)) refusal ??= error;
          throw error;
        });
    };
  }

  async function check(url: URL): Promise<void> {
    const start = site(url);
    checkNetworkSettings({ ...settings, ...start }, env);
    keepNetworkSecrets(start, vault);
    for (const identity of start.rotate ? identities : [undefined]) siteHeaders(start, identity, vault);
    if (start.auth) await authenticated(url, plain);
  }

  const plain = openSession(0);
  const rotating = identities.map((identity, index) => withAuth(openSession(index + 1, identity)));
  const fetch = wrapFetch([withRotation(site, rotating)], withAuth(plain));
  try {
    for (const url of new Map(starts.map((start) => [start.origin, start])).values()) await check(url);
  } catch (error) {
    await transport.close();
    throw error;
  }

  return {
    async fetch(request) {
      if (refusal) throw refusal;
      return await fetch(request);
    },
    cookies: jars.cookies,
    takeCookieChanges: jars.takeChanges,
    adoptCookies: jars.adopt,
    scrub: vault.scrub,
    cleanUrl: cleaner.clean,
    async close() {
      closing.abort();
      await transport.close();
      await jars.save();
    },
  };
}

import { domainToASCII } from 'node:url';
import { compileWildcard } from '../model/pattern.js';
import { originOf } from '../model/site.js';
import { portOf } from '../model/url.js';
import { LruCache } from '../util/lru-cache.js';
import { isTree, mergeTrees } from './merge.js';
import { type Config, perSiteShape, type SiteSettings, siteSchema } from './schema.js';
import { siteLimitsSchema } from './sections/limits.js';
import { takeCredentials } from './url-secrets.js';

type Layer = Record<string, unknown>;

interface Entry {
  name: string;
  layer: Layer;
  matches(url: URL): boolean;
  namesPort: boolean;
}

export const pick = (layer: object, keys: string[]): Layer =>
  Object.fromEntries(Object.entries(layer).filter(([key]) => keys.includes(key)));

function withoutCredentials({ auth, headers, ...layer }: Layer): Layer {
  if (!isTree(layer.tls)) return layer;
  const { cert, key, passphrase, ...tls } = layer.tls;
  return { ...layer, tls };
}

function parseName(name: string): { host: string; port: string | undefined } {
  const [, host = '', port] = /^(?:https?:\/\/)?(.*?)(?::(\d+))?\/?$/.exec(name.toLowerCase()) ?? [];
  return { host, port };
}

/** A URL for each entry under `sites`, by which its settings can be looked up before any link leads there. */
export function sampleUrls(sites: object): { name: string; url: URL }[] {
  return Object.keys(sites).flatMap((name) => {
    const { host, port = 443 } = parseName(name);
    const url = URL.parse(`https://${host.replaceAll('*', 'any')}:${port}/`);
    return url ? { name, url } : [];
  });
}

function toEntry([name, layer]: [string, Layer]): Entry {
  const { host, port } = parseName(name);
  const matchesHost = compileWildcard(/[^!-~]/.test(host) ? domainToASCII(host) : host);
  const matches = (url: URL): boolean =>
    matchesHost(url.hostname) && (port === undefined || port === String(portOf(url)));
  return { name, layer, matches, namesPort: port !== undefined };
}

export const matchesSite = (name: string, url: URL): boolean => toEntry([name, {}]).matches(url);

/** Globs before exact names, and short before long, so that the most exact entry has the last word. */
const byExactness = (a: Entry, b: Entry): number =>
  Number(b.name.includes('*')) - Number(a.name.includes('*')) || a.name.length - b.name.length;

/** Gives each origin its settings, and keeps credentials from every origin that they were not given for. */
export class SiteConfig {
  readonly #global: Layer;
  readonly #base: Layer | undefined;
  readonly #default: Layer;
  readonly #entries: Entry[];
  /** Start origins, with the log-in that their URL carried. */
  readonly #starts = new Map<string, Layer>();
  readonly #baseHosts = new Set<string>();
  readonly #startsSecure: boolean;
  readonly #byOrigin = new LruCache<string, SiteSettings>(20_000);
  readonly #byLayers = new Map<string, SiteSettings>();

  /** It takes the credentials out of `starts`. */
  constructor(config: Config, starts: URL[]) {
    const { base, default: others, ...named } = config.sites ?? {};
    const limits = pick(config.limits ?? {}, Object.keys(siteLimitsSchema.shape));
    this.#global = { ...pick(config, Object.keys(perSiteShape)), limits };
    this.#base = base;
    this.#default = others ?? {};
    this.#entries = Object.entries(named).map(toEntry).sort(byExactness);
    this.#startsSecure = starts.some(({ protocol }) => protocol === 'https:');
    const hasOtherLogin = [config, ...Object.values(config.sites ?? {})].some(
      ({ auth }) => auth && auth.type !== 'api-key',
    );
    for (const url of starts) {
      // An origin has one log-in, so with one of another kind a key stays a part of its URL.
      const auth = takeCredentials(url, !hasOtherLogin);
      if (auth || !this.#starts.has(url.origin)) this.#starts.set(url.origin, auth ? { auth } : {});
      this.#baseHosts.add(url.host);
    }
  }

  /** Counts the place where a start URL's redirect landed as `base`. It gets no credentials by that. */
  addBase(url: URL): void {
    this.#baseHosts.add(url.host);
    this.#byOrigin.delete(url.origin);
  }

  /** Origins with the same settings get the same object. */
  for(url: URL): SiteSettings {
    const origin = originOf(url);
    return this.#byOrigin.get(origin) ?? this.#byOrigin.set(origin, this.#resolve(url));
  }

  #resolve(url: URL): SiteSettings {
    const start = this.#starts.get(url.origin);
    const isBase = this.#baseHosts.has(url.host);
    const isDowngrade = url.protocol === 'http:' && this.#startsSecure;
    const layers: [name: string, layer: Layer, trusted: boolean][] = [['', this.#global, false]];
    if (isBase && this.#base) layers.push(['base', this.#base, false]);
    for (const { name, layer, namesPort } of this.#entries.filter(({ matches }) => matches(url))) {
      layers.push([name, layer, !isDowngrade && (namesPort || url.port === '')]);
    }
    // `default: { handle: false }` means "no other site", not "none at all".
    if (layers.length === 1)
      layers.push(['default', isBase ? { ...this.#default, handle: undefined } : this.#default, false]);
    if (start?.auth) layers.splice(1, 0, [url.origin, start, true]);

    const signature = JSON.stringify([Boolean(start), isBase, layers.map(([name, , trusted]) => [name, trusted])]);
    let settings = this.#byLayers.get(signature);
    if (!settings) {
      const allowed = layers.map(([, layer, trusted]) => (start || trusted ? layer : withoutCredentials(layer)));
      settings = siteSchema.parse(allowed.reduce(mergeTrees), { jitless: true });
      this.#byLayers.set(signature, settings);
    }
    return settings;
  }
}

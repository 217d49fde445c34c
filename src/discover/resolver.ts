import { detach } from '../util/text.js';
import type { Codec } from './codec.js';
import { HrefCache } from './href-cache.js';
import { viewOf } from './html/bytes.js';
import { OBFUSCATED_MAILTO, revealMailto } from './mailto.js';

/** Where an href leads. */
export interface Target {
  /** Absolute, without a fragment. */
  readonly url: string;
  /** `inert` is `javascript:`, `data:` and the like, which name nothing that could be fetched. */
  readonly type: 'link' | 'mail' | 'inert';
  /** Where a collector last put it in its list: a hint that finds a page's repeats without a set. */
  slot: number;
}

/** Resolves hrefs against one base. */
export interface Resolve {
  /** Undefined for an href that is not a URL. */
  (href: string): Target | undefined;
  /** The same for a page's bytes up to any `#`, if they have been resolved before and need no decoding. */
  known(bytes: DataView, start: number, end: number): Target | undefined;
}

export type Resolver = (base: URL, encodeQuery?: Codec['encodeQuery']) => Resolve;

const CAPACITY = 65_000;
/** For a resolver that serves one document. The usual cache takes longer to allocate than that would save. */
export const FOR_ONE_DOCUMENT = 256;
const LONGEST_CACHED = 512;
/** `../` as three bytes of a little-endian word. */
const STEP_UP = 0x2f2e2e;
/** Such an href reads the same as bytes and as text, in any page, and with any fragment after it. */
const LITERAL = /^[!-%'-~]*$/;
const INERT = /^(?:javascript|vbscript|data|blob|about):/;
/** These keep the base's file name, so its folder alone does not decide them: ``, `?page=2`, `http:?page=2`. */
const KEEPS_FILE_NAME = /^[\0- ]*(?:h[a-z\t\n\r]+:[\0- ]*)?(?:[?#]|$)/i;
/** A path that the URL parser would leave as it is, but for its leading `../`. */
const PLAIN_PATH = /^(?:\/|(?:\.\.\/)*)(?:[\w-][\w.-]*\/)*[\w-][\w.-]*\/?$/;
const PLAIN_FRAGMENT = /^[!#-;=?-_a-~]*$/;

/** Where an href that is a string becomes a key. UTF-8 takes at most three bytes for a code unit. */
const KEY = Buffer.alloc(3 * LONGEST_CACHED);
const KEY_VIEW = viewOf(KEY);

/**
 * Resolves as `new URL` does. The pages of one folder repeat each other's hrefs, so results are kept by folder, and
 * a repeat gets the very same string, whose hash V8 has already worked out.
 */
export function createResolver(capacity = CAPACITY): Resolver {
  const cache = new HrefCache<Target>(capacity);
  /** For each folder: its number, and then those of the folders above it, as far as pages there have climbed. */
  const folders = new Map<string, number[]>();
  // Numbers are not used again, since a base from before the cache was emptied may still hold one.
  let lastNumber = 0;

  function numbersOf(folder: string): number[] {
    let numbers = folders.get(folder);
    if (numbers === undefined) {
      numbers = [++lastNumber % 2 ** 29];
      folders.set(detach(folder), numbers);
    }
    return numbers;
  }

  return (base, encodeQuery) => {
    const { href: baseHref, protocol, pathname } = base;
    if (protocol !== 'http:' && protocol !== 'https:')
      return Object.assign((href: string) => parse(href, baseHref), { known: () => undefined });
    if (cache.isNearlyFull || folders.size > capacity / 4) {
      cache.clear();
      folders.clear();
    }
    const root = baseHref.indexOf('/', protocol.length + 2);
    const folder = baseHref.slice(0, root + pathname.lastIndexOf('/') + 1);
    const numbers = numbersOf(folder);
    let itself: Target | undefined;

    /** Pages all over a site climb to the same few folders, so what follows `../` is kept with the folder it reaches. */
    function folderAt(steps: number): number {
      while (numbers.length <= steps)
        numbers.push(numbersOf(`${above(folder, root, numbers.length)} from below`)[0] as number);
      return numbers[steps] as number;
    }

    function resolve(written: string): Target | undefined {
      const href = withoutFragment(encodeQuery ? withEncodedQuery(written, encodeQuery) : written);
      if (href === '') {
        itself ??= parse(href, baseHref);
        return itself;
      }
      if (href.endsWith(OBFUSCATED_MAILTO))
        return { url: revealMailto(fragmentOf(written) ?? ''), type: 'mail', slot: 0 };
      if (href.length > LONGEST_CACHED) return parse(href, baseHref);
      const steps = stepsUp(href);
      const plain = PLAIN_PATH.test(href);
      // The rest are kept under the negative number, where `known` does not look.
      const number = plain || LITERAL.test(href) ? folderAt(steps) : ~folderAt(steps);
      const end = KEY.write(href);
      const kept = cache.get(number, KEY_VIEW, 3 * steps, end);
      if (kept !== undefined) return kept;
      const target = plain ? join(folder, root, href) : parse(href, baseHref);
      if (target && (plain || !KEEPS_FILE_NAME.test(href))) cache.add(number, KEY_VIEW, 3 * steps, end, target);
      return target;
    }

    resolve.known = (bytes: DataView, start: number, end: number): Target | undefined => {
      if (end - start > LONGEST_CACHED) return undefined;
      if (end === start) return itself;
      let at = start;
      while (at + 4 <= end && (bytes.getInt32(at, true) & 0xffffff) === STEP_UP) at += 3;
      return cache.get(folderAt((at - start) / 3), bytes, at, end);
    };
    return resolve;
  };
}

/** As the URL parser writes it, without the `#`. */
export function fragmentOf(href: string): string | undefined {
  const hash = href.indexOf('#');
  if (hash === -1) return undefined;
  const fragment = href.slice(hash + 1);
  return PLAIN_FRAGMENT.test(fragment) ? fragment : new URL(`a:#${fragment}`).hash.slice(1);
}

function withoutFragment(href: string): string {
  const hash = href.indexOf('#');
  if (hash === -1) return href;
  // White space before the `#` is part of the URL, and would be trimmed if nothing followed it.
  return href.slice(0, hash > 0 && href.charCodeAt(hash - 1) <= 0x20 ? hash + 1 : hash);
}

/** URL, "query state": the page's encoding applies to the query alone, and only for the web's own schemes. */
function withEncodedQuery(href: string, encodeQuery: (query: string) => string): string {
  const query = href.indexOf('?');
  if (query === -1 || /^\s*(?!https?:|ftp:)[a-z][a-z\d+.-]*:/i.test(href)) return href;
  const hash = href.indexOf('#');
  if (hash !== -1 && hash < query) return href;
  const end = hash === -1 ? href.length : hash;
  const encoded = href.slice(query, end).replace(/[^\0-\x7f]+/g, (run) => encodeQuery(run));
  return href.slice(0, query) + encoded + href.slice(end);
}

function stepsUp(path: string): number {
  let steps = 0;
  while (path.startsWith('../', 3 * steps)) steps++;
  return steps;
}

/** The folder so many steps up, which is the root at most. */
function above(folder: string, root: number, steps: number): string {
  let end = folder.length - 1;
  for (let step = 0; step < steps && end > root; step++) end = folder.lastIndexOf('/', end - 1);
  return folder.slice(0, end + 1);
}

function join(folder: string, root: number, path: string): Target {
  const steps = stepsUp(path);
  const parts = path.startsWith('/')
    ? [folder.slice(0, root), path]
    : [above(folder, root, steps), path.slice(3 * steps)];
  // `join` makes one flat string, where `+` would keep both parts alive.
  return { url: parts.join(''), type: 'link', slot: 0 };
}

function parse(href: string, base: string): Target | undefined {
  const full = URL.parse(href, base)?.href;
  if (full === undefined) return undefined;
  const hash = full.indexOf('#');
  const url = hash === -1 ? full : full.slice(0, hash);
  return { url, type: url.startsWith('mailto:') ? 'mail' : INERT.test(url) ? 'inert' : 'link', slot: 0 };
}

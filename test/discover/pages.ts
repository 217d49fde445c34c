import fc from 'fast-check';
import { createDiscoverer } from '../../src/discover/discoverer.js';
import type { DiscoveryOptions } from '../../src/discover/source.js';
import type { HeaderMap } from '../../src/model/http.js';

export const PAGE = 'http://site.test/dir/page.html';

export interface Setup extends Partial<DiscoveryOptions> {
  url?: string;
  mediaType?: string;
  headers?: HeaderMap;
}

export function discovererFor(options: Partial<DiscoveryOptions> = {}) {
  const forms = { send: 'off', values: {} } as const;
  return createDiscoverer({ sources: ['default'], forms, positions: false, maxLinks: 1_000_000, ...options });
}

export function inputOf(body: string | Buffer, { url = PAGE, mediaType = 'text/html', headers = {} }: Setup = {}) {
  return { url: new URL(url), mediaType, headers, body: Buffer.from(body) };
}

export function discover(body: string | Buffer, setup: Setup = {}) {
  return discovererFor(setup).discover(inputOf(body, setup));
}

/** The links' URLs, without the page's own folder or origin. */
export async function urlsIn(body: string | Buffer, setup: Setup = {}) {
  const { links, error } = await discover(body, setup);
  if (error) throw new Error(error.message);
  return links.map(({ url }) => shorten(url));
}

export function shorten(url: string) {
  return url.replace(/^http:\/\/site\.test(\/dir\/)?/, '');
}

/** Random runs of a syntax's own pieces, which reach far more of a parser than random characters do. */
export function soup(pieces: string[], maxLength = 40) {
  return fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((chosen) => chosen.join(''));
}

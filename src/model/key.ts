import { createHash } from 'node:crypto';
import { escapeUnit } from '../util/text.js';
import type { Link } from './link.js';
import { compileWildcard } from './pattern.js';
import { normalizeEscapes, withoutCredentials } from './url.js';

type ParameterMode = 'use-all' | 'ignore-values' | 'ignore-all';

export interface KeyOptions {
  parameters: ParameterMode;
  /** The same choice for OData keys such as `Book(1)`. */
  odata: ParameterMode;
  /** More parameter names that never count; `*` is a wildcard. */
  ignore: string[];
}

export type KeyOf = (request: Pick<Link, 'url' | 'method' | 'body' | 'bodyType' | 'variant'>) => string;

const SESSION_AND_TRACKING = ['jsessionid', 'phpsessid', 'aspsessionid*', 'utm_*'];
const ANTI_CSRF = [
  ...['*csrf*', '*xsrf*', 'authenticity_token', '__requestverificationtoken', '_token', '*[_token]', '_wpnonce'],
  ...['form_token', 'form_build_id', 'form_key', '__viewstate*', '__eventvalidation', 'javax.faces.viewstate'],
];

/** Under these names a short value or a UUID may be an article's id, but a long token is a session's. */
const SESSION_TOKEN = /^(?:sid|sess(?:ion)?[-_]?id|oscsid|zenid|cftoken)=[a-z\d]{26,}$/i;
/** The time or random number by which a script gets around caches. */
const CACHE_BUSTER = /^_=[\d.]{10,}$/;
/** ASP.NET's session without cookies, as in `/(S(lit3py55t21z5v55vlm25s55))/cart.aspx`. */
const SESSION_FOLDER = /\/\((?:[A-Z]\([\w-]+\))+\)(?=\/)/;

/** A URL with none of these characters is its own key. */
const NEEDS_WORK = /[?;%(@]/;
/** Longer keys end in a hash, so that they fit any database's index. */
const MAX_KEY_LENGTH = 1024;

function odataKey(segment: string, mode: ParameterMode): string {
  const [, name, keys = ''] = /^([\w.%]+)\((.*)\)$/.exec(segment) ?? [];
  if (name === undefined) return segment;
  const names = mode === 'ignore-all' ? [] : keys.replace(/'[^']*'/g, '').split(',');
  return `${name}(${names.flatMap((key) => (key.includes('=') ? key.split('=', 1) : [])).sort()})`;
}

function multipartPairs(body: string, boundary: string): string[] {
  return body.split(`--${boundary}`).flatMap((part) => {
    const name = /\bname="([^"]*)"/.exec(part)?.[1];
    const value = part.slice(part.indexOf('\r\n\r\n') + 4, -2);
    return name === undefined ? [] : [new URLSearchParams([[name, value]]).toString()];
  });
}

/** Not every character survives a database, and a key's length has to bound its bytes. */
const ascii = (text: string): string => text.replace(/[^ -~]/g, escapeUnit);

const nameOf = (pair: string): string => (pair.includes('=') ? pair.slice(0, pair.indexOf('=')) : pair);

/** Makes the function that gives a request its duplicate key. Requests with one key are one resource. */
export function createKeyOf({ parameters, odata, ignore }: KeyOptions): KeyOf {
  const ignored = [...SESSION_AND_TRACKING, ...ANTI_CSRF, ...ignore].map((name) => compileWildcard(name.toLowerCase()));

  function counts(pair: string): boolean {
    if (pair === '' || SESSION_TOKEN.test(pair) || CACHE_BUSTER.test(pair)) return false;
    const written = nameOf(pair).toLowerCase();
    const [name] = /^[\w.-]*$/.test(written) ? [written] : new URLSearchParams(written).keys();
    return !ignored.some((matches) => matches(name ?? ''));
  }

  function pairsKey(pairs: string[]): string {
    if (parameters === 'ignore-all') return '';
    const kept = pairs.filter(counts).map(normalizeEscapes);
    if (parameters === 'ignore-values') return [...new Set(kept.map(nameOf))].sort().join('&');
    // By name alone: the order of one name's values can matter.
    return kept.sort((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b))).join('&');
  }

  function urlKey(url: string): string {
    if (!NEEDS_WORK.test(url)) return url;
    const hash = url.indexOf('#');
    if (hash >= 0) return `${urlKey(url.slice(0, hash))}#${urlKey(url.slice(hash + 1))}`;
    const mark = url.indexOf('?');
    let path = withoutCredentials(normalizeEscapes(mark < 0 ? url : url.slice(0, mark)));
    path = path.replace(SESSION_FOLDER, '').replace(/;([^;/]*)/g, (whole, pair: string) => (counts(pair) ? whole : ''));
    if (odata !== 'use-all') path = path.replace(/[^/]+/g, (segment) => odataKey(segment, odata));
    const query = mark < 0 ? '' : pairsKey(url.slice(mark + 1).split('&'));
    return query === '' ? path : `${path}?${query}`;
  }

  function bodyKey(body: string, type = ''): string {
    if (type.startsWith('application/x-www-form-urlencoded')) return pairsKey(body.split('&'));
    const boundary = /^multipart\/form-data;.*boundary="?([^";]+)/.exec(type)?.[1];
    return boundary === undefined ? body : pairsKey(multipartPairs(body, boundary));
  }

  return ({ url, method = 'GET', body, bodyType, variant }) => {
    let key = urlKey(url);
    if (method !== 'GET') key += ` ${method} ${ascii(JSON.stringify(bodyKey(body ?? '', bodyType)))}`;
    if (variant !== undefined) key += ` #${ascii(variant)}`;
    if (key.length <= MAX_KEY_LENGTH) return key;
    return `${key.slice(0, MAX_KEY_LENGTH - 64)} ${createHash('sha256').update(key).digest('base64url')}`;
  };
}

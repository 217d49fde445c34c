// From a response to a visit: its head, its redirect or its links, and its body if anyone needs that.
import { crc32 } from 'node:zlib';
import type { SiteSettings } from '../config/schema.js';
import { contentHashOf, isJson } from '../discover/content-hash.js';
import type { Discoverer } from '../discover/discoverer.js';
import { declaredMediaType, isHtml, SNIFF_LENGTH, sniffMediaType } from '../discover/media-type.js';
import { looksLikeSitemap } from '../discover/sitemap/sniff.js';
import type { Findings } from '../discover/source.js';
import { isTransient } from '../fetch/failure.js';
import type { Decision } from '../model/decision.js';
import { type Failure, toFailure } from '../model/errors.js';
import {
  type FetchResponse,
  NOT_MODIFIED,
  type ResponseBody,
  redirectKeepsMethod,
  resolveHeaderUrl,
} from '../model/http.js';
import type { Link } from '../model/link.js';
import type { Visit } from '../model/plugin.js';
import type { Site } from '../model/site.js';
import { withoutCredentials } from '../model/url.js';
import type { RuleSet } from '../rules/rule-set.js';
import type { PluginHost } from './plugin-host.js';

/** 50,000 entries, each with room for its translations and images. */
const MAX_SITEMAP_LINKS = 500_000;
const SMALL_JSON = 256 * 1024;

export interface Reading {
  visit: Visit;
  url: URL;
  site: Site;
  body: ResponseBody;
  limits: SiteSettings['limits'];
  /** When the request went out, by `performance.now()`. */
  started: number;
  /** Hears that the body is in, and has to wait its turn to be scanned. */
  onQueued(): void;
}

interface ReadingTools {
  rules: RuleSet;
  discoverer: Discoverer;
  plugins: PluginHost;
}

export function fail({ result }: Visit, error: Failure): void {
  // With a good answer in hand, only a body that did not arrive is the fetch's fault.
  const isAnswered =
    result.status !== null && result.status < 400 && !isTransient(error.code) && !/redirect/.test(error.code);
  result.state = isAnswered ? 'parse-error' : 'fetch-error';
  result.error = error;
}

export function readHead(visit: Visit, { status, statusText, headers, setCookies, connection }: FetchResponse): void {
  const { result, fingerprint } = visit;
  visit.response = { status, statusText, headers, setCookies, connection };
  result.status = status;
  result.contentType = declaredMediaType(headers) ?? null;
  result.size = /^\d{1,15}$/.test(headers['content-length'] ?? '') ? Number(headers['content-length']) : null;
  result.unverified = connection?.tls?.verified === false;
  fingerprint.etag = headers.etag ?? null;
  fingerprint.lastModified = headers['last-modified'] ?? null;
}

export function readRedirect({ visit, url, limits }: Reading, { status, headers }: FetchResponse): void {
  const { task, result } = visit;
  const href = headers.location ?? '';
  const target = resolveHeaderUrl(href, url);
  if (!target) {
    visit.malformed.push({ href, source: 'redirect' });
    fail(visit, { code: 'bad-redirect', message: 'It redirects to something that is not a URL.' });
    return;
  }
  const fragment = target.hash.slice(1) || undefined;
  target.hash = '';
  result.redirect = withoutCredentials(target.href);
  if (task.hops >= limits.redirects) {
    fail(visit, {
      code: 'too-many-redirects',
      message: `It ends ${task.hops + 1} redirects in a row. Raise limits.redirects to go on.`,
    });
    return;
  }
  const link: Link = {
    url: result.redirect,
    source: 'redirect',
    kind: 'page',
    redirect: true,
    fragment,
    data: task.data,
  };
  if (redirectKeepsMethod(status, task.method)) {
    Object.assign(link, { method: task.method, body: task.body ?? undefined, bodyType: task.bodyType ?? undefined });
  }
  visit.links.push(link);
}

function takeFindings(
  visit: Visit,
  { links, emails, malformed, anchors, facts, error }: Findings,
  wasRead: boolean,
): void {
  visit.links = links;
  visit.emails = emails;
  visit.malformed = malformed;
  visit.page = facts;
  if (anchors) visit.notes.anchors = anchors;
  if (error) fail(visit, error);
  else if (wasRead) visit.result.state = 'parsed';
}

/** Asks the parse rules, and if they accept, has the link sources read the response. */
export async function readLinks(reading: Reading, { rules, discoverer, plugins }: ReadingTools): Promise<Decision> {
  const { visit, url, site, body, limits } = reading;
  const { result, task } = visit;
  const { method, depth, referrer, kind, source, guess } = task;
  result.contentType ??= sniffMediaType(await body.peek(SNIFF_LENGTH), url);
  const response = { status: result.status ?? 0, contentType: result.contentType, size: result.size };
  const decision = rules.judge('parse', {
    url,
    method,
    depth,
    referrer,
    kind,
    source,
    guess,
    nofollow: false,
    site,
    response,
  });
  if (decision.verdict !== 'accept') {
    result.state = 'parse-ignored';
  } else if (result.status === NOT_MODIFIED) {
    result.state = 'parsed';
  } else if (discoverer.has('sitemap') && (await isSitemap(reading))) {
    if (plugins.needsBody(visit)) await keepBody(reading, limits.sitemapSize);
    takeFindings(visit, await readSitemap(reading), true);
  } else {
    const hasLinks = discoverer.readsBody(result.contentType);
    // A page that a plugin downloads anyway gives its facts too.
    const isRead = hasLinks || (isHtml(result.contentType) && plugins.needsBody(visit));
    if (!isRead) await keepSmallJson(reading);
    takeFindings(visit, await readDocument(reading, discoverer, isRead), hasLinks);
  }
  return decision;
}

function keep({ visit, url, started }: Reading, bytes: Buffer): Buffer {
  visit.body = bytes;
  // Now, since the wait for the scan is no time of the server's.
  visit.result.timeMs = Math.round(performance.now() - started);
  visit.result.size = bytes.length;
  visit.fingerprint.contentHash = contentHashOf(bytes, visit.result.contentType ?? '', url);
  return bytes;
}

/** Reads the whole body into the visit, unless it is there already. */
export async function keepBody(reading: Reading, limit: number): Promise<Buffer> {
  const { visit, body } = reading;
  if (visit.body) return visit.body;
  const bytes = keep(reading, await body.bytes(limit));
  visit.fingerprint.checksum = crc32(bytes);
  return bytes;
}

/** An API's answers seldom have validators, so only their bodies can tell a later run whether they have changed. */
async function keepSmallJson(reading: Reading): Promise<void> {
  const { task, result } = reading.visit;
  const limit = Math.min(SMALL_JSON, reading.limits.bodySize);
  if (task.method === 'HEAD' || !isJson(result.contentType ?? '') || (result.size ?? 0) > limit) return;
  if ((await reading.body.peek(limit + 1)).length <= limit) await keepBody(reading, limit);
}

/** As much of a body as arrives. Only a whole one goes into the visit. */
async function salvageBody(reading: Reading): Promise<{ body: Buffer; error?: Failure }> {
  const { body, limits } = reading;
  const chunks: Buffer[] = [];
  try {
    for await (const chunk of body.stream(limits.bodySize)) chunks.push(chunk);
  } catch (cause) {
    const error = toFailure(cause, 'fetch-failed');
    if (!isTransient(error.code)) throw cause;
    return { body: Buffer.concat(chunks), error };
  }
  return { body: keep(reading, Buffer.concat(chunks)) };
}

async function* streamBody({ visit, body, limits }: Reading): AsyncIterable<Buffer> {
  if (visit.body) return yield visit.body;
  let [size, checksum] = [0, 0];
  for await (const chunk of body.stream(limits.sitemapSize)) {
    size += chunk.length;
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  visit.result.size = size;
  visit.fingerprint.checksum = checksum;
}

async function isSitemap({ visit: { task, result }, url, body }: Reading): Promise<boolean> {
  if (task.kind === 'sitemap') return true;
  const type = result.contentType ?? '';
  const isNamed = task.kind === 'start' || url.pathname.endsWith('.xml') || url.pathname.endsWith('.xml.gz');
  const mayBe = /^(text|application)\/xml$/.test(type) || (isNamed && /gzip|octet-stream|text\/plain/.test(type));
  return mayBe && looksLikeSitemap(await body.peek(4096));
}

async function readSitemap(reading: Reading): Promise<Findings> {
  const { findInSitemap } = await import('../discover/sitemap/links.js');
  return findInSitemap(reading.url, streamBody(reading), {
    maxBytes: reading.limits.sitemapSize,
    maxLinks: MAX_SITEMAP_LINKS,
  });
}

/** Finds a response's links and facts, in its headers alone unless the body is to be read. */
async function readDocument(reading: Reading, discoverer: Discoverer, withBody: boolean): Promise<Findings> {
  const { visit, url, limits, onQueued } = reading;
  const mediaType = visit.result.contentType ?? '';
  const discover = (body: Buffer | undefined) =>
    discoverer.discover({ url, headers: visit.response?.headers ?? {}, mediaType, body }, onQueued);
  if (!withBody) return discover(undefined);
  // Some pages break off every time, and a browser shows what came. A first try takes the quicker way.
  const { body, error } =
    visit.task.attempts === 0
      ? { body: keep(reading, await reading.body.bytes(limits.bodySize)), error: undefined }
      : await salvageBody(reading);
  const findings = await discover(body);
  if (error) return { ...findings, error };
  visit.fingerprint.checksum = findings.checksum ?? null;
  return findings;
}

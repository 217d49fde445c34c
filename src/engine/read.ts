import { crc32 } from 'node:zlib';
import type { SiteSettings } from '../config/schema.js';
import type { Discoverer } from '../discover/discoverer.js';
import { looksLikeSitemap } from '../discover/sitemap/sniff.js';
import type { Findings } from '../discover/source.js';
import type { ResponseBody } from '../model/http.js';
import type { Visit } from '../model/plugin.js';

/** 50,000 entries, each with room for its translations and images. */
const MAX_SITEMAP_LINKS = 500_000;

export interface Reading {
  visit: Visit;
  url: URL;
  body: ResponseBody;
  limits: SiteSettings['limits'];
}

/** Reads the whole body into the visit, unless it is there already. */
export async function keepBody({ visit, body }: Reading, limit: number): Promise<Buffer> {
  if (!visit.body) {
    visit.body = await body.bytes(limit);
    visit.result.size = visit.body.length;
    visit.fingerprint.checksum = crc32(visit.body);
  }
  return visit.body;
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

export async function isSitemap({ visit: { task, result }, body }: Reading): Promise<boolean> {
  if (task.kind === 'sitemap') return true;
  const type = result.contentType ?? '';
  const mayBe = /^(text|application)\/xml$/.test(type) || (task.kind === 'start' && /gzip|octet-stream/.test(type));
  return mayBe && looksLikeSitemap(await body.peek(4096));
}

export async function readSitemap(reading: Reading): Promise<Findings> {
  const { findInSitemap } = await import('../discover/sitemap/links.js');
  return findInSitemap(reading.url, streamBody(reading), {
    maxBytes: reading.limits.sitemapSize,
    maxLinks: MAX_SITEMAP_LINKS,
  });
}

/** Finds a response's links. Its body is downloaded only if a source reads that type. */
export async function readDocument(reading: Reading, discoverer: Discoverer): Promise<Findings> {
  const { visit, url, limits } = reading;
  const mediaType = visit.result.contentType ?? '';
  const body = discoverer.readsBody(mediaType) ? await keepBody(reading, limits.bodySize) : undefined;
  return discoverer.discover({ url, headers: visit.response?.headers ?? {}, mediaType, body });
}

import { gunzipBytes, isGzip, MAX_GZIP_LAYERS } from './gzip.js';

const WINDOW = 4096;

/** Whether a body that starts with these bytes is a urlset or a sitemap index, plain or gzipped. Reads 4 KiB. */
export function looksLikeSitemap(firstBytes: Buffer): boolean {
  let head = firstBytes.subarray(0, WINDOW);
  try {
    for (let layer = 0; layer < MAX_GZIP_LAYERS && isGzip(head); layer++) {
      head = gunzipBytes(head).subarray(0, WINDOW);
    }
  } catch {
    return false;
  }
  return /^(urlset|sitemapindex)$/.test(rootName(head) ?? '');
}

/** The name of an XML document's root element, in lower case and without its prefix. */
export function rootName(bytes: Buffer): string | undefined {
  // Without its zero bytes, markup in UTF-16 reads as ASCII.
  const head = bytes.toString('latin1', 0, WINDOW).replaceAll('\0', '');
  if (!/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*</.test(head)) return undefined;
  const markup = head.replace(/<!--.*?(-->|$)/gs, '');
  return /<(?:[\w.-]+:)?([a-z_][\w.-]*)[\s/>]/i.exec(markup)?.[1]?.toLowerCase();
}

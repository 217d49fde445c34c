// What the sources that are loaded on demand read: the registry must know that without loading them.
import { isMarkup } from '../media-type.js';

/** Not gzip, or every archive would be downloaded: `looksLikeSitemap` tells those by their first bytes. */
export function mayBeSitemap(mediaType: string): boolean {
  return mediaType === 'text/xml' || mediaType === 'application/xml';
}

export function mayBeFeed(mediaType: string): boolean {
  return /^(text|application)\/((x-)?(rss|rdf|atom|atomsvc)\+)?xml$/.test(mediaType);
}

export function mayHoldScript(mediaType: string): boolean {
  return isMarkup(mediaType) || isScriptOrJson(mediaType);
}

function isScriptOrJson(mediaType: string): boolean {
  return /[/+-](javascript|ecmascript|json|ndjson)$/.test(mediaType);
}

export function isText(mediaType: string): boolean {
  return /^text\/|[/+-](xml|yaml)$/.test(mediaType) || isScriptOrJson(mediaType);
}

export function isPlainText(mediaType: string): boolean {
  return mediaType === 'text/plain';
}

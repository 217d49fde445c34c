// What the sources that are loaded on demand read: the registry must know that without loading them.

/** Not gzip, or every archive would be downloaded: `looksLikeSitemap` tells those by their first bytes. */
export function mayBeSitemap(mediaType: string): boolean {
  return mediaType === 'text/xml' || mediaType === 'application/xml';
}

export function mayBeFeed(mediaType: string): boolean {
  return /^(text|application)\/((x-)?(rss|rdf|atom|atomsvc)\+)?xml$/.test(mediaType);
}

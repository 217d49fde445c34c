import type { Collector, Document, LinkOptions, LinkSource } from '../../src/discover/source.js';
import type { Failure } from '../../src/model/errors.js';

/** What `find` hands to a collector, as written. */
export function collected(find: (collect: Collector) => void) {
  const links: (LinkOptions & { href: string })[] = [];
  const emails: string[] = [];
  const errors: Failure[] = [];
  find({
    link: (href, options) => links.push({ href, ...options }),
    email: (address) => emails.push(address),
    error: (failure) => errors.push(failure),
  });
  return { links, hrefs: links.map((link) => link.href), emails, errors };
}

/** What one source finds in a body that is served as `mediaType`. */
export function foundBy(source: LinkSource, mediaType: string, content: string | Buffer, at = 'http://site.test/') {
  const url = new URL(at);
  const body = Buffer.from(content);
  const document: Document = { url, base: url, headers: {}, mediaType, body, charset: 'utf-8', text: body.toString() };
  const found = collected((collect) => source.reads?.(mediaType) && source.find(document, collect));
  return { ...found, urls: found.links.map((link) => URL.parse(link.href, link.base ?? url)?.href) };
}

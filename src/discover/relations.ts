import type { LinkKind } from '../model/link.js';

/** These name a host to get ready for, and not a resource. */
const HINT = /^(?:preconnect|dns-prefetch)$/;
const ASSET = /^(?:stylesheet|manifest|(?:module)?preload|apple-touch-.*|(?:.*-)?icon)$/;

/** What a `<link>` or a Link header with this `rel` leads to; undefined when it is no link. */
export function kindOfRelation(rel: string): LinkKind | undefined {
  const relations = rel.toLowerCase().trim().split(/\s+/);
  if (relations.every((relation) => HINT.test(relation))) return undefined;
  if (relations.some((relation) => ASSET.test(relation))) return 'asset';
  return relations.includes('sitemap') ? 'sitemap' : 'page';
}

export function isNofollow(rel: string): boolean {
  return /(?:^|[\s,])nofollow(?:[\s,]|$)/i.test(rel);
}

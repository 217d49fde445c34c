import type { Visit } from '../reference.js';
import type { Collector } from '../source.js';
import type { Frame } from './frames.js';
import { linkText } from './link-text.js';

/** Hands a frame's references to a collector. */
export function collectFrom({ markup, base, toPage }: Frame, collect: Collector): Visit {
  if (!collect.positions) return ({ href, kind, nofollow }) => collect.link(href, { kind, nofollow, base });
  return ({ href, kind, nofollow, offset, tag }) =>
    collect.link(href, { kind, nofollow, base, offset: toPage(offset), text: tag && linkText(markup, tag) });
}

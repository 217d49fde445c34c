import { isMarkup, isMarkupOrCss } from '../media-type.js';
import type { DiscoveryOptions, LinkSource } from '../source.js';
import { cssSource } from './css.js';
import { headerSource } from './header.js';
import { htmlSource } from './html.js';

/** What must be known of a built-in source before its code is loaded. */
export interface SourceEntry {
  name: string;
  /** A source outside `default` is on when it is named, or with `all`. */
  group: 'default' | 'speculative' | 'forms';
  /** Absent for a source that reads headers. */
  reads?: ((mediaType: string) => boolean) | undefined;
  /** Called for the first document that the source reads. */
  load(options: DiscoveryOptions): Promise<LinkSource>;
}

export const BUILT_IN_SOURCES: readonly SourceEntry[] = [
  { name: 'html', group: 'default', reads: isMarkup, load: async () => htmlSource },
  { name: 'css', group: 'default', reads: isMarkupOrCss, load: async () => cssSource },
  { name: 'header', group: 'default', load: async () => headerSource },
  {
    name: 'comment',
    group: 'speculative',
    reads: isMarkup,
    load: async () => (await import('./comment.js')).commentSource,
  },
  { name: 'rare', group: 'speculative', reads: isMarkup, load: async () => (await import('./rare.js')).rareSource },
];

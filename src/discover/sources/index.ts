import { isMarkup } from '../media-type.js';
import type { LinkSource } from '../source.js';
import { htmlSource } from './html.js';

/** What must be known of a built-in source before its code is loaded. */
export interface SourceEntry {
  name: string;
  /** A source outside `default` is on when it is named, or with `all`. */
  group: 'default' | 'speculative' | 'forms';
  /** Absent for a source that reads headers. */
  reads?: ((mediaType: string) => boolean) | undefined;
  /** Called for the first document that the source reads. */
  load(): Promise<LinkSource>;
}

export const BUILT_IN_SOURCES: readonly SourceEntry[] = [
  { name: 'html', group: 'default', reads: isMarkup, load: async () => htmlSource },
];

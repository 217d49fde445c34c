import type { FormSettings } from '../config/sections/discovery.js';
import type { Failure } from '../model/errors.js';
import type { Link, MalformedLink } from '../model/link.js';
import type { PageContent } from '../model/page.js';
import type * as model from '../model/source.js';
import type { Markup } from './html/markup.js';
import type { TextSummary } from './html/visible-text.js';

export type { Collector, LinkOptions } from '../model/source.js';

/** What any source sees, and the scan that the built-in ones share. */
export interface Document extends model.Document {
  /** The tags of an HTML or SVG body that bear on links, scanned once for all sources. Empty for other types. */
  readonly markup: Markup;
  /** What that scan has learnt of an HTML body's text. */
  readonly textSummary?: TextSummary | undefined;
}

export type LinkSource = model.LinkSource<Document>;

export interface Findings {
  links: Link[];
  emails: string[];
  malformed: MalformedLink[];
  /** The ids and anchor names of an HTML page, when positions are asked for. */
  anchors?: string[] | undefined;
  /** Absent for what is not HTML. */
  facts?: PageContent | undefined;
  /** The CRC-32 of the body, which is worked out on the scanning thread while that has the bytes at hand. */
  checksum?: number | undefined;
  /** The first thing that went wrong, if anything did. */
  error?: Failure | undefined;
}

export interface DiscoveryOptions {
  /** Names of built-in sources, the groups `default` and `all`, and users' own sources. */
  sources: (string | LinkSource)[];
  forms: FormSettings;
  /** Gives every occurrence of a link, with its fragment, line, column and text, and a page's anchors. */
  positions: boolean;
  /** A document with more links than this gets the error `too-many-links`. */
  maxLinks: number;
}

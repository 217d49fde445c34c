import { SHORTLINK_TEXT } from '../../discover/relations.js';
import { partiality } from '../../model/partial-run.js';
import type { Found, LinkSet, RunView } from '../../model/stored.js';
import { isLoopback } from '../../model/url.js';
import { type Findings, type Referrer, referrerOf, type WarningKind } from './finding.js';
import type { Target } from './targets.js';

const IDS_PER_BLOCK = 1 << 16;

/** A set of resource ids, at a byte each. */
class IdSet {
  readonly #blocks = new Map<number, Uint8Array>();

  add(id: number): void {
    const number = Math.floor(id / IDS_PER_BLOCK);
    const block = this.#blocks.get(number) ?? new Uint8Array(IDS_PER_BLOCK);
    block[id % IDS_PER_BLOCK] = 1;
    this.#blocks.set(number, block);
  }

  has(id: number): boolean {
    return this.#blocks.get(Math.floor(id / IDS_PER_BLOCK))?.[id % IDS_PER_BLOCK] === 1;
  }
}

/** Finds what works, but deserves a look. */
export class Warnings {
  readonly #findings: Findings;
  readonly #softPages: ReadonlyMap<number, string>;
  readonly #reached = new IdSet();
  /** Pages in sitemaps that no link had reached by then. */
  readonly #listed = new Map<number, [Target, Referrer]>();

  /** `softPages` has the heading of each page that says it is missing, by id. */
  constructor(findings: Findings, softPages: ReadonlyMap<number, string>) {
    this.#findings = findings;
    this.#softPages = softPages;
  }

  reached({ endId }: Target): void {
    if (this.#reached.has(endId)) return;
    this.#reached.add(endId);
    this.#listed.delete(endId);
  }

  linked(set: Found<LinkSet>, index: number, target: Target): void {
    const { page, pageId, source, kind } = set;
    const { url, endId, moved, verdict } = target;
    if (source !== 'sitemap') {
      if (endId !== pageId) this.reached(target);
    } else if (kind === 'page' && verdict.kind === 'good' && !this.#reached.has(endId)) {
      this.#listed.set(endId, [target, referrerOf(set, index)]);
    }
    // Browsers trust loopback addresses without TLS (Mixed Content, 4.4).
    const isMixed = kind === 'asset' && source !== 'sitemap' && url.startsWith('http:') && page.startsWith('https:');
    if (isMixed && !isLoopback(new URL(url))) {
      this.#add('insecure-asset', target, 'An https page loads it over http.', referrerOf(set, index));
    }
    if ('error' in verdict) return;
    if (moved && referrerOf(set, index).text !== SHORTLINK_TEXT) {
      this.#add(
        'permanent-redirect',
        { ...target, status: moved.status },
        `It has moved to ${moved.to}`,
        referrerOf(set, index),
      );
    }
    const heading = this.#softPages.get(endId);
    // Like a real 404 page, one that says it is missing offers links that nobody wrote.
    if (heading && !this.#softPages.has(pageId))
      this.#add('soft-404', target, `It answers ${target.status}, but says "${heading}".`, referrerOf(set, index));
  }

  async addOrphans(view: RunView): Promise<void> {
    // The pages that a partial run left out may hold the links.
    if (partiality(await view.run())) return;
    for (const [target, sitemap] of this.#listed.values()) {
      this.#add('orphan', target, 'It is in the sitemap, but no page links to it.', sitemap);
    }
  }

  #add(kind: WarningKind, { url, status, redirect }: Target, message: string, referrer: Referrer): void {
    this.#findings.add({ url, kind, status, error: { code: kind, message }, redirect }, referrer);
  }
}

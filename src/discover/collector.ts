import { DraglineError, type Failure } from '../model/errors.js';
import type { Link, MalformedLink, Position } from '../model/link.js';
import { detach, plural } from '../util/text.js';
import { seek } from './html/bytes.js';
import { anchorText } from './html/link-text.js';
import type { TakePlainLink } from './html/references.js';
import { mailtoAddresses } from './mailto.js';
import { asksNofollow } from './nofollow.js';
import { locate } from './positions.js';
import { fragmentOf, type Resolve, type Resolver, type Target } from './resolver.js';
import type { Collector, DiscoveryOptions, Document, Findings, LinkOptions, LinkSource } from './source.js';
import { urlBudget } from './url-budget.js';

const NO_OPTIONS: LinkOptions = {};
const HASH_SIGN = 0x23;
const LONGEST_MALFORMED = 2048;

/** Gathers one document's findings from one source after another. */
export class LinkCollector implements Collector {
  readonly positions: boolean;
  readonly #document: Document;
  readonly #resolver: Resolver;
  readonly #maxLinks: number;
  readonly #nofollow: boolean;
  readonly #links: Link[] = [];
  readonly #malformed: MalformedLink[] = [];
  readonly #emails = new Set<string>();
  /** What awaits a line and column, and its byte offset. */
  readonly #placed: Partial<Position>[] = [];
  readonly #offsets: number[] = [];
  readonly #spend = urlBudget();
  #error: Failure | undefined;
  #source = '';
  #speculative = false;
  #base: URL | undefined;
  #resolve: Resolve | undefined;

  constructor(document: Document, resolver: Resolver, { positions, maxLinks }: DiscoveryOptions) {
    this.positions = positions;
    this.#document = document;
    this.#resolver = resolver;
    this.#maxLinks = maxLinks;
    this.#nofollow = asksNofollow(document);
  }

  /** Throws what the source throws, and stops it at the limit on links. */
  run(source: LinkSource): void {
    this.#source = source.name;
    this.#speculative = source.speculative === true;
    source.find(this.#document, this);
  }

  link(href: string, options = NO_OPTIONS): void {
    const base = options.base ?? this.#document.base;
    if (!this.positions && href.startsWith('#') && base === this.#document.url && !options.method) return;
    const target = this.#resolveAgainst(base)(href);
    if (target === undefined) this.#addMalformed(href, options);
    else if (target.type === 'link') this.#addLink(target, href, options);
    else if (target.type === 'mail') for (const address of mailtoAddresses(target.url)) this.email(address);
  }

  /**
   * Takes a plain link of the document as `link` would. An href that has been resolved before,
   * as nine in ten have on most sites, is not even made a string.
   */
  readonly takePlainLink: TakePlainLink = (start, end, tagEnd) => {
    const { base, url, markup } = this.#document;
    if (!this.positions && markup.bytes[start] === HASH_SIGN && start < end && base === url) return true;
    const pathEnd = seek(markup.view, HASH_SIGN, start, end);
    const target = this.#resolveAgainst(base).known(markup.view, start, pathEnd);
    const text = this.positions ? anchorText(markup, tagEnd) : '';
    if (target?.type !== 'link') this.link(markup.value({ start, end }), { offset: start, text });
    else if (!this.positions) this.#add({ url: target.url, source: this.#source, kind: 'page' }, target);
    else this.#addPlaced(target, text, start, pathEnd < end ? markup.slice({ start: pathEnd, end }) : '');
    return true;
  };

  email(address: string): void {
    if (this.#emails.has(address)) return;
    this.#checkRoom();
    this.#emails.add(detach(address));
  }

  error(failure: Failure): void {
    this.#error ??= failure;
  }

  finish(): Findings {
    if (this.#placed.length > 0) locate(this.#placed, this.#offsets, this.#document.markup);
    return { links: this.#links, emails: [...this.#emails], malformed: this.#malformed, error: this.#error };
  }

  #resolveAgainst(base: URL): Resolve {
    if (base !== this.#base || this.#resolve === undefined) {
      this.#base = base;
      this.#resolve = this.#resolver(base, this.#document.markup.codec.encodeQuery);
    }
    return this.#resolve;
  }

  #addLink(target: Target, href: string, options: LinkOptions): void {
    const link: Link = { url: target.url, source: this.#source, kind: options.kind ?? 'page' };
    // A site asks before a link to another one too, only to say that the visitor is leaving.
    if (options.action && target.url.startsWith(`${this.#document.url.origin}/`))
      Object.assign(link, { kind: 'action', source: `${this.#source}:${options.action}` });
    if (options.guess ?? this.#speculative) link.guess = true;
    if (options.nofollow) link.nofollow = true;
    if (options.method !== undefined) link.method = options.method;
    if (options.body !== undefined) link.body = detach(options.body);
    if (options.bodyType !== undefined) link.bodyType = options.bodyType;
    this.#add(link, target);
    if (!this.positions) return;
    const fragment = fragmentOf(href);
    if (fragment !== undefined) link.fragment = detach(fragment);
    this.#place(link, options);
  }

  #addPlaced(target: Target, text: string, offset: number, hash: string): void {
    const fragment = fragmentOf(hash);
    // All at once, since an object that grows is copied.
    // biome-ignore format: one shape
    const link: Link = {
      url: target.url, source: this.#source, kind: 'page',
      fragment: fragment && detach(fragment), text: detach(text) || undefined, line: 0, column: 0,
    };
    this.#add(link, target);
    this.#placed.push(link);
    this.#offsets.push(offset);
  }

  #add(link: Link, target: Target): void {
    this.#spend(target.url);
    const links = this.#links;
    if (this.#nofollow) link.nofollow = true;
    if (!this.positions && target.slot < links.length && isRepeat(link, links[target.slot] as Link)) return;
    this.#checkRoom();
    target.slot = links.length;
    links.push(link);
  }

  #addMalformed(href: string, options: LinkOptions): void {
    if (options.guess ?? this.#speculative) return;
    this.#checkRoom();
    const malformed = { href: detach(href.slice(0, LONGEST_MALFORMED)), source: this.#source };
    this.#malformed.push(malformed);
    if (this.positions) this.#place(malformed, options);
  }

  #place(item: Link | MalformedLink, { text, offset }: LinkOptions): void {
    if (text) item.text = detach(text);
    if (offset === undefined) return;
    this.#placed.push(item);
    this.#offsets.push(offset);
  }

  #checkRoom(): void {
    if (this.#links.length + this.#malformed.length + this.#emails.size < this.#maxLinks) return;
    throw new DraglineError('too-many-links', `The document has more than ${plural(this.#maxLinks, 'link')}.`, {
      hint: 'The first ones were kept; raise the limit on links to read the rest.',
    });
  }
}

function isRepeat(link: Link, earlier: Link): boolean {
  return (
    link.url === earlier.url &&
    link.source === earlier.source &&
    link.kind === earlier.kind &&
    link.guess === earlier.guess &&
    link.nofollow === earlier.nofollow &&
    link.method === earlier.method &&
    link.body === earlier.body &&
    link.bodyType === earlier.bodyType
  );
}

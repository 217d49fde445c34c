import { crc32 } from 'node:zlib';
import { VOID } from './foreign.js';
import { findName, nameTable, spells } from './names.js';
import { rawTextEnd } from './raw-text.js';
import type { Attribute, Range, Tag } from './tag.js';
import { type Mark, TextBuffer } from './text-buffer.js';

const HEADINGS = ['h1', 'h2', 'h3', 'h4', 'h5', 'h6'];
/** Elements that browsers set apart from the text around them (HTML, 15.3). */
export const BLOCKS = [
  ...HEADINGS,
  ...`address article aside blockquote br button caption center dd details dialog dir div dl dt fieldset figcaption
    figure footer form header hgroup hr legend li listing main menu nav ol optgroup option p plaintext pre search section
    select summary table td th tr ul xmp`.split(/\s+/),
];
/** Elements whose content is no part of the text. Those of raw text matter in SVG and XHTML, where they hold markup. */
export const UNSHOWN = 'template script style title desc metadata textarea iframe noembed noframes'.split(' ');
/** The scanner reports these tags even if they have no attribute that it keeps. */
export const TEXT_SWITCHES = [...UNSHOWN, 'noscript', 'h1'];

/**
 * Every tag is asked whether it is a block, so names are told apart by their length and three letters, with no branch.
 * That is exact for HTML's own elements. A custom one that passes for a block only parts two words.
 */
export const signatureOf = (name: Uint8Array, from: number, to: number): number =>
  (((to - from) & 15) << 15) |
  (((name[from] as number) & 31) << 10) |
  (((name[(from + to) >> 1] as number) & 31) << 5) |
  ((name[to - 1] as number) & 31);
export const SIGNATURES = 1 << 19;
const IS_BLOCK = new Uint8Array(SIGNATURES);
for (const name of BLOCKS) IS_BLOCK[signatureOf(Buffer.from(name), 0, name.length)] = 1;
const HEADING_NAMES = nameTable(HEADINGS);
const NOT_DISPLAYED = /(?:^|;)\s*(?:display\s*:\s*none|visibility\s*:\s*hidden)/i;
/** Up to this, a hidden element holds a token or a status line. With more it is a tab or a panel, which readers open. */
const MOST_HIDDEN_WORDS = 20;

interface HiddenElement extends Mark {
  name: string;
  start: number;
  /** Elements of its name that are open, itself among them. */
  depth: number;
  isUnshown: boolean;
}

/** What the scan has learnt of a page's text. */
export interface TextSummary {
  words: number;
  hash: number;
  h1: string | undefined;
  /** The content of the `<title>`. */
  title: Range | undefined;
  /** The `<template>` elements, whose tags are not the page's. */
  templates: Range[];
}

/**
 * Follows a scan, and keeps the text that a reader sees. With no tree, an element ends at the end tag that matches it.
 * One that is hidden and never closed therefore hides nothing, which errs towards noticing a change.
 */
export class VisibleText {
  readonly buffer: TextBuffer;
  readonly #bytes: Buffer;
  readonly #xml: boolean;
  readonly #hidden: HiddenElement[] = [];
  readonly #templates: Range[] = [];
  #openTemplates = 0;
  #title: Range | undefined;
  #h1: string | undefined;
  /** Where the text of the first `<h1>` starts, while that is open. */
  #h1From = -1;

  constructor(bytes: Buffer, xml = false) {
    this.#bytes = bytes;
    this.#xml = xml;
    this.buffer = new TextBuffer(bytes);
    // A byte-order mark is no text.
    this.start = spells(bytes, 0, '\xef\xbb\xbf') ? 3 : 0;
  }

  /** The offset at which the scan begins. */
  readonly start: number;

  /**
   * The length of the names whose tags may end the heading or the hidden element that is open; 0 if there is neither,
   * and undefined if there are both. To any other tag, `tag` does nothing but end a word at a block.
   */
  get watchedLength(): number | undefined {
    const hidden = this.#hidden.at(-1)?.name.length;
    if (this.#h1From === -1) return hidden ?? 0;
    return hidden === undefined ? 'h1'.length : undefined;
  }

  /** Hears of every start and end tag, by the offsets of its name. */
  tag(from: number, to: number, closing: boolean): void {
    const bytes = this.#bytes;
    if (this.#h1From !== -1 && findName(HEADING_NAMES, bytes, from, to)) this.#closeH1();
    if (this.#hidden.length > 0) this.#countNesting(from, to, closing);
    this.buffer.endWordIf(IS_BLOCK[signatureOf(bytes, from, to)] as number);
  }

  /** Then hears of the start tags that are among `TEXT_SWITCHES`, or have an attribute that may hide them. */
  open({ name, start, end, attributes, foreign }: Tag, selfClosing: boolean): void {
    if (foreign && selfClosing) return;
    if (this.#openTemplates === 0) {
      if (name === 'h1' && this.#h1 === undefined) this.#h1From = this.buffer.mark.length;
      if (name === 'title' && (this.#xml || !foreign)) this.#title ??= this.#contentOf(name, end);
    }
    const isUnshown = UNSHOWN.includes(name);
    if (isUnshown || name === 'noscript' || (attributes.some(this.#hides) && !VOID.has(name))) {
      this.#hidden.push({ name, start, depth: 1, isUnshown, ...this.buffer.mark });
      if (name === 'template') this.#openTemplates++;
    }
    if (!foreign && (name === 'xmp' || name === 'plaintext'))
      this.buffer.copyLiteral(end, this.#contentOf(name, end).end);
  }

  summary(): TextSummary {
    if (this.#h1From !== -1) this.#closeH1();
    const { buffer } = this;
    const hash = crc32(buffer.bytes());
    return { words: buffer.words, hash, h1: this.#h1, title: this.#title, templates: this.#templates };
  }

  #contentOf(name: string, start: number): Range {
    return { start, end: rawTextEnd(this.#bytes, start, name) };
  }

  readonly #hides = ({ name, start, end }: Attribute): boolean => {
    if (name === 'hidden') return !spells(this.#bytes, start, 'until-found');
    return name === 'style' && NOT_DISPLAYED.test(this.#bytes.toString('latin1', start, end));
  };

  #closeH1(): void {
    this.#h1 = this.buffer.bytes(this.#h1From).toString();
    this.#h1From = -1;
  }

  #countNesting(from: number, to: number, closing: boolean): void {
    const element = this.#hidden.at(-1) as HiddenElement;
    if (element.name.length !== to - from || !spells(this.#bytes, from, element.name)) return;
    // A nested one that is unshown by its name gets an entry of its own.
    if (!closing && (element.isUnshown || element.name === 'noscript')) return;
    element.depth += closing ? -1 : 1;
    if (element.depth > 0) return;
    this.#hidden.pop();
    const outer = this.#hidden.at(-1);
    if (outer?.name === element.name && outer.depth > 1) outer.depth--;
    if (element.name === 'template' && --this.#openTemplates === 0)
      this.#templates.push({ start: element.start, end: to });
    if (!element.isUnshown && this.buffer.mark.words - element.words > MOST_HIDDEN_WORDS) return;
    if (this.#h1From > element.length) this.#closeH1();
    this.buffer.truncate(element);
  }
}

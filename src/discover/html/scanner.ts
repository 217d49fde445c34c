import { seek, viewOf } from './bytes.js';
import { ForeignContent, STEERING_ATTRIBUTES } from './foreign.js';
import { findName, type NameTable, nameTable, readName, spells } from './names.js';
import { commentEnd, RAW_TEXT, rawTextEnd } from './raw-text.js';
import { Skimmer } from './skimmer.js';
import type { Attribute, Range, Tag } from './tag.js';
import { TEXT_SWITCHES, type VisibleText } from './visible-text.js';

export type { Attribute, Range, Tag };

export interface Scan {
  tags: Tag[];
  /** The tags `<a href>` that skimming has kept out of `tags`: the start and end of each, and then of its value. */
  plainLinks: number[];
  /** The content of each `<style>`. In a foreign one, character references count, unless it is a CDATA section. */
  styles: (Range & { escaped: boolean })[];
  /** Each from just past its `<!--` up to its `>`. */
  comments: Range[];
  doctype: Range | undefined;
}

export interface ScanOptions {
  /** Keeps these attributes alone, and only the tags that have one. Without it, everything is kept. */
  wanted?: NameTable | undefined;
  /** With `wanted`, has WebAssembly pass over what is ordinary. Plain links are then numbers, and not objects. */
  skims?: boolean;
  /** XHTML or SVG: no element holds raw text. */
  xml?: boolean;
  /** Is given what stands between the tags, which is otherwise skipped. */
  text?: VisibleText | undefined;
}

const BANG = 0x21;
const DOUBLE_QUOTE = 0x22;
const SINGLE_QUOTE = 0x27;
const SLASH = 0x2f;
const LESS_THAN = 0x3c;
const EQUALS = 0x3d;
const GREATER_THAN = 0x3e;
const QUESTION = 0x3f;

const SPACE = 1;
const ENDS_VALUE = 2;
const ENDS_TAG_NAME = 4;
const ENDS_ATTRIBUTE_NAME = 8;
const LETTER = 16;
const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  return (
    (/[\t\n\f\r ]/.test(character) ? SPACE : 0) |
    (/[\t\n\f\r >]/.test(character) ? ENDS_VALUE : 0) |
    (/[\t\n\f\r >/]/.test(character) ? ENDS_TAG_NAME : 0) |
    (/[\t\n\f\r >/=]/.test(character) ? ENDS_ATTRIBUTE_NAME : 0) |
    (/[A-Za-z]/.test(character) ? LETTER : 0)
  );
});

/** Tags that change how the bytes after them are read. */
const SWITCHES = nameTable([...RAW_TEXT, ...TEXT_SWITCHES, 'svg', 'math']);
const STEERING = nameTable(STEERING_ATTRIBUTES);
/** Spares the commonest tags a new string each. */
const COMMON = nameTable('a div h1 h2 h3 h4 img li link meta p script section source span td th tr ul'.split(' '));

const mayHide = ({ name }: Attribute): boolean => name === 'style' || name === 'hidden';

function is(kind: number, byte: number | undefined): boolean {
  return ((CLASSES[byte as number] as number) & kind) !== 0;
}

/**
 * Finds start tags as the HTML tokenizer does (HTML, 13.2.5), in any encoding that keeps ASCII's punctuation.
 * It builds no tree and makes no string for what is not wanted. The tests hold it equal to parse5.
 */
export function scanHtml(bytes: Buffer, options: ScanOptions = {}): Scan {
  const scanner = new Scanner(bytes, options);
  scanner.run();
  return scanner.scan;
}

/** The tag that stands at an index of `Scan.plainLinks`. */
export function plainLinkAt({ plainLinks }: Scan, index: number): Tag {
  const at = (field: number): number => plainLinks[index + field] as number;
  return {
    name: 'a',
    start: at(0),
    end: at(1),
    attributes: [{ name: 'href', start: at(2), end: at(3) }],
    foreign: false,
  };
}

const skimmers = new Map<NameTable, Skimmer | undefined>();

function skimmerFor(wanted: NameTable): Skimmer | undefined {
  if (!skimmers.has(wanted)) skimmers.set(wanted, Skimmer.create(SWITCHES, wanted));
  return skimmers.get(wanted);
}

class Scanner {
  readonly scan: Scan = { tags: [], plainLinks: [], styles: [], comments: [], doctype: undefined };
  readonly #bytes: Buffer;
  readonly #view: DataView;
  readonly #wanted: NameTable | undefined;
  readonly #xml: boolean;
  readonly #text: VisibleText | undefined;
  readonly #skimmer: Skimmer | undefined;
  #foreign: ForeignContent | undefined;
  /** These two describe the tag last read. */
  #attributes: Attribute[] | undefined;
  #selfClosing = false;

  constructor(bytes: Buffer, { wanted, xml = false, text, skims }: ScanOptions) {
    this.#bytes = bytes;
    this.#view = viewOf(bytes);
    this.#wanted = wanted;
    this.#xml = xml;
    this.#text = text;
    this.#skimmer = skims && wanted && !xml ? skimmerFor(wanted) : undefined;
    this.#skimmer?.reset();
  }

  run(): void {
    const bytes = this.#bytes;
    const last = bytes.length - 1;
    const view = this.#view;
    const text = this.#text;
    let at = text?.start ?? 0;
    while (at <= last) {
      if (this.#skimmer && !this.#foreign?.isOpen) at = this.#skimmer.skim(bytes, at, text, this.scan.plainLinks);
      if (at > last) return;
      if (bytes[at] !== LESS_THAN) at = text ? text.buffer.copy(at) : seek(view, LESS_THAN, at, last + 1);
      const start = at++;
      if (start > last) return;
      const closing = bytes[at] === SLASH && at < last;
      if (closing) at++;
      // In XML, `<?xml-stylesheet href="..."?>` is read as a tag.
      if (!is(LETTER, bytes[at]) && !(this.#xml && bytes[at] === QUESTION)) {
        if (closing || bytes[at] === BANG || bytes[at] === QUESTION) at = this.#declaration(start);
        else text?.buffer.copyLiteral(start, at);
        continue;
      }
      while (at < last && !is(ENDS_TAG_NAME, bytes[at])) at++;
      const nameEnd = at;
      this.#attributes = undefined;
      this.#selfClosing = false;
      at = bytes[at] === GREATER_THAN ? at + 1 : this.#readAttributes(at);
      if (at === -1) return;
      text?.tag(closing ? start + 2 : start + 1, nameEnd, closing);
      if (closing) {
        if (this.#foreign?.isOpen) this.#foreign.end(readName(bytes, start + 2, nameEnd));
        continue;
      }
      const special = findName(SWITCHES, bytes, start + 1, nameEnd);
      if (special !== undefined || this.#attributes !== undefined || this.#foreign?.isOpen || !this.#wanted) {
        at = this.#startTag(start, nameEnd, at, special);
      }
    }
  }

  /** Gives the offset past the tag's `>`, or -1 if the input ends first, which drops the tag. */
  #readAttributes(from: number, wanted = this.#wanted): number {
    const bytes = this.#bytes;
    const length = bytes.length;
    let at = from;
    while (at < length) {
      const byte = bytes[at];
      if (byte === GREATER_THAN) return at + 1;
      const nameStart = at++;
      if (is(ENDS_TAG_NAME, byte)) {
        if (byte === SLASH) this.#selfClosing = bytes[at] === GREATER_THAN;
        continue;
      }
      while (at < length && !is(ENDS_ATTRIBUTE_NAME, bytes[at])) at++;
      const nameEnd = at;
      let start = at;
      let end = at;
      while (at < length && is(SPACE, bytes[at])) at++;
      if (at < length && bytes[at] === EQUALS) {
        at++;
        while (at < length && is(SPACE, bytes[at])) at++;
        const quote = bytes[at];
        if (quote === DOUBLE_QUOTE || quote === SINGLE_QUOTE) {
          start = ++at;
          end = seek(this.#view, quote, at, length);
          at = end + 1;
        } else {
          start = at;
          while (at < length && !is(ENDS_VALUE, bytes[at])) at++;
          end = at;
        }
      }
      const name = wanted ? findName(wanted, bytes, nameStart, nameEnd) : readName(bytes, nameStart, nameEnd);
      if (name !== undefined) this.#keep({ name, start, end });
    }
    return -1;
  }

  /** Of two attributes with one name, the first counts. */
  #keep(attribute: Attribute): void {
    if (this.#attributes === undefined) this.#attributes = [attribute];
    else if (!this.#attributes.some(({ name }) => name === attribute.name)) this.#attributes.push(attribute);
  }

  /** Gives the offset at which markup goes on. */
  #startTag(start: number, nameEnd: number, end: number, special: string | undefined): number {
    const bytes = this.#bytes;
    const name = special ?? findName(COMMON, bytes, start + 1, nameEnd) ?? readName(bytes, start + 1, nameEnd);
    const attributes = this.#attributes;
    const mayBeForeign = name === 'svg' || name === 'math' || this.#foreign?.isOpen === true;
    const foreign = this.#xml || (mayBeForeign && this.#openElement(name, nameEnd));
    const tag = { name, start, end, attributes: attributes ?? [], foreign };
    if (attributes || !this.#wanted) this.scan.tags.push(tag);
    if (special !== undefined || attributes?.some(mayHide)) this.#text?.open(tag, this.#selfClosing);
    if (special === undefined || !RAW_TEXT.includes(name)) return end;

    const { styles } = this.scan;
    if (name === 'style' && !(foreign && this.#selfClosing) && end > (styles.at(-1)?.end ?? 0)) {
      const contentEnd = rawTextEnd(bytes, end, name);
      const escaped = foreign && !bytes.subarray(end, contentEnd).includes('<![CDATA[');
      styles.push({ start: end, end: contentEnd, escaped });
    }
    return foreign ? end : rawTextEnd(bytes, end, name);
  }

  #openElement(name: string, nameEnd: number): boolean {
    const attribute = (wanted: string): string | undefined => {
      this.#attributes = undefined as Attribute[] | undefined;
      this.#readAttributes(nameEnd, STEERING);
      const found = this.#attributes?.find((it) => it.name === wanted);
      return found && this.#bytes.toString('latin1', found.start, found.end);
    };
    this.#foreign ??= new ForeignContent();
    return this.#foreign.start({ name, selfClosing: this.#selfClosing, attribute });
  }

  /** Passes a comment, a DOCTYPE, a CDATA section or a bogus comment, and gives the offset after it. */
  #declaration(start: number): number {
    const bytes = this.#bytes;
    if (spells(bytes, start, '<!--')) {
      const end = commentEnd(bytes, start + 4);
      this.scan.comments.push({ start: start + 4, end });
      return end + 1;
    }
    const cdata =
      (this.#xml || this.#foreign?.allowsCdata) && bytes.toString('latin1', start, start + 9) === '<![CDATA[';
    const end = cdata ? bytes.indexOf(']]>', start + 9) : bytes.indexOf(GREATER_THAN, start);
    if (end === -1) return bytes.length;
    if (cdata) this.#text?.buffer.copyLiteral(start + 9, end);
    if (spells(bytes, start, '<!doctype')) this.scan.doctype ??= { start, end };
    return end + (cdata ? 3 : 1);
  }
}

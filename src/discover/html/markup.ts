import { type Codec, UTF8 } from '../codec.js';
import { type Excerpt, type References, readExcerpt } from '../excerpt.js';
import { FOR_LINKS } from './attributes.js';
import { viewOf } from './bytes.js';
import { type Range, type Scan, scanHtml, type Tag } from './scanner.js';

const NOT_LITERAL = /[\0\r&\x80-\xff]/;
/** Every link is parsed together with the base, so this bounds the work per link. */
const LONGEST_BASE = 8192;

/** A scanned page, and the way to read its values. */
export class Markup {
  readonly bytes: Buffer;
  readonly view: DataView;
  readonly scan: Scan;
  readonly codec: Codec;
  #latin1: string | undefined;

  constructor(bytes: Buffer, codec: Codec, scan: Scan = scanHtml(bytes, { wanted: FOR_LINKS })) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
    this.codec = codec;
    this.scan = scan;
  }

  /** For markup that is written inside other markup. */
  static of(html: string): Markup {
    return new Markup(Buffer.from(html), UTF8);
  }

  excerpt(range: Range, references: References = 'attribute'): Excerpt {
    return readExcerpt(this.bytes, range, this.codec, references);
  }

  value(range: Range, references: References = 'attribute'): string {
    const raw = this.bytes.toString('latin1', range.start, range.end);
    return NOT_LITERAL.test(raw) ? this.excerpt(range, references).text : raw;
  }

  /** The page, a character for each byte. */
  get latin1(): string {
    this.#latin1 ??= this.bytes.toString('latin1');
    return this.#latin1;
  }

  /** As `value`, and several times as fast for many values of a page, but the result may keep the whole page alive. */
  slice(range: Range, references: References = 'attribute'): string {
    const raw = this.latin1.slice(range.start, range.end);
    return NOT_LITERAL.test(raw) ? this.excerpt(range, references).text : raw;
  }

  attribute(tag: Tag, name: string): string | undefined {
    const range = attributeOf(tag, name);
    return range && this.value(range);
  }

  /** An attribute whose letter case and outer white space mean nothing; empty when absent. */
  keyword(tag: Tag, name: string): string {
    return this.attribute(tag, name)?.trim().toLowerCase() ?? '';
  }

  /** The `href` of the first `<base>` that has one. */
  get baseHref(): Range | undefined {
    const tag = this.scan.tags.find((tag) => tag.name === 'base' && attributeOf(tag, 'href'));
    return tag && attributeOf(tag, 'href');
  }

  /** HTML, 4.2.3: a `<base>` that is malformed, `data:` or `javascript:` leaves the fallback in force. */
  base(fallback: URL): URL {
    const { baseHref } = this;
    const url = baseHref && URL.parse(this.value(baseHref), fallback.href);
    return url && url.href.length <= LONGEST_BASE && !/^(?:data|javascript):/.test(url.protocol) ? url : fallback;
  }
}

export function attributeOf({ attributes }: Tag, name: string): Range | undefined {
  for (const attribute of attributes) if (attribute.name === name) return attribute;
  return undefined;
}

import { isAscii } from 'node:buffer';
import type { LinkKind } from '../model/link.js';
import { charsetLabels } from './charset-labels.js';
import { loadCodec } from './codec.js';
import { visitStylesheetUrls, visitStyleUrls } from './css/references.js';
import { type DocumentInput, openDocument } from './document.js';
import { URL_ATTRIBUTES } from './html/attributes.js';
import { type Frame, framesOf } from './html/frames.js';
import { Markup } from './html/markup.js';
import { nameTable } from './html/names.js';
import { visitAttributeUrls } from './html/references.js';
import { type Range, scanHtml, type Tag } from './html/scanner.js';
import type { Reference, Syntax } from './reference.js';
import { fragmentOf, type Resolver } from './resolver.js';
import type { Document } from './source.js';
import { urlBudget } from './url-budget.js';

/** A URL as it is written in a body. The range holds the URL with its fragment, and no quotes. */
export interface Span extends Range {
  syntax: Syntax;
  /** How many times its character references get decoded: 0 in a stylesheet, 1 in an attribute, 1 more per `srcdoc`. */
  htmlDepth: number;
}

export interface LinkSpan extends Span {
  /** Absolute, without its fragment. */
  url: string;
  fragment: string | undefined;
  kind: LinkKind;
  /** Where the names of its tag's `integrity` and `crossorigin` attributes start. Given with a tag's first link. */
  checks: number[] | undefined;
}

export interface Spans {
  /** The bytes that the ranges refer to: the body itself, unless it had to be recoded as UTF-8. */
  body: Buffer;
  /** In the order of the body; none overlaps another. */
  links: LinkSpan[];
  /** The value of `<base href>`, in the page and in each `srcdoc` that has one. */
  bases: Span[];
  /** The body's encoding, if it matters and the body does not state it. */
  unstatedCharset: string | undefined;
}

const CHECKS = ['integrity', 'crossorigin'];
const FOR_SPANS = nameTable([
  ...URL_ATTRIBUTES.keys(),
  ...CHECKS,
  ...['srcdoc', 'style', 'rel', 'content', 'http-equiv', 'charset'],
]);

/** Finds what the `html` and `css` sources find, with the place of each. One resolver serves many documents. */
export async function findSpans(input: DocumentInput, resolver: Resolver): Promise<Spans> {
  const document = await openDocument(input, FOR_SPANS);
  const links: LinkSpan[] = [];
  const bases: Span[] = [];
  const spend = urlBudget();
  for (const frame of framesOf(document)) {
    const { bytes, codec } = frame.markup;
    // An inline frame has been scanned for its links alone.
    if (frame.depth > 0) frame.markup = new Markup(bytes, codec, scanHtml(bytes, { wanted: FOR_SPANS }));
    const { markup, base, depth, toPage } = frame;
    const resolve = resolver(base, document.markup.codec.encodeQuery);
    let lastTag: Tag | undefined;
    const visit = (reference: Reference): void => {
      const { href, kind, syntax, offset, end, escaped, tag } = reference;
      const target = resolve(href);
      if (target?.type !== 'link' || isValueless(frame, reference)) return;
      spend(target.url);
      const htmlDepth = escaped ? depth + 1 : depth;
      links.push({
        url: target.url,
        fragment: fragmentOf(href),
        kind,
        start: toPage(offset),
        end: toPage(end),
        syntax,
        htmlDepth,
        checks: tag && tag !== lastTag && tag.name !== 'a' ? checksOf(frame, tag) : undefined,
      });
      lastTag = tag;
    };
    visitAttributeUrls(markup, visit);
    (document.mediaType === 'text/css' ? visitStylesheetUrls : visitStyleUrls)(markup, visit);
    const { baseHref } = markup;
    if (baseHref && baseHref.end > baseHref.start) {
      bases.push({ start: toPage(baseHref.start), end: toPage(baseHref.end), syntax: 'url', htmlDepth: depth + 1 });
    }
  }
  links.sort((a, b) => a.start - b.start);
  // Only markup inside an SVG `<style>` can be read twice, once as a tag and once as CSS.
  let reached = 0;
  const apart = links.filter(({ start, end }) => {
    if (start < reached) return false;
    reached = end;
    return true;
  });
  return { body: document.body, links: apart, bases, unstatedCharset: await unstatedCharset(document) };
}

function checksOf({ markup, toPage }: Frame, tag: Tag): number[] {
  return tag.attributes
    .filter(({ name }) => CHECKS.includes(name))
    .map(({ name, start }) => {
      const before = markup.bytes.toString('latin1', tag.start, start).toLowerCase();
      return toPage(tag.start + before.lastIndexOf(name));
    });
}

async function unstatedCharset({ body, mediaType, markup, charset }: Document): Promise<string | undefined> {
  const alone = { body, mediaType, headers: {}, scan: markup.scan };
  const [label] = charsetLabels(alone);
  const hasMark = label === 'utf-8' && body[0] === 0xef;
  if (hasMark || label?.toLowerCase() === charset || isAscii(body)) return undefined;
  // XML is in UTF-8 unless it says otherwise.
  if (label === undefined) return charset === 'utf-8' && mediaType.endsWith('+xml') ? undefined : charset;
  return (await loadCodec(alone)).charset === charset ? undefined : charset;
}

/** `<a href>` has no place where a value could be put. */
function isValueless({ markup }: Frame, { offset, end }: Reference): boolean {
  return offset === end && markup.bytes[offset - 1] !== 0x22 && markup.bytes[offset - 1] !== 0x27;
}

const UNSAFE_ANYWHERE = /[^!-~]+|["'<>`\\]/g;

/**
 * Writes a URL so that it can stand in place of a span. Whatever could end a quoted or bare value is percent-encoded,
 * so the result is ASCII, and right in any quoting and any encoding.
 */
export function escapeForSpan(url: string, { syntax, htmlDepth }: Span): string {
  let escaped = url.replace(UNSAFE_ANYWHERE, percentEncode);
  if (syntax === 'css-url') escaped = escaped.replace(/[()]/g, '\\$&');
  if (syntax === 'srcset') escaped = escaped.replace(/^,|,$/g, percentEncode);
  return escaped.replaceAll('&', `&${'amp;'.repeat(htmlDepth)}`);
}

function percentEncode(text: string): string {
  return Buffer.from(text).toString('hex').toUpperCase().replace(/../g, '%$&');
}

import { isAscii } from 'node:buffer';
import type { LinkKind } from '../model/link.js';
import { charsetLabels } from './charset-labels.js';
import { loadCodec } from './codec.js';
import { visitStylesheetUrls, visitStyleUrls } from './css/references.js';
import { type DocumentInput, openDocument } from './document.js';
import { LAZY_ATTRIBUTES, URL_ATTRIBUTES } from './html/attributes.js';
import { type Frame, framesOf } from './html/frames.js';
import { visitLazyUrls } from './html/lazy-references.js';
import { Markup } from './html/markup.js';
import { nameTable } from './html/names.js';
import { visitAttributeUrls } from './html/references.js';
import { type Attribute, type Range, scanHtml, type Tag } from './html/scanner.js';
import { isHtml } from './media-type.js';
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

export interface LinkSpan extends Span, Pick<Reference, 'href' | 'guess' | 'customProperty'> {
  /** Absolute, without its fragment. */
  url: string;
  fragment: string | undefined;
  kind: LinkKind;
  /** Where the names of its tag's `integrity` and `crossorigin` attributes start. Given with a tag's first link. */
  checks: number[] | undefined;
  /** The tag in whose attribute it is, unless that is in a `srcdoc`. */
  tag: Tag | undefined;
}

export interface Spans {
  document: Document;
  /** The bytes that the ranges refer to: the body itself, unless it had to be recoded as UTF-8. */
  body: Buffer;
  /** In the order of the body; none overlaps another. */
  links: LinkSpan[];
  /** The value of `<base href>`, in the page and in each `srcdoc` that has one. */
  bases: Span[];
  /** Where the name of each attribute starts that sets a content security policy, or CORS for a film's sources. */
  policies: number[];
  /** The body's encoding, if it matters and the body does not state it. */
  unstatedCharset: string | undefined;
}

const CHECKS = ['integrity', 'crossorigin'];
const FOR_SPANS = nameTable([
  ...URL_ATTRIBUTES.keys(),
  ...LAZY_ATTRIBUTES.keys(),
  ...CHECKS,
  ...['srcdoc', 'style', 'rel', 'content', 'http-equiv', 'charset', 'csp', 'sandbox'],
]);

/** Is offered the range of a plain `<a>`'s `href`. If it deals with that link, it gives the link's URL. */
export type TakeLink = (start: number, end: number) => string | undefined;

/**
 * Finds what the `html`, `css` and `lazy` sources find, with the place of each. One resolver serves many documents.
 * `takerFor` is asked for a page that has neither a `<base>` nor a `srcdoc`, and the links that it takes get no span.
 */
export async function findSpans(
  input: DocumentInput,
  resolver: Resolver,
  takerFor?: (document: Document) => TakeLink,
): Promise<Spans> {
  const document = await openDocument(input, FOR_SPANS);
  const links: LinkSpan[] = [];
  const bases: Span[] = [];
  const policies: number[] = [];
  const spend = urlBudget();
  const frames = framesOf(document);
  const isSimple = frames.length === 1 && !document.markup.baseHref;
  const take = isSimple ? takerFor?.(document) : undefined;
  const takePlainLink = (start: number, end: number): boolean => {
    const url = take?.(start, end);
    if (url !== undefined) spend(url);
    return url !== undefined;
  };
  for (const frame of frames) {
    const { bytes, codec } = frame.markup;
    // An inline frame has been scanned for its links alone.
    if (frame.depth > 0) frame.markup = new Markup(bytes, codec, scanHtml(bytes, { wanted: FOR_SPANS }));
    const { markup, base, depth, toPage } = frame;
    const resolve = resolver(base, document.markup.codec.encodeQuery);
    let lastTag: Tag | undefined;
    const visit = (reference: Reference): void => {
      const { href, kind, syntax, offset, end, escaped, tag, guess, customProperty } = reference;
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
        tag: depth === 0 ? tag : undefined,
        href,
        guess,
        customProperty,
      });
      lastTag = tag;
    };
    visitAttributeUrls(markup, visit, takePlainLink);
    (document.mediaType === 'text/css' ? visitStylesheetUrls : visitStyleUrls)(markup, visit);
    if (isHtml(document.mediaType)) visitLazyUrls(markup, visit);
    for (const tag of markup.scan.tags) {
      const policy = tag.name !== 'a' && policyOf(markup, tag);
      if (policy) policies.push(toPage(nameStartOf(bytes, tag, policy)));
    }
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
  return {
    document,
    body: document.body,
    links: apart,
    bases,
    policies,
    unstatedCharset: await unstatedCharset(document),
  };
}

function checksOf({ markup, toPage }: Frame, tag: Tag): number[] {
  return tag.attributes
    .filter(({ name }) => CHECKS.includes(name))
    .map((attribute) => toPage(nameStartOf(markup.bytes, tag, attribute)));
}

export function nameStartOf(bytes: Buffer, tag: Tag, { name, start }: Attribute): number {
  return tag.start + bytes.toString('latin1', tag.start, start).toLowerCase().lastIndexOf(name);
}

function policyOf(markup: Markup, tag: Tag): Attribute | undefined {
  const isPolicy = tag.name === 'meta' && markup.keyword(tag, 'http-equiv') === 'content-security-policy';
  const hasSources = /^(?:video|audio)$/.test(tag.name) && !markup.attribute(tag, 'src');
  const name = isPolicy ? 'http-equiv' : hasSources ? 'crossorigin' : tag.name === 'iframe' && 'csp';
  return name ? tag.attributes.find((attribute) => attribute.name === name) : undefined;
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

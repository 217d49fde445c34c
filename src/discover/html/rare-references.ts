import type { LinkKind } from '../../model/link.js';
import type { Mention, Visit } from '../reference.js';
import { RARE_ATTRIBUTES } from './attributes.js';
import type { Markup } from './markup.js';
import { visitAttribute, visitMentions } from './references.js';
import type { Attribute, Tag } from './scanner.js';
import { parseSrcset } from './srcset.js';

type Parse = (text: string) => Mention[];

/** Takes each match of a global pattern for a URL. */
function matches(pattern: RegExp): Parse {
  return (text) =>
    Array.from(text.matchAll(pattern), ({ 0: href, index }) => ({
      href,
      start: index,
      end: index + href.length,
      syntax: 'url',
    }));
}

const words = matches(/\S+/g);
const commaSeparated = matches(/[^\s,]+/g);
/** One word with a slash or a file name's ending, which `true` and `1.5` lack. */
const urlLike = matches(/^(?=\S*(?:\/|\.[a-z]))\S+$/gi);
/** A public identifier, such as `-//W3C//DTD HTML 4.01//EN`, is not a URL. */
const systemIdentifiers = matches(/(?<=\s["'])(?![+-]\/\/)[^\s"']+(?=["'])/g);
const afterUrlLabel = matches(/(?<=^\s{0,8}(?:url\s{0,8}=\s{0,8})?)(?!url\s*=)[^\s"']+/gi);

const LISTS = new Map<string, Parse>([
  ['ping', words],
  ['profile', words],
  ['archive', commaSeparated],
  ['value', urlLike],
]);
const META_WITH_URL =
  /^(?:msapplication-(?:config|starturl|tileimage)|thumbnail|(?:og|twitter):(?:url|image|audio|video|player)(?::(?:url|secure_url|src))?)$/;

/** Visits the URLs in places that a browser passes over. */
export function visitRareUrls(markup: Markup, visit: Visit): void {
  const { doctype, tags } = markup.scan;
  if (doctype) visitMentions(markup.excerpt(doctype, 'none'), systemIdentifiers, 'asset', undefined, visit);
  for (const tag of tags) {
    for (const attribute of tag.attributes) {
      const kind = RARE_ATTRIBUTES.get(attribute.name)?.get(tag.name);
      const parse = kind ? LISTS.get(attribute.name) : parserOf(markup, tag, attribute);
      if (parse) visitMentions(markup.excerpt(attribute), parse, kind ?? kindOf(tag), tag, visit);
      else if (kind) visitAttribute(markup, tag, attribute, kind, visit);
    }
  }
}

function kindOf(tag: Tag): LinkKind {
  return tag.name === 'meta' ? 'page' : 'asset';
}

function parserOf(markup: Markup, tag: Tag, { name }: Attribute): Parse | undefined {
  if (name === 'srcset') return runTogether;
  if (name !== 'content' || tag.name !== 'meta') return undefined;
  const header = markup.keyword(tag, 'http-equiv');
  if (header === 'location') return afterUrlLabel;
  if (header.startsWith('content-security-policy')) return reportUris;
  return META_WITH_URL.test(markup.keyword(tag, 'name') || markup.keyword(tag, 'property')) ? urlLike : undefined;
}

/** To a browser `a.png,b.png` is one URL, though its author may have meant two. */
function runTogether(srcset: string): Mention[] {
  return parseSrcset(srcset)
    .filter(({ href }) => href.includes(',') && !/^data:/i.test(href))
    .flatMap(({ href, start }) => shifted(commaSeparated(href), start));
}

function reportUris(policy: string): Mention[] {
  const directive = /\breport-uri(\s[^;]*)/i.exec(policy);
  return directive ? shifted(words(directive[1] as string), directive.index + 'report-uri'.length) : [];
}

function shifted(mentions: Mention[], by: number): Mention[] {
  return mentions.map((mention) => ({ ...mention, start: mention.start + by, end: mention.end + by }));
}

// The links and anchors of a repository's Markdown file, as a code forge shows it.
import { posix } from 'node:path';
import { unescape as percentDecode } from 'node:querystring';
import { LinkCollector } from '../../../discover/collector.js';
import { openDocument } from '../../../discover/document.js';
import { anchorsOf } from '../../../discover/html/anchors.js';
import { FOR_POSITIONS } from '../../../discover/html/attributes.js';
import { linkText } from '../../../discover/html/link-text.js';
import { visitAttributeUrls } from '../../../discover/html/references.js';
import { createResolver, FOR_ONE_DOCUMENT } from '../../../discover/resolver.js';
import type { Findings, LinkOptions } from '../../../discover/source.js';
import { decodeTextFile } from '../../../util/text-file.js';
import { USER_CONTENT } from '../scripted-fragments.js';
import { headingAnchors } from './anchors.js';
import { parseMarkdown } from './parse.js';

/** Tags that a forge shows as text (GFM, 6.11) or removes. */
const DISALLOWED_TAG =
  /<(?=\/?(?:title|textarea|style|xmp|iframe|noembed|noframes|script|plaintext|base|link|meta|object|embed)\b)/gi;
/** A site generator fills these in. */
const TEMPLATE = /\{[{%]|\$\{/;
/** Names that are set aside for examples (RFC 2606). In running text they are no offer of a link. */
const EXAMPLE_HOST = /^https?:\/\/(?:[^/?#]*[.@])?example(?:\.(?:com|org|net))?(?:[:/?#]|$)/i;
/** A file is shown under /OWNER/REPOSITORY/blob/BRANCH/, so `../../issues` is a page of the forge. */
const FORGE_PAGE =
  /^(?:\.\.\/)+(?:-|actions|archive|blob|branches|commits?|compare|contributors|discussions|forks?|graphs|issues|labels|milestones?|network|projects|pulls?|raw|releases|security|settings|stargazers|tags|tree|wikis?)(?:\/|$)/;
/** The all-contributors bot gives each badge a fragment that leads nowhere, and writes it again if it is mended. */
const CONTRIBUTORS = /ALL-CONTRIBUTORS-LIST:START.*?(?:ALL-CONTRIBUTORS-LIST:END|$)/s;
const LONGEST_TEXT = 200;

export interface MarkdownFile {
  url: URL;
  /** From the repository's root. */
  path: string;
  maxLinks: number;
}

/** The href to resolve in place of one that is written in a file, or nothing if it cannot be checked. */
function asOnForge(href: string, file: string): string | undefined {
  if (TEMPLATE.test(href)) return undefined;
  if (href.startsWith('//')) return `https:${href}`;
  if (!href.includes('..') || /^(?:\/|[a-z][a-z\d+.-]*:)/i.test(href)) return href;
  const path = posix.join(posix.dirname(file), percentDecode(href.replace(/[?#].*/s, '')));
  if (!`${path}/`.startsWith('../')) return href;
  // A URL cannot climb above its root, so the way out is kept in one segment.
  return FORGE_PAGE.test(path) || /^\.\.\/\.\.\/?$/.test(path)
    ? undefined
    : `/${encodeURIComponent(path.replace(/^\.\.$/, '../'))}`;
}

export async function findInMarkdown(bytes: Buffer, { url, path, maxLinks }: MarkdownFile): Promise<Findings> {
  const source = (await decodeTextFile(bytes)).replace(/\r\n?/g, '\n');
  const parsed = parseMarkdown(source);
  const body = Buffer.from(parsed.html.replace(DISALLOWED_TAG, ' '));
  const headers = { 'content-type': 'text/html; charset=utf-8' };
  const document = await openDocument({ url, headers, mediaType: 'text/html', body }, FOR_POSITIONS);
  const { markup } = document;
  const collector = new LinkCollector(document, createResolver(FOR_ONE_DOCUMENT), {
    positions: true,
    maxLinks,
    sources: [],
    forms: { send: 'off', values: {} },
  });

  const { 0: list = '', index: listStart = 0 } = CONTRIBUTORS.exec(body.toString('latin1')) ?? {};

  function add(written: string, options: LinkOptions & { offset: number }): void {
    if (written.startsWith('#') && options.offset > listStart && options.offset < listStart + list.length) return;
    const href = asOnForge(written.trim(), path);
    if (href !== undefined) collector.link(href, options);
  }

  function find(): void {
    let [index, offset] = [0, 0];
    for (const link of parsed.links.sort((a, b) => a.offset - b.offset)) {
      offset += Buffer.byteLength(source.slice(index, link.offset));
      index = link.offset;
      if (link.isBare && EXAMPLE_HOST.test(link.href)) continue;
      const text = link.text.replace(/\s+/g, ' ').trim().slice(0, LONGEST_TEXT);
      add(link.href, { kind: link.isImage ? 'asset' : 'page', offset, text });
    }
    visitAttributeUrls(markup, ({ href, kind, offset, tag }) =>
      add(href, { kind, offset, text: tag && linkText(markup, tag) }),
    );
  }

  collector.run({ name: 'markdown', find });
  const anchors = [...headingAnchors(parsed), ...anchorsOf(markup).flatMap((id) => [id, id.toLowerCase()])];
  const prefixed = anchors.map((anchor) => (anchor.startsWith(USER_CONTENT) ? anchor : USER_CONTENT + anchor));
  return { ...collector.finish(), anchors: [...new Set(prefixed)] };
}

import { visitStyleUrls } from '../css/references.js';
import { collectFrom } from '../html/collect.js';
import { Markup } from '../html/markup.js';
import { visitRareUrls } from '../html/rare-references.js';
import { visitAttributeUrls } from '../html/references.js';
import type { Range } from '../html/scanner.js';
import { isMarkup } from '../media-type.js';
import type { Collector, Document, LinkSource } from '../source.js';
import { findInText, pathsInText } from '../text-links.js';

/** What is left of a URL whose scheme is missing or not the web's: its host may serve the same over HTTP. */
const OTHER_SCHEME = /(?<!https?):(?=\/\/)/gi;

/** Tags, URLs and paths in comments. */
export const commentSource: LinkSource = {
  name: 'comment',
  speculative: true,
  reads: isMarkup,
  find(document, collect) {
    for (const comment of document.markup.scan.comments) {
      findInTags(document, comment, collect);
      findInProse(document.markup.value(comment, 'attribute').replace(/--!?$/, ''), comment.start, collect);
    }
  },
};

function findInTags({ markup: page, base }: Document, { start, end }: Range, collect: Collector): void {
  const markup = new Markup(page.bytes.subarray(start, end), page.codec);
  const visit = collectFrom({ markup, base, depth: 0, toPage: (offset) => start + offset }, collect);
  visitAttributeUrls(markup, visit);
  visitStyleUrls(markup, visit);
  visitRareUrls(markup, visit);
}

function findInProse(text: string, offset: number, collect: Collector): void {
  const link = (href: string): void => collect.link(href, { offset });
  findInText(text, {
    positions: collect.positions,
    link,
    email: (address) => collect.email(address),
    error: (failure) => collect.error(failure),
  });
  for (const path of pathsInText(text.replace(OTHER_SCHEME, ' '))) link(path);
}

import { decodeXML } from 'entities/decode';
import { isMarkup } from '../media-type.js';
import { sectionsOf } from '../page-text.js';
import type { Collector, Document, LinkSource } from '../source.js';
import { findInText, pathsInText } from '../text-links.js';
import { isText } from './media-types.js';

/** URLs and e-mail addresses in any text response; in the text of a page, paths too. */
export const textSource: LinkSource = {
  name: 'text',
  speculative: true,
  reads: isText,
  find(document, collect) {
    if (isMarkup(document.mediaType)) findInPage(document, collect);
    else findInText(document.mediaType.endsWith('xml') ? decodeXML(document.text) : document.text, collect);
  },
};

function findInPage(document: Document, collect: Collector): void {
  // An application that is mounted under its `<base>` often writes paths as seen from inside, so both are tried.
  const mount = document.markup.baseHref ? document.base.pathname.replace(/\/$/, '') : '';
  for (const { text } of sectionsOf(document)) {
    if (!/[/@]/.test(text)) continue;
    findInText(text, collect);
    for (const path of pathsInText(text)) {
      collect.link(path);
      if (mount && /^\/[^/]/.test(path) && !path.startsWith(`${mount}/`)) collect.link(mount + path);
    }
  }
}

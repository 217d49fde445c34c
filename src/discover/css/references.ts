import type { Markup } from '../html/markup.js';
import { visitMentions } from '../html/references.js';
import type { Visit } from '../reference.js';
import { parseCssUrls } from './urls.js';

/** Visits the URLs of a body that is all CSS. */
export function visitStylesheetUrls(markup: Markup, visit: Visit): void {
  const start = markup.bytes.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0;
  visitMentions(markup.excerpt({ start, end: markup.bytes.length }, 'none'), parseCssUrls, 'asset', undefined, visit);
}

/** Visits the URLs in a page's `<style>` elements and style attributes. */
export function visitStyleUrls(markup: Markup, visit: Visit): void {
  for (const style of markup.scan.styles) {
    visitMentions(markup.excerpt(style, style.escaped ? 'text' : 'none'), parseCssUrls, 'asset', undefined, visit);
  }
  for (const tag of markup.scan.tags) {
    for (const attribute of tag.attributes) {
      if (attribute.name !== 'style' || !markup.value(attribute).includes('(')) continue;
      visitMentions(markup.excerpt(attribute), parseCssUrls, 'asset', tag, visit);
    }
  }
}

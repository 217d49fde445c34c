import { collectFrom } from '../html/collect.js';
import { framesOf } from '../html/frames.js';
import { visitRareUrls } from '../html/rare-references.js';
import { isMarkup } from '../media-type.js';
import type { LinkSource } from '../source.js';

/** `ping`, the DOCTYPE, applets, lazy-loading attributes and other places that a browser does not follow. */
export const rareSource: LinkSource = {
  name: 'rare',
  speculative: true,
  reads: isMarkup,
  find(document, collect) {
    for (const frame of framesOf(document)) visitRareUrls(frame.markup, collectFrom(frame, collect));
    const { markup, url } = document;
    for (const tag of markup.scan.tags) {
      const href = tag.name === 'base' ? markup.attribute(tag, 'href') : undefined;
      if (href !== undefined) collect.link(href, { base: url, offset: tag.start });
    }
  },
};

import { LinkCollector } from '../collector.js';
import { collectFrom } from '../html/collect.js';
import { framesOf } from '../html/frames.js';
import { visitAttributeUrls } from '../html/references.js';
import { isMarkup } from '../media-type.js';
import type { LinkSource } from '../source.js';

/** The attributes of HTML and SVG that hold URLs, and meta refresh. */
export const htmlSource: LinkSource = {
  name: 'html',
  reads: isMarkup,
  find(document, collect) {
    const takePlain = collect instanceof LinkCollector ? collect.takePlainLink : undefined;
    for (const frame of framesOf(document))
      visitAttributeUrls(frame.markup, collectFrom(frame, collect), frame.depth === 0 ? takePlain : undefined);
  },
};

import { visitStylesheetUrls, visitStyleUrls } from '../css/references.js';
import { collectFrom } from '../html/collect.js';
import { framesOf } from '../html/frames.js';
import { isMarkupOrCss } from '../media-type.js';
import type { LinkSource } from '../source.js';

/** `url()`, `@import` and `image-set()`, in stylesheets and in pages. */
export const cssSource: LinkSource = {
  name: 'css',
  reads: isMarkupOrCss,
  find(document, collect) {
    const visitUrls = document.mediaType === 'text/css' ? visitStylesheetUrls : visitStyleUrls;
    for (const frame of framesOf(document)) visitUrls(frame.markup, collectFrom(frame, collect));
  },
};

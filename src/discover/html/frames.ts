import type { Excerpt } from '../excerpt.js';
import { attributeOf, Markup } from './markup.js';
import type { Range } from './scanner.js';

/** A page, or a document that is written out in one of its `<iframe srcdoc>`. */
export interface Frame {
  markup: Markup;
  base: URL;
  /** How many `srcdoc` attributes it is inside. */
  depth: number;
  /** From a byte offset in the frame to one in the page. */
  toPage(offset: number): number;
}

/** Each level reads the same bytes again, so a bound keeps the work linear. */
const DEEPEST = 4;

/** The page itself, and then its inline frames. */
export function framesOf({ markup, base }: Pick<Frame, 'markup' | 'base'>): Frame[] {
  const frames: Frame[] = [{ markup, base, depth: 0, toPage: (offset) => offset }];
  for (const parent of frames) {
    if (parent.depth === DEEPEST) break;
    for (const tag of parent.markup.scan.tags) {
      const srcdoc = tag.name === 'iframe' && attributeOf(tag, 'srcdoc');
      if (srcdoc) frames.push(inlineFrame(parent, srcdoc));
    }
  }
  return frames;
}

function inlineFrame(parent: Frame, srcdoc: Range): Frame {
  const excerpt = parent.markup.excerpt(srcdoc);
  const markup = Markup.of(excerpt.text);
  const offsetOf = byteMapper(markup.bytes, excerpt);
  return {
    markup,
    base: markup.base(parent.base),
    depth: parent.depth + 1,
    toPage: (offset) => parent.toPage(offsetOf(offset)),
  };
}

/** `utf8` holds the excerpt's text. Offsets are asked for nearly in order, so each is measured from the last. */
function byteMapper(utf8: Buffer, excerpt: Excerpt): (offset: number) => number {
  let last = 0;
  let index = 0;
  return (offset) => {
    index += offset >= last ? utf8.toString('utf8', last, offset).length : -utf8.toString('utf8', offset, last).length;
    last = offset;
    return excerpt.offsetAt(index);
  };
}

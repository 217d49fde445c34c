// The quick way to rewrite the `href` of a plain `<a>`, which nine links in ten are. The pages of one folder repeat each
// other's links, so the outcome is cached by the link's bytes, and a repeat makes no string and no span.
// That halves the time of rewriting the JDK manual. The tests hold it equal to the general way.
import { HrefCache } from '../../discover/href-cache.js';
import { seek } from '../../discover/html/bytes.js';
import type { Document } from '../../discover/source.js';
import type { TakeLink } from '../../discover/spans.js';
import type { Edit } from './edits.js';
import { folderOf } from './local-urls.js';

const CAPACITY = 16_000;
const LONGEST_CACHED = 512;
const HASH_SIGN = 0x23;

/** The bytes that stand for themselves in an attribute and in a URL's fragment, and that need no escape. */
const IS_LITERAL = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/(?!["'<>`\\&])[!-~]/.test(String.fromCharCode(byte))),
);

export interface Outcome {
  /** Where the link leads. */
  url: string;
  /** What to write before its fragment, unless that stays. */
  text: string | undefined;
}

/** Is given an href without its fragment. Null leaves the link to the general way. */
export type Decide = (href: string) => Outcome | null;

export class PlainLinks {
  readonly #cache = new HrefCache<Outcome | null>(CAPACITY);
  #folders = '';

  /**
   * Gives the function that takes a page's links, and adds their edits to `edits`. Besides an href, `decide` may depend
   * on the folder of the page's URL, and on `folder`, which is that of its file.
   */
  takerFor(
    { url: { href: page }, markup: { bytes, view } }: Document,
    folder: string,
    decide: Decide,
    edits: Edit[],
  ): TakeLink {
    const cache = this.#cache;
    const folders = `${folderOf(page.replace(/[?#].*/s, ''))} ${folder}`;
    if (folders !== this.#folders || cache.isNearlyFull) cache.clear();
    this.#folders = folders;
    return (start, end) => {
      const pathEnd = seek(view, HASH_SIGN, start, end);
      if (pathEnd === start && start < end) return page;
      let outcome = cache.get(0, view, start, pathEnd);
      if (outcome === undefined) {
        if (pathEnd - start > LONGEST_CACHED || !isLiteral(bytes, start, pathEnd)) return undefined;
        outcome = decide(bytes.toString('latin1', start, pathEnd));
        cache.add(0, view, start, pathEnd, outcome);
      }
      if (outcome === null || !isLiteral(bytes, pathEnd, end)) return undefined;
      if (outcome.text !== undefined) edits.push({ start, end: pathEnd, text: outcome.text });
      return outcome.url;
    };
  }
}

function isLiteral(bytes: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (IS_LITERAL[bytes[at] as number] === 0) return false;
  return true;
}

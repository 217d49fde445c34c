// The quick way to rewrite the `href` of a plain `<a>`, which nine links in ten are. The pages of one folder repeat each
// other's links, so the outcome is cached by the link's bytes, and a repeat makes no string and no span.
// The tests hold it equal to the general way.
import type { Edit } from './edits.js';

const SLOTS = 1 << 14;
const LONGEST_CACHED = 512;
const HASH_SIGN = 0x23;

/** The bytes that stand for themselves in an attribute and in a URL's fragment, and that need no escape. */
const IS_LITERAL = Uint8Array.from({ length: 256 }, (_, byte) =>
  Number(/[!-~]/.test(String.fromCharCode(byte)) && !/["'<>`\\&]/.test(String.fromCharCode(byte))),
);

export interface Outcome {
  /** Where the link leads. */
  url: string;
  /** What to write before its fragment, unless that stays. */
  text: string | undefined;
}

/** Is given an href without its fragment. Undefined leaves the link to the general way. */
export type Decide = (href: string) => Outcome | undefined;

interface Entry {
  context: string;
  href: string;
  outcome: Outcome | undefined;
}

export function spells(body: Buffer, start: number, end: number, text: string): boolean {
  if (end - start !== text.length) return false;
  for (let at = 0; at < text.length; at++) if (body[start + at] !== text.charCodeAt(at)) return false;
  return true;
}

export class PlainLinks {
  /** By hash. A link takes the slot of any that was there. */
  readonly #entries = new Array<Entry | undefined>(SLOTS).fill(undefined);
  #context = '';

  /**
   * Gives the function that takes a page's links, and adds their edits to `edits`. `context` names all that `decide`
   * depends on besides an href. `pageUrl` is where a bare fragment leads.
   */
  takerFor(body: Buffer, pageUrl: string, context: string, decide: Decide, edits: Edit[]) {
    // One string for equal contexts, so that comparing them compares pointers.
    if (context !== this.#context) this.#context = context;
    const [entries, current] = [this.#entries, this.#context];
    return (start: number, end: number): string | undefined => {
      if (start < end && body[start] === HASH_SIGN) return pageUrl;
      let hash = 0;
      let pathEnd = start;
      for (; pathEnd < end && body[pathEnd] !== HASH_SIGN; pathEnd++)
        hash = (Math.imul(hash, 31) + (body[pathEnd] as number)) | 0;
      const slot = (hash ^ (hash >>> 14)) & (SLOTS - 1);
      let entry = entries[slot];
      if (entry === undefined || entry.context !== current || !spells(body, start, pathEnd, entry.href)) {
        if (pathEnd - start > LONGEST_CACHED || !isLiteral(body, start, pathEnd)) return undefined;
        const href = body.toString('latin1', start, pathEnd);
        entry = { context: current, href, outcome: decide(href) };
        entries[slot] = entry;
      }
      const { outcome } = entry;
      if (outcome === undefined || !isLiteral(body, pathEnd, end)) return undefined;
      if (outcome.text !== undefined) edits.push({ start, end: pathEnd, text: outcome.text });
      return outcome.url;
    };
  }
}

function isLiteral(body: Buffer, start: number, end: number): boolean {
  for (let at = start; at < end; at++) if (IS_LITERAL[body[at] as number] === 0) return false;
  return true;
}

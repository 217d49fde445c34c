import type { Collector } from './source.js';

// White space, quotation marks, and the punctuation of scripts that put no space after a URL all end one.
const ABSOLUTE = /https?:\/\/(?=[\p{L}\p{N}[])/giu;
// Bounded, since V8 spends stack on each character that a Unicode class repeats over.
const RUN = /[^\s\p{Cc}"<>`\\“”‘«»„…、。，；！？（）「」『』【】\ufffd]{1,64}/uy;
/** A path that stands as a word of its own, which `and/or` and `24/7` do not. */
const PATH = /(?<=^|[\s"'([{“‘«])(?:\/\/(?=[a-z\d-]{1,63}\.[a-z\d])|\.{0,2}\/(?=[\w.~%-]))/gi;
const MAX_URL_LENGTH = 8192;

const CLOSERS: Record<string, string> = { '(': ')', '[': ']', '{': '}' };
const TRAILING = ".,:;!?*'’|([{";

const LOCAL_PART = /[\w.%+'-]/;
const MAX_LOCAL_PART = 64;
const DOMAIN = /(?:[\p{L}\p{N}-]{1,63}\.){1,10}(?:xn--[a-z\d-]{1,59}|[a-z]{2,24})(?![\w-])/iuy;
/** `logo@2x.png` has the shape of an address. */
const FILE_NAME = /\.(?:png|jpe?g|gif|webp|avif|svg|ico|css|m?js|json|html?)$/i;

/** Collects the http and https URLs and the e-mail addresses that are written out in free text. */
export function findInText(text: string, collect: Collector): void {
  for (const url of wordsFrom(ABSOLUTE, text)) collect.link(url, { guess: true });
  for (const address of emailsIn(text)) collect.email(address);
}

/** The words of `text` that read as `/path`, `./path`, `../path` or `//host/path`. */
export function pathsInText(text: string): string[] {
  return [...wordsFrom(PATH, text)].filter((path) => /\p{L}/u.test(path));
}

function* wordsFrom(opening: RegExp, text: string): Generator<string> {
  const pattern = new RegExp(opening);
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    const end = endOfUrl(text, match.index);
    const word = end - match.index > MAX_URL_LENGTH ? '' : withoutPunctuation(text.slice(match.index, end));
    if (word.length > match[0].length) yield word;
    pattern.lastIndex = Math.max(end, pattern.lastIndex);
  }
}

/** Brackets that open inside a URL belong to it, as in `/wiki/Spider_(film)`; one that only closes ends it. */
function endOfUrl(text: string, start: number): number {
  const quoted = text[start - 1] === "'";
  const open: string[] = [];
  let index = start;
  for (RUN.lastIndex = start; RUN.test(text); ) {
    for (; index < RUN.lastIndex; index++) {
      const character = text[index] as string;
      const closer = CLOSERS[character];
      if (closer) open.push(closer);
      else if (')]}'.includes(character) ? open.pop() !== character : quoted && character === "'") return index;
    }
  }
  return index;
}

function withoutPunctuation(word: string): string {
  let end = word.length;
  while (end > 0 && TRAILING.includes(word[end - 1] as string)) end--;
  return word.slice(0, end);
}

function* emailsIn(text: string): Generator<string> {
  for (let at = text.indexOf('@'); at !== -1; at = text.indexOf('@', at + 1)) {
    let start = at;
    while (at - start <= MAX_LOCAL_PART && LOCAL_PART.test(text[start - 1] ?? '')) start--;
    if (at - start > MAX_LOCAL_PART || isInsideUrl(text, start)) continue;
    const local = text.slice(start, at).replace(/^.*\.\.|^[.'-]+/, '');
    if (local === '' || local.endsWith('.')) continue;
    DOMAIN.lastIndex = at + 1;
    const domain = DOMAIN.exec(text)?.[0];
    if (domain && !FILE_NAME.test(domain)) yield `${local}@${domain}`;
  }
}

/** As in `//user:password@host` and `/package@latest.min`. */
function isInsideUrl(text: string, start: number): boolean {
  return /(?:\/\/[^\s/]*:|\/)$/.test(text.slice(Math.max(0, start - MAX_LOCAL_PART), start));
}

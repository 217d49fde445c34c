// Findings on their way from one thread to another. Cloning a page's links as objects would cost more than finding
// them, so they travel as numbers, and each string crosses once: a site's pages repeat each other's URLs.
import type { Link, LinkKind } from '../model/link.js';
import type { Findings } from './source.js';

export interface PackedFindings extends Omit<Findings, 'links'> {
  /** The links, one after another: flags, URL, and what the flags announce. */
  numbers: ArrayLike<number>;
  /** The strings that the numbers name for the first time. */
  strings: string[];
  /** The links' fragments and texts, joined. They repeat too seldom to be worth looking up. */
  words: string;
  /** Whether the strings of earlier findings are forgotten first. */
  restart: boolean;
}

/** A link is TAGGED if its source or kind is not that of the one before. */
const [GUESS, NOFOLLOW, TAGGED, PLACED, REQUEST] = [1, 2, 4, 8, 16];
/** Stands for an absent string, line or column. */
const NONE = 0;
/** The table starts anew at this many characters, counting 32 more for each string. */
const TABLE_SIZE = 3_000_000;

/** Its output must reach one unpacker, whole and in order. */
export function createPacker(tableSize = TABLE_SIZE): (findings: Findings) => PackedFindings {
  const table = new Map<string, number>();
  let size = 0;

  return ({ links, emails, malformed, anchors, facts, checksum, error }) => {
    const restart = size > tableSize;
    if (restart) {
      table.clear();
      size = 0;
    }
    const [numbers, strings]: [number[], string[]] = [[], []];
    const numberOf = (text: string | undefined): number => {
      if (text === undefined) return NONE;
      const known = table.get(text);
      if (known !== undefined) return known;
      size += text.length + 32;
      strings.push(text);
      return table.set(text, table.size + 1).size;
    };
    let words = '';
    const lengthOf = (text: string | undefined): number => {
      words += text ?? '';
      return text === undefined ? NONE : text.length + 1;
    };
    let previous: Link | undefined;
    for (const link of links) {
      const { source, kind, fragment, text, line, method, body, bodyType } = link;
      const tagged = source === previous?.source && kind === previous.kind ? 0 : TAGGED;
      const placed = (line ?? fragment ?? text) === undefined ? 0 : PLACED;
      const request = (method ?? body ?? bodyType) === undefined ? 0 : REQUEST;
      numbers.push(
        (link.guess ? GUESS : 0) | (link.nofollow ? NOFOLLOW : 0) | tagged | placed | request,
        numberOf(link.url),
      );
      if (tagged) numbers.push(numberOf(source), numberOf(kind));
      if (placed) numbers.push(lengthOf(fragment), lengthOf(text), line ?? NONE, link.column ?? NONE);
      if (request) numbers.push(numberOf(method), numberOf(body), numberOf(bodyType));
      previous = link;
    }
    return { emails, malformed, anchors, facts, checksum, error, numbers, strings, words, restart };
  };
}

/** Many findings as one message. JSON is quicker than a structured clone of the objects, but not of the numbers. */
export type Message = [json: string, numbers: Uint32Array<ArrayBuffer>];

export function toMessage(packed: PackedFindings[]): Message {
  const all = new Uint32Array(packed.reduce((count, { numbers }) => count + numbers.length, 0));
  let end = 0;
  const rest = packed.map((findings) => {
    all.set(findings.numbers, end);
    end += findings.numbers.length;
    return { ...findings, numbers: end };
  });
  return [JSON.stringify(rest), all];
}

export function fromMessage([json, all]: Message): PackedFindings[] {
  const rest: (Omit<PackedFindings, 'numbers'> & { numbers: number })[] = JSON.parse(json);
  return rest.map((findings, index) => ({
    ...findings,
    numbers: all.subarray(rest[index - 1]?.numbers ?? 0, findings.numbers),
  }));
}

export function createUnpacker(): (packed: PackedFindings) => Findings {
  let table: (string | undefined)[] = [undefined];

  return ({ numbers, strings, words, restart, emails, malformed, anchors, facts, checksum, error }) => {
    if (restart) table = [undefined];
    for (const text of strings) table.push(text);
    const links: Link[] = [];
    let [at, source, kind] = [0, '', 'page' as LinkKind];
    const number = (): number => numbers[at++] as number;
    const string = (): string => table[number()] as string;
    let read = 0;
    const word = (): string | undefined => {
      const length = number() - 1;
      if (length < 0) return undefined;
      read += length;
      return words.slice(read - length, read);
    };
    while (at < numbers.length) {
      const flags = number();
      const url = string();
      if (flags & TAGGED) [source, kind] = [string(), string() as LinkKind];
      const link: Link =
        flags & PLACED
          ? {
              url,
              source,
              kind,
              fragment: word(),
              text: word(),
              line: number() || undefined,
              column: number() || undefined,
            }
          : { url, source, kind };
      if (flags & GUESS) link.guess = true;
      if (flags & NOFOLLOW) link.nofollow = true;
      if (flags & REQUEST) Object.assign(link, { method: string(), body: string(), bodyType: string() });
      links.push(link);
    }
    return { links, emails, malformed, anchors, facts, checksum, error };
  };
}

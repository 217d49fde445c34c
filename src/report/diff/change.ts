// What a diff is made of, and how it reads. The dashboard runs this too.
import type { Failure } from '../../model/errors.js';
import type { PageFacts } from '../../model/page.js';

export const FACTS = ['title', 'description', 'h1', 'lang', 'canonical', 'noindex'] as const;

export type Fact = (typeof FACTS)[number];

/** What a run found at a URL. Of a page's facts it has those that changed. */
export interface Snapshot extends Partial<Pick<PageFacts, Fact>> {
  status: number | null;
  contentType: string | null;
  size: number | null;
  redirect: string | null;
  error: Failure | null;
}

/** One place where a text has changed, with the words before and after it. */
export interface WordChange {
  lead: string;
  removed: string;
  added: string;
  trail: string;
}

/** What is known of a change of content. */
export interface ContentChange {
  /** `body` stands for the bytes, or the validators, of what is not compared part by part. */
  differs: (Fact | 'text' | 'links' | 'watched' | 'body')[];
  /** The first few. */
  words?: WordChange[];
  /** The first few of each. */
  links?: { added: string[]; removed: string[] };
}

export interface ResourceChange extends Partial<ContentChange> {
  url: string;
  method: string;
  change: 'added' | 'removed' | 'status' | 'content';
  before: Snapshot | null;
  after: Snapshot | null;
  /** On a change of status: one of the runs met a failure that may pass, such as a 429 or a time-out. */
  transient?: true;
}

/** An item that is new has no `before`, and one that is gone has no `after`. */
export interface ItemChange {
  /** The page that it is on. */
  url: string;
  change: 'item';
  name: string;
  key: string | null;
  before: unknown;
  after: unknown;
}

export type Change = ResourceChange | ItemChange;

/** In the marks of `git diff --word-diff`. */
function describeWords({ lead, removed, added, trail }: WordChange): string {
  return [lead, removed && `[-${removed}-]`, added && `{+${added}+}`, trail].filter(Boolean).join(' ');
}

/** A line for each fact, place in the text and link that changed. They hold crawled text as it came. */
export function describeContent({ differs = [], words = [], links, before, after }: ResourceChange): string[] {
  const facts = FACTS.filter((fact) => differs.includes(fact));
  return [
    ...facts.map((fact) => `${fact}: ${JSON.stringify(before?.[fact])} -> ${JSON.stringify(after?.[fact])}`),
    ...words.map(describeWords),
    ...(links?.removed ?? []).map((url) => `link removed: ${url}`),
    ...(links?.added ?? []).map((url) => `link added: ${url}`),
  ];
}

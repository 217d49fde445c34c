import type { Failure } from '../../model/errors.js';
import { FAILING_KINDS, type PROBLEM_KINDS, type WARNING_KINDS } from '../../model/finding-kinds.js';
import { splitRoute } from '../../model/hash-route.js';
import type { Found, LinkSet } from '../../model/stored.js';

export type ProblemKind = (typeof PROBLEM_KINDS)[number];
export type WarningKind = (typeof WARNING_KINDS)[number];

/** Where a link is written. A run that kept no positions knows the page alone. */
export interface Referrer {
  url: string;
  line: number | null;
  column: number | null;
  text: string | null;
  /** For a file on disk: its path from the working folder, with forward slashes. */
  file?: string;
}

export interface Finding<Kind = ProblemKind | WarningKind> {
  /** As the pages link to it: with the fragment that they agree on, and as written where it is no URL. */
  url: string;
  kind: Kind;
  /** Of the last answer, after any redirects. */
  status: number | null;
  error: Failure;
  /** Where its redirects end. */
  redirect: string | null;
  referrers: Referrer[];
}

export type Problem = Finding<ProblemKind>;

/** Whether it fails a check that has no `failOn`. */
export const isFailing = ({ kind }: Finding): boolean => FAILING_KINDS.some((failing) => failing === kind);

export const isProblem = (finding: Finding): finding is Problem => isFailing(finding) || finding.kind === 'unverified';

export const isWarning = (finding: Finding): finding is Finding<WarningKind> => !isProblem(finding);

/** What has to be mended. Where the URL itself fails, the anchors in the links to it are beside the point. */
export function subjectOf({ kind, url }: { kind: string; url: string }): string {
  return kind === 'broken' || kind === 'unverified' ? splitRoute(url).url : url;
}

const compareText = (a: string, b: string): number => Number(a > b) - Number(a < b);

const comparePlaces = (a: Referrer, b: Referrer): number =>
  compareText(a.file ?? a.url, b.file ?? b.url) || (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);

/** In order, and each once. A file that was read under two URLs is one place. */
export function distinctPlaces(referrers: Referrer[]): Referrer[] {
  return referrers
    .sort(comparePlaces)
    .filter((referrer, index, all) => index === 0 || comparePlaces(referrer, all[index - 1] as Referrer) !== 0);
}

/** Gathers each finding's referrers, and gives them back in an order that the crawl's timing has no part in. */
export class Findings {
  readonly #byName = new Map<string, Finding>();

  add(finding: Omit<Finding, 'referrers'>, referrer?: Referrer): void {
    const name = `${finding.kind} ${subjectOf(finding)}`;
    let known = this.#byName.get(name);
    if (!known) {
      const { url, kind, status, error, redirect } = finding;
      known = { url, kind, status, error, redirect, referrers: [] };
      this.#byName.set(name, known);
    } else if (known.url !== finding.url) {
      // A table of contents must not turn one lost page into hundreds of problems.
      known.url = subjectOf(finding);
    }
    if (referrer) known.referrers.push(referrer);
  }

  sorted(): Finding[] {
    const findings = [...this.#byName.values()];
    for (const finding of findings) finding.referrers = distinctPlaces(finding.referrers);
    return findings.sort((a, b) => compareText(a.url, b.url) || compareText(a.kind, b.kind));
  }
}

/** Where one link of a set is written. */
export function referrerOf({ page, source, places }: Found<LinkSet>, index: number): Referrer {
  const [, line = null, column = null, text = null] = places?.[index] ?? [];
  // The sitemaps that robots.txt names are stored as links of the page by which the crawl came in.
  return { url: source === 'robots.txt' ? new URL('/robots.txt', page).href : page, line, column, text };
}

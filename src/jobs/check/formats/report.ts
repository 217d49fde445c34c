// What the formats have in common.
import { plural } from '../../../util/text.js';
import { type Finding, isProblem, isWarning, type Referrer } from '../finding.js';

export interface CheckReport {
  findings: Finding[];
  /** Sentences that sum it up. */
  summary: string[];
  /** Whether the formats for programs list warnings too. */
  withWarnings: boolean;
  /** Whether the formats for people list every place. */
  verbose: boolean;
  fails(finding: Finding): boolean;
  /** Puts paths in place of the URLs that were made up for files. */
  withPaths(text: string): string;
}

/** What the formats for programs list. A warning that fails the check is never left out. */
export const listedOf = ({ findings, withWarnings, fails }: CheckReport): Finding[] =>
  findings.filter((finding) => withWarnings || isProblem(finding) || fails(finding));

export const mostLinkedFirst = (findings: Finding[]): Finding[] =>
  findings.toSorted((a, b) => b.referrers.length - a.referrers.length);

const queryLength = ({ url }: Referrer): number => url.replace(/^[^?]*/, '').length;

/**
 * Each page's first place comes before any second, so that a page with hundreds does not hide the others, and a page
 * comes before its views, such as `?print=1`.
 */
export function somePlaces({ referrers }: Finding, most: number, { verbose }: CheckReport): Referrer[] {
  if (verbose || referrers.length <= most) return referrers;
  const isRepeat = ({ url }: Referrer, index: number): boolean => url === referrers[index - 1]?.url;
  const firsts = referrers.filter((referrer, index) => !isRepeat(referrer, index));
  firsts.sort((a, b) => queryLength(a) - queryLength(b));
  const chosen = new Set([...firsts, ...referrers.filter(isRepeat)].slice(0, most));
  return referrers.filter((referrer) => chosen.has(referrer));
}

export function placeOf({ file, url, line, column }: Referrer): string {
  return line === null ? (file ?? url) : `${file ?? url}:${line}:${column}`;
}

export const quoted = ({ text }: Referrer): string => (text ? ` "${text}"` : '');

export const morePlaces = (count: number): string => `and ${plural(count, 'more place')}`;

export function causeOf(finding: Finding, { withPaths }: CheckReport): string {
  const { error, redirect } = finding;
  return redirect && isProblem(finding)
    ? `It leads to ${withPaths(redirect)}. ${error.message}`
    : withPaths(error.message);
}

/** Such as `Checked 340 links: 2 broken URLs, 1 warning.` */
export function describeFindings(findings: Finding[], checked: number, fails: CheckReport['fails']): string {
  const count = (kind: string): number => findings.filter((finding) => finding.kind === kind).length;
  const counts: [number, string][] = [
    [count('broken'), 'broken URL'],
    [count('missing-fragment'), 'missing fragment'],
    [count('malformed'), 'malformed link'],
    [count('unverified'), 'unverified URL'],
    [findings.filter(isWarning).length, 'warning'],
  ];
  const parts = counts.filter(([number]) => number > 0).map(([number, noun]) => plural(number, noun));
  if (!findings.some(fails)) parts.unshift('no failures');
  return `Checked ${plural(checked, 'link')}: ${parts.join(', ')}.`;
}

import type { Problem, Referrer } from '../check/problems.js';

export type ListedProblem = Problem & { referrerCount: number };

/** Keeps `most` links, each page's first before any second, so that a page with hundreds does not hide the other pages. */
export function listProblem({ referrers: byPage, ...problem }: Problem, most: number): ListedProblem {
  const isRepeat = ({ url }: Referrer, index: number): boolean => url === byPage[index - 1]?.url;
  const referrers = [...byPage.filter((referrer, index) => !isRepeat(referrer, index)), ...byPage.filter(isRepeat)];
  return { ...problem, referrers: referrers.slice(0, most), referrerCount: byPage.length };
}

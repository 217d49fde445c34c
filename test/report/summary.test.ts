import { expect, test } from 'vitest';
import { describeSummary } from '../../src/report/summary.js';

const BLANK = { run: 1, errors: 0, queued: 0, limits: [], traps: {}, bytes: 0, items: 0, durationMs: 5 };

test('skipped URLs are counted by their reason, the commonest first', () => {
  const refused = { robots: 1, scope: 1200, noDrafts: 2 };
  expect(describeSummary({ ...BLANK, state: 'done', requested: 1, refused })[1]).toBe(
    'Not fetched: 1,200 URLs out of scope, 2 URLs skipped by the rule "noDrafts", 1 URL blocked by robots.txt. `dragline explain URL` says why.',
  );
});

test('a run that failed before its first request does not blame robots.txt', () => {
  const linesAfter = (requested: number) =>
    describeSummary({ ...BLANK, state: 'failed', requested, refused: { robots: 1 } }).slice(1);
  expect(linesAfter(0)).toEqual([]);
  expect(linesAfter(1)).toEqual([expect.stringContaining('robots.txt')]);
});

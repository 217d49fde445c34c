import type { LimitName, Summary } from '../model/run.js';
import { formatCount, plural, printable } from '../util/text.js';
import { formatDuration, formatSize } from '../util/units.js';

const LIMITS: Record<LimitName, string> = {
  depth: 'the depth limit (--depth)',
  pages: 'the page limit (--max-pages)',
  duration: 'the duration limit (--max-duration)',
  pagesPerHost: 'the limit on pages per host (--max-pages-per-host)',
};

/** The rules that most runs meet, in words that need no manual. */
const REFUSALS = new Map([
  ['robots', 'blocked by robots.txt'],
  ['scope', 'out of scope'],
  ['exclude', 'excluded'],
]);

const describeRefusals = (counts: [string, number][]): string =>
  counts
    .toSorted((a, b) => b[1] - a[1])
    .map(([rule, count]) => `${plural(count, 'URL')} ${REFUSALS.get(rule) ?? `skipped by the rule "${rule}"`}`)
    .join(', ');

/** A run's summary for people: a headline, then a line for each thing that they should know. */
export function describeSummary(summary: Summary): string[] {
  const { run, state, requested, errors, queued, refused, limits, traps, bytes, items, durationMs } = summary;
  const counts = [
    `${plural(requested, 'URL')} requested`,
    plural(errors, 'error'),
    items > 0 && plural(items, 'item'),
    `${formatSize(bytes)} read`,
  ];
  const lines = [`Run ${run} ${state} in ${formatDuration(durationMs)}: ${counts.filter(Boolean).join(', ')}.`];
  const byRule = Object.entries(refused);
  // The error of such a run gives the cause, which is often a server that is down and not its robots.txt.
  const failedAtStart = state === 'failed' && requested === 0;
  if (byRule.length > 0 && !failedAtStart) {
    lines.push(`Not fetched: ${describeRefusals(byRule)}. \`dragline explain URL\` says why.`);
  }
  if (refused.action) {
    lines.push(
      `Skipped ${plural(refused.action, 'link')} that may change the site. --follow-actions fetches such links.`,
    );
  }
  for (const limit of limits) {
    lines.push(
      `Stopped by ${LIMITS[limit]}, with ${plural(limit === 'depth' ? (refused.depth ?? 0) : queued, 'URL')} left.`,
    );
  }
  for (const [trap, count] of Object.entries(traps)) {
    const cure = trap === 'variants' ? 'set `traps.variants` to 0' : 'raise its limit under `traps`';
    lines.push(
      `The crawler trap rule "${trap}" skipped ${plural(count, 'URL')}. If they are real pages, ${cure} in the configuration file.`,
    );
  }
  if (summary.deadProxies) lines.push(`Dead proxies: ${formatCount(summary.deadProxies)}. The warnings name them.`);
  if (summary.patterns) lines.push('Most requests went to these URL patterns. To leave one out, add its flag:');
  for (const { pattern, count } of summary.patterns ?? [])
    lines.push(`${formatCount(count).padStart(9)}  --exclude '${pattern}'`);
  return lines.map(printable);
}

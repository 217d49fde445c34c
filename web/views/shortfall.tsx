import type { VNode } from 'preact';
import type { LimitName, Run } from '../../src/model/run.js';
import { plural } from '../../src/model/text.js';
import { Failure } from '../parts/states.js';

const LIMITS: Record<LimitName, string> = {
  depth: 'depth',
  pages: 'pages',
  duration: 'time',
  pagesPerHost: 'pages per host',
};

/** Says so when a run has ended without seeing all of the site. */
export function Shortfall({ run: { state, queued, summary } }: { run: Run }): VNode | null {
  if (state === 'failed') return <Failure message={`This run failed. ${summary?.error?.message ?? ''}`} />;
  const left = queued > 0 ? `, with ${plural(queued, 'URL')} still waiting` : '';
  if (state === 'stopped') return <p class="notice warning">This run was stopped before its end{left}.</p>;
  if (state !== 'done' || !summary?.limits.length) return null;
  const limits = summary.limits.map((limit) => LIMITS[limit]).join(' and ');
  return (
    <p class="notice warning">
      This run saw only part of the site: it reached its limit on {limits}
      {left}.
    </p>
  );
}

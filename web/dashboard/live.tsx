import type { VNode } from 'preact';
import type { RunProgress } from '../../src/service/api/schemas.js';
import { plural } from '../../src/util/text.js';
import { formatSize } from '../../src/util/units.js';
import { Card, Figure } from '../parts/card.js';
import { axisTop, formatCount, formatShare } from '../parts/format.js';

const SECONDS = 120;

/** The last two minutes, with the present at the right. */
function Throughput({ samples }: { samples: number[] }): VNode {
  const peak = Math.max(0, ...samples);
  const top = axisTop(peak);
  const left = SECONDS - samples.length + 1;
  const points = samples.map((count, index) => `${left + index},${top - count}`).join(' ');
  return (
    <div class="timeline">
      <div class="counts" aria-hidden="true">
        <span>{formatCount(top)}</span>
        <span>{formatCount(top / 2)}</span>
        <span>0</span>
      </div>
      <svg
        viewBox={`0 0 ${SECONDS} ${top}`}
        preserveAspectRatio="none"
        role="img"
        aria-label={`At most ${plural(peak, 'URL')} a second in the last two minutes`}
      >
        <path d={`M0 0H${SECONDS}M0 ${top / 2}H${SECONDS}M0 ${top}H${SECONDS}`} />
        <polygon points={`${left},${top} ${points} ${SECONDS},${top}`} />
        <polyline points={points} />
      </svg>
      <div class="times" aria-hidden="true">
        <span>2 min ago</span>
        <span>1 min ago</span>
        <span>now</span>
      </div>
    </div>
  );
}

/** A run that has not ended, second by second. */
export function Live({ run, stats }: RunProgress): VNode {
  const { state, requested, queued, errors, rate, active, heldBy } = run;
  const flight = state === 'queued' ? 'waiting for its turn' : `${formatCount(active)} in flight`;
  return (
    <>
      <dl class="card figures">
        <Figure label="URLs requested" value={formatCount(requested)} note={`${formatSize(stats.bytes)} read`} />
        <Figure
          label="Waiting"
          value={formatCount(queued)}
          note={`${formatShare(requested, requested + queued)} done so far`}
        />
        <Figure
          label="Failed"
          value={formatCount(errors)}
          note={`${formatShare(errors, requested)} of requests`}
          tone={errors > 0 ? 'failed' : undefined}
        />
        <Figure label="URLs a second" value={formatCount(rate)} note={flight} />
      </dl>
      <Card title="Throughput" note={`URLs a second${heldBy && state === 'running' ? ` · limited by  ${heldBy}` : ''}`}>
        <Throughput samples={stats.throughput} />
      </Card>
    </>
  );
}

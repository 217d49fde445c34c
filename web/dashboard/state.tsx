import type { VNode } from 'preact';
import type { RunState } from '../../src/model/run.js';
import { Badge, type Tone } from '../parts/badge.js';

const STATES: Record<RunState, [name: string, tone: Tone]> = {
  queued: ['Queued', 'waiting'],
  running: ['Running', 'redirect'],
  paused: ['Paused', 'warning'],
  done: ['Done', 'ok'],
  stopped: ['Stopped', 'skipped'],
  failed: ['Failed', 'failed'],
};

export const isLive = (state: RunState): boolean => state === 'queued' || state === 'running' || state === 'paused';

export function StateBadge({ state }: { state: RunState }): VNode {
  const [name, tone] = STATES[state];
  return <Badge tone={tone}>{name}</Badge>;
}

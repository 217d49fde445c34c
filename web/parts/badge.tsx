import type { ComponentChildren, VNode } from 'preact';
import type { Resource } from '../../src/model/resource.js';
import { type Outcome, outcomeOf } from '../../src/report/html/outcome.js';

export type Tone = Outcome | 'warning';

export const OUTCOME_NAMES: Record<Outcome, string> = {
  ok: 'OK',
  redirect: 'Redirected',
  failed: 'Failed',
  skipped: 'Skipped',
  waiting: 'Waiting',
};

export const OUTCOMES = Object.keys(OUTCOME_NAMES) as Outcome[];

export function Badge({ tone, children }: { tone: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}

export function StatusBadge({ resource }: { resource: Resource }): VNode {
  const outcome = outcomeOf(resource);
  return <Badge tone={outcome}>{resource.status ?? OUTCOME_NAMES[outcome]}</Badge>;
}

export type VerdictName = 'dont-care' | 'accept' | 'ignore' | 'forbid';

/** One rule's answer. */
export interface Verdict {
  verdict: VerdictName;
  reason: string;
}

export interface Step extends Verdict {
  rule: string;
}

/**
 * A chain's answer, with every step that led to it. `rule` and `reason` are those of the step that refused, or else
 * of the last that accepted. URLs that were judged alike share one decision, in memory and in the database.
 */
export interface Decision extends Step {
  verdict: Exclude<VerdictName, 'dont-care'>;
  steps: Step[];
  /** Refused because of the link that led to it, so that another link may do better. */
  provisional: boolean;
}

import type { Decision, Step, Verdict } from '../model/decision.js';
import { messageOf } from '../model/errors.js';
import type { Candidate, Rule } from '../model/rule.js';
import { LruCache } from '../util/lru-cache.js';

const DONT_CARE: Verdict = { verdict: 'dont-care', reason: '' };
const VERDICTS: readonly unknown[] = ['dont-care', 'accept', 'ignore', 'forbid'];

export const accept = (reason: string): Verdict => ({ verdict: 'accept', reason });
export const ignore = (reason: string): Verdict => ({ verdict: 'ignore', reason });
export const forbid = (reason: string): Verdict => ({ verdict: 'forbid', reason });

const refuses = ({ verdict }: Verdict): boolean => verdict === 'ignore' || verdict === 'forbid';

/** The decision that these steps amount to. */
export function decide(steps: Step[], provisional = false): Decision {
  const deciding = steps.findLast(({ verdict }) => verdict !== 'dont-care');
  const verdict = deciding && deciding.verdict !== 'dont-care' ? deciding.verdict : 'accept';
  return { verdict, rule: deciding?.rule ?? '', reason: deciding?.reason ?? 'no rule objected', steps, provisional };
}

/** A rule that breaks must not let a URL through that it was there to stop, so a fault counts as a refusal. */
function ask(rule: Rule, candidate: Candidate): Verdict {
  try {
    const answer = rule.judge(candidate);
    if (answer === undefined || answer === null) return DONT_CARE;
    if (typeof answer === 'object' && VERDICTS.includes(answer.verdict)) return answer;
    const verdict = typeof answer === 'boolean' ? (answer ? 'accept' : 'ignore') : answer;
    if (VERDICTS.includes(verdict)) return { verdict, reason: `${rule.name} says ${verdict}` } as Verdict;
    if (answer instanceof Promise) answer.catch(() => undefined);
    return ignore(
      `the rule failed: it gave ${answer instanceof Promise ? 'a promise' : 'something else than a verdict'}`,
    );
  } catch (error) {
    return ignore(`the rule failed: ${messageOf(error)}`);
  }
}

/** Asks rules in order. The first ignore or forbid ends it; with neither, the answer is yes. */
export class Chain {
  readonly #rules: Rule[];
  readonly #decisions = new LruCache<string, Decision>(2000);
  #last: Decision | undefined;

  constructor(rules: Rule[]) {
    this.#rules = rules;
  }

  judge(candidate: Candidate): Decision {
    const verdicts: Verdict[] = [];
    for (const rule of this.#rules) {
      const verdict = ask(rule, candidate);
      verdicts.push(verdict);
      if (refuses(verdict)) break;
    }
    const decision = this.#decisionOf(verdicts);
    if (decision.verdict === 'accept') for (const rule of this.#rules) rule.admitted?.(candidate);
    return decision;
  }

  #decisionOf(verdicts: Verdict[]): Decision {
    // Most URLs are judged as the one before.
    const steps = this.#last?.steps;
    const isSame = ({ verdict, reason }: Verdict, at: number): boolean =>
      verdict === steps?.[at]?.verdict && reason === steps[at].reason;
    if (this.#last && steps?.length === verdicts.length && verdicts.every(isSame)) return this.#last;
    let signature = '';
    for (const [at, verdict] of verdicts.entries())
      if (verdict !== DONT_CARE) signature += `${at} ${verdict.verdict} ${verdict.reason}\n`;
    this.#last = this.#decisions.get(signature) ?? this.#decisions.set(signature, this.#decide(verdicts));
    return this.#last;
  }

  #decide(verdicts: Verdict[]): Decision {
    const steps = verdicts.map(({ verdict, reason }, index) => ({
      rule: this.#rules[index]?.name ?? '',
      verdict,
      reason: String(reason ?? ''),
    }));
    return decide(steps, steps.some(refuses) && !this.#rules[steps.length - 1]?.final);
  }
}

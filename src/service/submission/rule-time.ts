import { UsageError } from '../../model/errors.js';
import type { RuleSet } from '../../rules/rule-set.js';

const MAX_TURN_MS = 1000;
/** Far more than ordinary rules take, so that the number of links alone fails no run. */
const ALLOWANCE_PER_LINK_MS = 0.2;

function processorMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Linear time is still long for a page of many long links, so rules that keep the other runs from their thread fail
 * their own. Only time that was also processor time counts: waiting for a busy machine is no fault of the rules.
 */
export function limitRuleTime(rules: Pick<RuleSet, 'judge'>): void {
  const judge = rules.judge.bind(rules);
  let turn: { budget: number; elapsed: number; processorAtStart: number } | undefined;
  rules.judge = (...question) => {
    if (!turn) {
      turn = { budget: MAX_TURN_MS, elapsed: 0, processorAtStart: processorMs() };
      setImmediate(() => {
        turn = undefined;
      });
    }
    turn.budget += ALLOWANCE_PER_LINK_MS;
    if (turn.elapsed > turn.budget) turn.elapsed = Math.min(turn.elapsed, processorMs() - turn.processorAtStart);
    if (turn.elapsed > turn.budget) {
      throw new UsageError('rules-too-slow', 'The rules took more than a second on one batch of links.', {
        hint: 'Use fewer or simpler patterns.',
      });
    }
    const started = performance.now();
    const decision = judge(...question);
    turn.elapsed += performance.now() - started;
    return decision;
  };
}

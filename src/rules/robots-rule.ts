import type { SiteSettings } from '../config/schema.js';
import type { Decision, Verdict } from '../model/decision.js';
import type { RobotsOutcome } from '../model/site.js';
import { accept, decide, forbid } from './chain.js';
import { parseRobots, type RobotsRule } from './robots.js';

/** What one site's robots.txt means for a run. */
export interface RobotsPolicy {
  /** The last step of the fetch chain. */
  judge(url: URL): Decision;
  /** The line of the file that decides a URL, if one does. */
  ruleFor(url: URL): RobotsRule | undefined;
  crawlDelay: number;
  sitemaps: string[];
}

const decisionOf = (verdict: Verdict): Decision => decide([{ rule: 'robots', ...verdict }]);

function blanketVerdict({ state, status, error }: RobotsOutcome, mode: SiteSettings['robots']): Verdict | undefined {
  if (mode !== 'obey')
    return { verdict: 'dont-care', reason: `robots.txt is ${mode === 'skip' ? 'skipped' : 'ignored'}` };
  if (state === 'missing') return accept(`the site has no robots.txt (${status})`);
  if (state === 'found') return undefined;
  return forbid(`robots.txt could not be read, which forbids the whole site: ${error?.message}`);
}

export function robotsPolicy(
  outcome: RobotsOutcome,
  { robots: mode, userAgent }: Pick<SiteSettings, 'robots' | 'userAgent'>,
): RobotsPolicy {
  const robots = parseRobots(outcome.text ?? '', userAgent);
  const blanket = blanketVerdict(outcome, mode);
  const unmatched = decisionOf(blanket ?? accept('no rule in robots.txt disallows it'));
  const byRule = new Map<RobotsRule, Decision>();
  const ruleFor = (url: URL): RobotsRule | undefined => (blanket ? undefined : robots.match(url));
  return {
    ruleFor,
    judge(url) {
      const rule = ruleFor(url);
      if (!rule) return unmatched;
      const decision =
        byRule.get(rule) ?? decisionOf((rule.allow ? accept : forbid)(`robots.txt line ${rule.line}: ${rule.text}`));
      byRule.set(rule, decision);
      return decision;
    },
    crawlDelay: blanket ? 0 : robots.crawlDelay,
    sitemaps: robots.sitemaps,
  };
}

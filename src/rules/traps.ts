// Rules against endless URL spaces. Most look at the step from the referrer: a trap is a page that makes more of
// itself, while an honest site reaches its odd URLs from ordinary pages.
import type { TrapSettings } from '../config/sections/limits.js';
import type { Candidate, Rule } from '../model/rule.js';
import { only } from './built-in.js';

export const TRAP_RULES = ['repeatedSegments', 'urlLength', 'calendar', 'combinations'] as const;

const PAGING = /^(p|pg|page|paged|pagenum|page_?(no|number)|start|offset|from|skip|cursor|after|before)$/i;
const MONTH = 'jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec';
const MAX_TALLIES = 500;

/** Ways of writing a year beside its month or week, and a year by name. The first group is the year. */
const DATES = [
  new RegExp(`(?<![\\d.])(\\d{4})(?:[-/._]|%2F)(?:w?[0-5]?\\d(?!\\d)|${MONTH})`, 'i'),
  new RegExp(`(?:(?<!\\d)[0-3]?\\d|(?:${MONTH})[a-z]*)(?:[-/._]|%2F)(\\d{4})(?!\\d)`, 'i'),
  /(?<![a-z])(?:y|yr|year)[=/-](\d{4})(?!\d)/i,
];
/** Numbers that are dates only where the URL speaks of dates. */
const DATE_WORD = /cal|date|day|week|month|year|event|agenda|schedule|time/i;
const COMPACT_DATE = /(?<!\d)(\d{4})(?:0[1-9]|1[0-2])(?:[0-3]\d)?(?!\d)/;
const UNIX_TIME = /(?<!\d)(\d{9,10})(?:000)?(?!\d)/;

/** How many segments of a path stand in it once more. Numbers count half: dates and shards repeat honestly. */
function repeatsIn(path: string): number {
  const seen = new Set<string>();
  let repeats = 0;
  for (const segment of path.slice(1).split('/')) {
    if (seen.has(segment)) repeats += /^\d+$/.test(segment) ? 0.5 : 1;
    seen.add(segment);
  }
  return repeats;
}

function yearOf({ pathname, search }: URL): number | undefined {
  const text = pathname + search;
  if (!/\d{4}/.test(text)) return undefined;
  const written = DATES.map((date) => date.exec(text)?.[1]).find(Boolean);
  if (written && (DATE_WORD.test(text) || /^(19|20)/.test(written))) return Number(written);
  if (!DATE_WORD.test(text)) return undefined;
  const compact = COMPACT_DATE.exec(text)?.[1];
  if (compact) return Number(compact);
  const seconds = UNIX_TIME.exec(text)?.[1];
  return seconds ? new Date(Number(seconds) * 1000).getUTCFullYear() : undefined;
}

const referrerOf = ({ referrer }: Candidate): URL | null => URL.parse(referrer ?? '');

/** The repeats in a path that has more of them than its referrer's, which had some already; otherwise 0. */
function growingRepeats(candidate: Candidate): number {
  const repeats = repeatsIn(candidate.url.pathname);
  if (repeats === 0) return 0;
  const before = repeatsIn(referrerOf(candidate)?.pathname ?? '/');
  return before > 0 && repeats > before ? repeats : 0;
}

/** The name under which a URL counts as one more combination, if its referrer made it out of its own URL. */
function combinationOf(candidate: Candidate): string | undefined {
  const { url } = candidate;
  if (!url.search.includes('&')) return growingRepeats(candidate) > 0 ? 'combinations of segments' : undefined;
  const referrer = referrerOf(candidate);
  if (referrer?.pathname !== url.pathname || referrer.host !== url.host) return undefined;
  const filtersOf = ({ searchParams }: URL): string[] =>
    [...searchParams].filter(([name]) => !PAGING.test(name)).map((pair) => pair.join('='));
  const [now, before] = [filtersOf(url), filtersOf(referrer)];
  const kept = now.filter((pair) => before.includes(pair)).length;
  // Two parameters are commonly a type and an id, and there is no end to honest ids.
  const isMix = now.length > 2 && kept >= 2 && kept < Math.max(now.length, before.length);
  return isMix ? `combinations of ${url.pathname}` : undefined;
}

function combinationsRule(max: number): Omit<Rule, 'name'> {
  const passes = (candidate: Candidate): boolean => (candidate.site.tallies[combinationOf(candidate) ?? ''] ?? 0) < max;
  return {
    ...only(passes, `its page has already made ${max} combinations of its own URL`),
    admitted(candidate) {
      const name = combinationOf(candidate);
      if (name === undefined) return;
      const { tallies } = candidate.site;
      if (tallies[name] === undefined) {
        // A trap's count soon outgrows the others, so forgetting the smallest loses nothing.
        const counted = Object.entries(tallies).filter(([other]) => other.startsWith('combinations'));
        if (counted.length >= MAX_TALLIES) delete tallies[counted.reduce((a, b) => (b[1] < a[1] ? b : a))[0]];
      }
      tallies[name] = (tallies[name] ?? 0) + 1;
    },
  };
}

function calendarRule({ yearsAhead, yearsBack }: TrapSettings, thisYear: number): Omit<Rule, 'name'> {
  const first = yearsBack ? thisYear - yearsBack : 0;
  const last = yearsAhead ? thisYear + yearsAhead : Number.POSITIVE_INFINITY;
  return only((candidate) => {
    const year = yearOf(candidate.url);
    if (year === undefined || (year >= first && year <= last)) return true;
    const referrer = referrerOf(candidate);
    return !referrer || candidate.source === 'redirect' || Math.abs((yearOf(referrer) ?? 0) - year) > 1;
  }, "it is a calendar's step to a date too far from today");
}

export function trapRules(settings: TrapSettings, thisYear: number): Rule[] {
  const { repeatedSegments, urlLength, yearsAhead, yearsBack, combinations } = settings;
  const rules: Record<(typeof TRAP_RULES)[number], Omit<Rule, 'name'> | 0> = {
    repeatedSegments:
      repeatedSegments &&
      only(
        (link) => growingRepeats(link) <= repeatedSegments,
        `its path keeps growing, past ${repeatedSegments} repeated segments`,
      ),
    urlLength:
      urlLength &&
      only(
        ({ url, kind }) => url.href.length <= urlLength || kind === 'start',
        `it is longer than ${urlLength} characters`,
      ),
    calendar: yearsAhead + yearsBack && calendarRule(settings, thisYear),
    combinations: combinations && combinationsRule(combinations),
  };
  return Object.entries(rules).flatMap(([name, rule]) => (rule ? { name, ...rule } : []));
}

// One pass over a run's links. Memory holds the findings, and caches of fixed size.

import type { CheckSettings } from '../../config/sections/check.js';
import { needsAnchor } from '../../model/fragment.js';
import { compilePattern } from '../../model/pattern.js';
import { gather, type RunView } from '../../model/stored.js';
import { Anchors } from './anchors.js';
import { CLIENT_REDIRECT } from './client-redirect.js';
import { nameFiles } from './disk/paths.js';
import { type Finding, Findings, isProblem, type Problem, type Referrer, referrerOf, subjectOf } from './finding.js';
import { hasMistypedScheme } from './mistyped.js';
import { storedSettings } from './settings.js';
import { type Target, Targets } from './targets.js';
import { Warnings } from './warnings.js';

export type { Problem } from './finding.js';

const BATCH_SIZE = 1000;

export interface Inspection {
  /** Problems and warnings, by URL. */
  findings: Finding[];
  /** Links whose target was judged, and those whose target was never requested. */
  checked: number;
  unchecked: number;
  /** Of those that were judged, the ones whose answer is an earlier run's. */
  recalled: number;
  /** Pages that lack a fragment, by the anchors that they had in an earlier run. */
  outdated: string[];
}

/** `403`, `4xx` or `500-504`. */
function compileStatus(written: number | string): (status: number) => boolean {
  const [low = '', high = low] = String(written).toLowerCase().split('-');
  return (status) => status >= Number(low.replaceAll('x', '0')) && status <= Number(high.replaceAll('x', '9'));
}

const withFragment = (url: string, fragment: string | null): string => (fragment ? `${url}#${fragment}` : url);

function missingFragment(target: Target, page: Target, written: string | null, sought: string) {
  const { url } = target;
  const { status } = page;
  const redirect = page.redirect ?? (page === target ? null : page.url);
  const error = { code: 'missing-fragment', message: `The page has no element with the id or name "${sought}".` };
  return { url: withFragment(url, written), kind: 'missing-fragment' as const, status, error, redirect };
}

/** Gives their number. */
async function addMalformed(view: RunView, findings: Findings): Promise<number> {
  let count = 0;
  for await (const batch of view.malformed()) {
    for (const { href, source, page, line = null, column = null, text = null } of batch) {
      // A redirect to such a thing is a broken link of the pages that lead to it.
      if (source === 'redirect') continue;
      const error = {
        code: 'malformed-link',
        message: hasMistypedScheme(href) ? 'Its scheme is mistyped.' : 'It is not a URL.',
      };
      const referrer = { url: page, line, column, text };
      findings.add({ url: href, kind: 'malformed', status: null, error, redirect: null }, referrer);
      count++;
    }
  }
  return count;
}

function addFault(findings: Findings, { url, verdict, status, redirect }: Target, referrer?: Referrer): void {
  if ('error' in verdict) findings.add({ url, ...verdict, status, redirect }, referrer);
}

async function startHosts(view: RunView): Promise<Set<string>> {
  const hosts = new Set<string>();
  for await (const batch of view.resources({ kind: 'start' }))
    for (const { url } of batch) hosts.add(new URL(url).host);
  return hosts;
}

/** Lets the findings pass that no pattern matches. */
function compileFilter(patterns: CheckSettings['ignore']): (finding: Finding) => boolean {
  const tests = patterns.map(compilePattern);
  const isIgnored = (href: string): boolean => {
    const url = URL.parse(href);
    return patterns.includes(href) || (url !== null && tests.some((matches) => matches(url)));
  };
  return (finding) => ![finding.url, subjectOf(finding), finding.redirect].some((url) => url && isIgnored(url));
}

/** Judges every link of a run, which need not have been a check. */
export async function inspectLinks(view: RunView): Promise<Inspection> {
  const { accept, ignore, fragments, folders } = await storedSettings(view);
  const accepted = accept.map(compileStatus);
  const hosts = await startHosts(view);
  const targets = new Targets(view, {
    accepts: (status) => accepted.some((matches) => matches(status)),
    isOwn: (url) => hosts.has(new URL(url).host),
    hasMarkdown: folders.some(({ markdown }) => markdown),
  });
  const findings = new Findings();
  const anchors = new Anchors(view, targets);
  const softPages = await gather(view.notes('soft-404'));
  const warnings = new Warnings(findings, new Map(softPages.map(({ pageId, value }) => [pageId, String(value)])));
  const counts = { checked: 0, unchecked: 0, recalled: 0 };
  const outdated = new Set<string>();

  for await (const starts of view.resources({ kind: 'start' })) {
    for (const start of starts) {
      const target = await targets.follow(start);
      warnings.reached(target);
      if (start.referrer === null) addFault(findings, target);
    }
  }
  // A file that cannot be read is a problem even if nothing links to it.
  for await (const failed of folders.length > 0 ? view.resources({ states: ['fetch-error'] }) : [])
    for (const file of failed) if (file.source === 'folder') addFault(findings, await targets.follow(file));
  for await (const batch of view.linkSets()) {
    const sets = batch.filter(({ guess, source }) => !guess && source !== 'redirect' && source !== CLIENT_REDIRECT);
    await targets.load(sets.map((set) => set.targets));
    for (const set of sets) {
      for (let index = 0; index < set.targets.length; index++) {
        const target = targets.get(set.targets[index] as number);
        const { kind } = target.verdict;
        if (kind === 'unchecked') counts.unchecked++;
        else counts.checked++;
        if (target.isRecalled) counts.recalled++;
        warnings.linked(set, index, target);
        const written = set.places?.[index]?.[0] ?? null;
        if (kind === 'broken' || kind === 'unverified')
          addFault(findings, { ...target, url: withFragment(target.url, written) }, referrerOf(set, index));
        const sought = target.fragment ?? written;
        if (kind !== 'good' || !fragments || sought === null) continue;
        if (anchors.isKnown(target, sought) || !needsAnchor(sought)) continue;
        const page = await anchors.pageLacking(target, sought);
        if (page) findings.add(missingFragment(target, page, written, sought), referrerOf(set, index));
        if (page?.isRecalled) outdated.add(page.redirect ?? page.url);
      }
    }
  }
  counts.checked += await addMalformed(view, findings);
  await warnings.addOrphans(view);

  const wanted = findings.sorted().filter(compileFilter(ignore));
  if (folders.length > 0) await nameFiles(wanted, view);
  return { findings: wanted, ...counts, outdated: [...outdated] };
}

/** A run's broken, malformed and unverified links and its missing fragments, by URL. */
export async function* findProblems(view: RunView): AsyncIterable<Problem[]> {
  const problems = (await inspectLinks(view)).findings.filter(isProblem);
  for (let at = 0; at < problems.length; at += BATCH_SIZE) yield problems.slice(at, at + BATCH_SIZE);
}

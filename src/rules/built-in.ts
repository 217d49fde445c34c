import { domainToASCII } from 'node:url';
import type { BuiltInRuleArguments } from '../config/sections/rules.js';
import { compilePattern, compileWildcard } from '../model/pattern.js';
import { isProbe } from '../model/resource.js';
import type { Candidate, Rule } from '../model/rule.js';
import { folderDepth, isHttp, normalizeEscapes } from '../model/url.js';
import type { Bases } from './bases.js';
import { accept, forbid, ignore } from './chain.js';

type Body = Omit<Rule, 'name'>;
type Factories = { [Name in keyof BuiltInRuleArguments]: (argument: BuiltInRuleArguments[Name], bases: Bases) => Body };

/** Ignores what fails a test, and has no opinion on the rest. */
export function only(passes: (candidate: Candidate) => boolean, reason: string): Body {
  const refusal = ignore(reason);
  return { judge: (candidate) => (passes(candidate) ? undefined : refusal) };
}

const onlyUrls = (passes: (url: URL) => boolean, reason: string): Body => ({
  ...only(({ url }) => passes(url), reason),
  final: true,
});

/** Refuses by the first of `values` that the URL matches, and names it. */
function refuseMatching<Value>(
  values: Value[],
  compile: (value: Value) => (url: URL) => boolean,
  refuse: typeof ignore,
  why: string,
): Body {
  const tests = values.map((value) => ({ matches: compile(value), verdict: refuse(`${why} ${value}`) }));
  return { judge: ({ url }) => tests.find(({ matches }) => matches(url))?.verdict, final: true };
}

function compileDomain(domain: string): (url: URL) => boolean {
  const name = domain.toLowerCase().replace(/^\.|^https?:\/\/|\/$/g, '');
  const ascii = /[^!-~]/.test(name) ? domainToASCII(name) : name;
  const tests = [ascii, `*.${ascii}`].map(compileWildcard);
  return ({ hostname, host }) => tests.some((matches) => matches(hostname.replace(/\.$/, '')) || matches(host));
}

/** Escapes and doubled slashes are no way around a forbidden path. */
function compilePath(path: string): (url: URL) => boolean {
  const tidy = (text: string): string => normalizeEscapes(`/${text}/`).replace(/[/;]+/g, '/');
  const matches = compileWildcard(`${tidy(path.replace(/[^!-~]+/gu, encodeURI))}*`);
  return ({ pathname }) => matches(tidy(pathname));
}

const isInternal = ({ url, referrer }: Candidate): boolean => URL.parse(referrer ?? '')?.host === url.host;

const FACTORIES: Factories = {
  acceptAll: () => ({ judge: () => accept('everything is accepted') }),
  rejectAll: () => onlyUrls(() => false, 'everything is rejected'),
  baseSiteOnly: (_, bases) => only(({ url }) => bases.hasHost(url), "it is not on a start URL's site"),
  baseUrlOnly: (_, bases) => only(({ url }) => bases.hasUrl(url), 'it is not a start URL'),
  onlyDeeper: (_, bases) => only(({ url }) => bases.hasAbove(url), "it is outside the start URL's folder"),
  internallyReferencedOnly: () =>
    only((link) => link.kind === 'start' || !link.referrer || isInternal(link), 'no page of its own site links to it'),
  externallyReferencedOnly: () =>
    only((link) => link.kind === 'start' || !isInternal(link), 'no page of another site links to it'),
  noParams: () => onlyUrls((url) => url.search === '', 'it has parameters'),
  httpOnly: () => onlyUrls(isHttp, 'only http and https are fetched'),
  folderDepth: ({ min, max }) =>
    onlyUrls(
      (url) => folderDepth(url) >= min && folderDepth(url) <= (max ?? Number.POSITIVE_INFINITY),
      `its folder depth is ${max === undefined ? `below ${min}` : `not from ${min} to ${max}`}`,
    ),
  forbidPath: (paths) => refuseMatching(paths, compilePath, forbid, 'it is under the forbidden path'),
  maxParams: (max) => onlyUrls((url) => url.searchParams.size <= max, `it has more parameters than ${max}`),
  maxUrlLength: (max) => onlyUrls((url) => url.href.length <= max, `it is longer than ${max} characters`),
  maxResourcesPerSite(max) {
    const tally = ({ response }: Candidate): string => `${response ? 'parsed' : 'accepted'} of ${max}`;
    const countOf = (candidate: Candidate): number => candidate.site.tallies[tally(candidate)] ?? 0;
    return {
      ...only((candidate) => countOf(candidate) < max, `its site has reached the limit of ${max} resources`),
      final: true,
      admitted(candidate) {
        if (!isProbe(candidate)) candidate.site.tallies[tally(candidate)] = countOf(candidate) + 1;
      },
    };
  },
  contentType(types) {
    const tests = types.map((type) => compileWildcard(type.toLowerCase()));
    const passes = ({ response }: Candidate): boolean => tests.some((matches) => matches(response?.contentType ?? ''));
    return only(passes, `its content type is not ${types.join(' or ')}`);
  },
  allowDomains(domains) {
    const tests = domains.map(compileDomain);
    return onlyUrls((url) => tests.some((matches) => matches(url)), 'its domain is not an allowed one');
  },
  denyDomains: (domains) => refuseMatching(domains, compileDomain, forbid, 'it is in the denied domain'),
  include(patterns) {
    const tests = patterns.map(compilePattern);
    // Start URLs and sitemaps are the way to the included URLs.
    const passes = ({ url, kind }: Candidate): boolean =>
      kind === 'start' || kind === 'sitemap' || tests.some((matches) => matches(url));
    return only(passes, `it does not match ${patterns.join(' or ')}`);
  },
  exclude: (patterns) => refuseMatching(patterns, compilePattern, ignore, 'it matches'),
};

export function builtInRule<Name extends keyof Factories>(
  name: Name,
  argument: BuiltInRuleArguments[Name],
  bases: Bases,
): Rule {
  return { name, ...FACTORIES[name](argument, bases) };
}

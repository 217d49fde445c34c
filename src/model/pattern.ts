import lazy from '../util/lazy-packages.cjs';
import { messageOf, UsageError } from './errors.js';

export type Pattern = string | RegExp;

const MAX_ALTERNATIVES = 256;

/** No URL glob has a backslash, a leading `^` or a trailing `$`, so these mark a regex as surely as `re:` does. */
export function regexSource(pattern: string): string | undefined {
  if (/^re2?:/.test(pattern)) return pattern.slice(pattern.indexOf(':') + 1);
  return /^\^|\\|\$$/.test(pattern) ? pattern : undefined;
}

/** Whether a pattern starts with a scheme, and so chooses its hosts itself. */
export function namesHost(pattern: Pattern): boolean {
  return /^(re2?:)?\^?(http|\*:)/i.test(typeof pattern === 'string' ? pattern : pattern.source);
}

/** Matches whole texts, with `*` for any run of characters. It never backtracks. */
export function compileWildcard(wildcard: string): (text: string) => boolean {
  const [first = '', ...middle] = wildcard.split(/\*+/);
  const last = middle.pop();
  if (last === undefined) return (text) => text === first;
  return (text) => {
    if (!text.startsWith(first)) return false;
    let at = first.length;
    for (const part of middle) {
      const found = text.indexOf(part, at);
      if (found < 0) return false;
      at = found + part.length;
    }
    return text.length - last.length >= at && text.endsWith(last);
  };
}

/** Spells out `{a,b}`, and lets `**` between slashes stand for no folder at all. */
function alternativesOf(glob: string): string[] {
  const done: string[] = [];
  const open = [glob];
  for (let next = open.pop(); next !== undefined; next = open.pop()) {
    const text = next;
    const choice = /\{([^{}]*,[^{}]*)\}|\/\*\*\//.exec(text);
    if (!choice) done.push(text);
    else open.push(...(choice[1]?.split(',') ?? ['/', '/*/']).map((option) => text.replace(choice[0], () => option)));
    if (done.length + open.length > MAX_ALTERNATIVES) {
      throw new UsageError('bad-pattern', `The pattern ${glob} has more than ${MAX_ALTERNATIVES} alternatives.`, {
        hint: 'Split it into several patterns.',
      });
    }
  }
  return done;
}

function compileGlob(glob: string): (url: URL) => boolean {
  const isPath = glob.startsWith('/');
  let forms = [glob];
  if (!isPath && !namesHost(glob)) forms = [glob.includes('*') ? `*${glob}` : `*${glob}*`];
  else if (!glob.includes('*')) forms = [glob, `${glob.replace(/\/$/, '')}/*`];
  const tests = forms.map(compileWildcard);
  return (url) => {
    const bare = isPath ? url.pathname : url.origin + url.pathname;
    const rests = [url.search, url.hash && url.search + url.hash].filter(Boolean);
    return tests.some((test) => test(bare) || rests.some((rest) => test(bare + rest)));
  };
}

/** RE2 never backtracks. It is loaded on first use, which has to be synchronous. */
function linearRegex(source: string): Pick<RegExp, 'test'> {
  const { RE2JS } = lazy.re2js();
  return RE2JS.compile(RE2JS.translateRegExp(source));
}

function compileRegex(make: () => Pick<RegExp, 'test'>): (url: URL) => boolean {
  try {
    const regex = make();
    return (url) => regex.test(url.href) || regex.test(url.pathname + url.search);
  } catch (cause) {
    throw new UsageError('bad-pattern', `${messageOf(cause)}.`, { hint: 'Fix it, or write a glob.', cause });
  }
}

/** A test of URLs against a glob or a regular expression, as docs/rules.md describes them. */
export function compilePattern(pattern: Pattern): (url: URL) => boolean {
  if (typeof pattern !== 'string') return compileRegex(() => new RegExp(pattern, pattern.flags.replace(/[gy]/g, '')));
  const source = regexSource(pattern);
  if (source !== undefined)
    return compileRegex(() => (pattern.startsWith('re2:') ? linearRegex(source) : new RegExp(source)));
  const tests = alternativesOf(pattern.replace(/[^!-~]+/gu, encodeURI)).map(compileGlob);
  return (url) => tests.some((test) => test(url));
}

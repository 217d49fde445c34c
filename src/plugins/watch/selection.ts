// The part of a page that `watch.only` and `watch.ignore` leave.
import { crc32 } from 'node:zlib';
import { type AnyNode, isText } from 'domhandler';
import type { Settings } from '../../config/schema.js';
import { decodeBody } from '../../discover/charset.js';
import type { DocumentInput } from '../../discover/document.js';
import { withoutHistory } from '../../discover/history.js';
import { BLOCKS, UNSHOWN } from '../../discover/html/visible-text.js';
import { isElement } from '../../extract/dom/nodes.js';
import { isUnseen } from '../../extract/dom/text.js';
import { ParsedPage } from '../../extract/page.js';
import { compileCss } from '../../extract/selectors/css.js';
import { compileXPath } from '../../extract/selectors/xpath.js';
import { createTimeLimit } from '../../jobs/scrape/time-limit.js';
import { messageOf, UsageError } from '../../model/errors.js';
import type { PageFacts } from '../../model/page.js';
import { stableUrl } from '../../model/stable-url.js';

export interface Watched {
  hash: number;
  text: string;
  /** The text that `ignore` took out. */
  ignored: string;
  /** Whether `only` found anything, or is not set. */
  hasMatch: boolean;
}

interface Filter {
  select(page: ParsedPage): AnyNode[];
  regexes: RegExp[];
}

const BLOCK_NAMES = new Set(BLOCKS);

/** An entry is a regex if it is marked as one, or has what no selector has: an anchor, `.*` or a class such as `\d`. */
function regexOf(entry: string): { source: string; flags: string } | undefined {
  if (/^re2?:/.test(entry)) return { source: entry.slice(entry.indexOf(':') + 1), flags: '' };
  const [, source, flags = ''] = /^\/([^/].*)\/([gimsu]*)$/s.exec(entry) ?? [];
  if (source !== undefined) return { source, flags: flags.replace(/[gm]/g, '') };
  return /^\^|\$$|\.[*+]|\\[dswSW]/.test(entry) ? { source: entry, flags: '' } : undefined;
}

function compileRegex(entry: string): RegExp | [] {
  const regex = regexOf(entry);
  try {
    return regex ? new RegExp(regex.source, `gm${regex.flags}`) : [];
  } catch (cause) {
    throw new UsageError('bad-pattern', `watch: ${messageOf(cause)}.`, {
      hint: 'Fix it, or write a selector.',
      cause,
    });
  }
}

function compileSelector(entry: string): Filter['select'] {
  if (!/^\(*\/\//.test(entry)) {
    const css = compileCss(entry);
    return (page) => page.select(css);
  }
  const xpath = compileXPath(entry);
  return (page) => xpath.select(page.document, false).filter((found) => typeof found === 'object');
}

function compileFilter(entries: string[]): Filter {
  const selectors = entries.filter((entry) => !regexOf(entry)).map(compileSelector);
  return { select: (page) => selectors.flatMap((select) => select(page)), regexes: entries.flatMap(compileRegex) };
}

/** A line for each block, so that a regex can take one line and no more. What is selected is read even if it is hidden. */
function read(roots: AnyNode[], skipped: Set<AnyNode>, page: ParsedPage): { text: string; links: string[] } {
  const [pieces, links]: [string[], string[]] = [[], []];
  const { origin } = new URL(page.url);
  function walk(node: AnyNode): void {
    if (isText(node)) pieces.push(node.data.replace(/\s+/g, ' '));
    if (isElement(node)) {
      const { href, src } = node.attribs;
      const url = (href ?? src) === undefined ? undefined : page.resolve(href ?? (src as string));
      if (url?.startsWith('http')) links.push(stableUrl(url.replace(origin, '').replace(/#.*/, ''), node.name !== 'a'));
    }
    for (const child of 'children' in node ? node.children : []) {
      if (skipped.has(child) || (isElement(child) && (isUnseen(child) || UNSHOWN.includes(child.name)))) continue;
      const gap = isElement(child) && BLOCK_NAMES.has(child.name) ? '\n' : '';
      pieces.push(gap);
      walk(child);
      pieces.push(gap);
    }
  }
  for (const root of roots.filter((node) => !skipped.has(node))) {
    walk(root);
    pieces.push(isElement(root) ? `${root.attribs.content ?? root.attribs.value ?? ''}\n` : '\n');
  }
  return {
    text: pieces
      .join('')
      .replace(/\s+/g, (space) => (space.includes('\n') ? '\n' : ' '))
      .trim(),
    links,
  };
}

/** Throws a `UsageError` for a selector or a regex that is malformed. */
export function compileWatch({
  watch,
  limits,
}: Settings): (input: DocumentInput & { body: Buffer }, facts: PageFacts) => Watched {
  const [only, ignore] = [compileFilter(watch.only), compileFilter(watch.ignore)];
  const timed = limits.extractTime ? createTimeLimit(limits.extractTime) : undefined;

  function select(page: ParsedPage, facts: PageFacts): Watched {
    const { title, description, lang, noindex } = facts;
    const skipped = new Set(ignore.select(page));
    const ignored = [read([...skipped], new Set(), page).text];
    const without = (text: string): string =>
      ignore.regexes.reduce((rest, regex) => {
        ignored.push((rest.match(regex) ?? []).join(' '));
        return rest.replace(regex, '');
      }, text);

    const isWhole = watch.only.length === 0;
    const roots = isWhole ? [page.document] : only.select(page);
    const { text: selected, links } = read(roots, skipped, page);
    const whole = only.regexes.length > 0 ? read([page.document], skipped, page).text : '';
    const matches = only.regexes.flatMap((regex) => whole.match(regex) ?? []);
    const text = without([selected, ...matches].join('\n'))
      .replace(/\s+/g, ' ')
      .trim();
    const canonical = stableUrl(facts.canonical?.replace(new URL(page.url).origin, '') ?? '');
    const head = isWhole ? [without(title ?? ''), without(description ?? ''), lang, canonical, noindex] : [];
    const targets = new Set(links.filter((link) => !ignore.regexes.some((regex) => link.search(regex) >= 0)));
    const hash = crc32(JSON.stringify([head, text, [...targets].sort()]));
    return { hash, text, ignored: ignored.join(' ').trim(), hasMatch: roots.length + matches.length > 0 };
  }

  return ({ url, headers, mediaType, body }, facts) => {
    const { text } = decodeBody(body, headers, mediaType);
    const page = new ParsedPage({ url: url.href, mediaType, headers, text: withoutHistory(text) });
    return timed ? timed(page.url, () => select(page, facts)) : select(page, facts);
  };
}

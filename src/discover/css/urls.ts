import type { Mention } from '../reference.js';

const ESCAPE = /\\(?:([\da-f]{1,6})(?:\r\n|[\t\n\f\r ])?|(\r\n|[\n\f\r])|(.)|$)/gis;
const ONE_ESCAPE = new RegExp(ESCAPE.source, 'isy');
const NAME_RUN = /[\w\u0080-\uffff-]*/y;
const SPACES = /[\t\n\f\r ]*/y;
const URL_RUN = /[^\0-\x20"'()\\\x7f]*/y;
const BAD_URL_RUN = /[^)\\]*/y;
const STRING_RUNS = { '"': /[^"\\\n\f\r]*/y, "'": /[^'\\\n\f\r]*/y };
/** Functions in which a bare string is a URL. */
const TAKES_URL_STRINGS = /^(?:url|src|image|(?:-webkit-)?image-set)$/;

/** The URLs of a stylesheet or a style attribute, found by tokenizing it (CSS Syntax, 4.3). */
export function parseCssUrls(css: string): Mention[] {
  const mentions: Mention[] = [];
  /** For each open parenthesis, whether its strings are URLs. */
  const open: boolean[] = [];
  let atRule = '';
  let afterImport = false;

  function add(start: number, end: number, syntax: Mention['syntax']): void {
    const href = unescapeCss(css.slice(start, end));
    // A namespace is only a name, and `url(#id)` points into the document that is being styled.
    if (atRule !== 'namespace' && !/^\s*(?:#|$)/.test(href)) mentions.push({ href, start, end, syntax });
  }

  /** `from` is just past `url(`. Gives the offset at which tokenizing goes on. */
  function readUrl(from: number): number {
    const start = skip(SPACES, css, from);
    if (css[start] === '"' || css[start] === "'") {
      open.push(true);
      return start;
    }
    const end = skipEscaped(URL_RUN, css, start);
    const next = skip(SPACES, css, end);
    if (next === css.length || css[next] === ')') add(start, end, 'css-url');
    return skipEscaped(BAD_URL_RUN, css, next) + 1;
  }

  for (let at = 0; at < css.length; ) {
    const character = css[at] as string;
    if (character <= ' ') {
      at++;
      continue;
    }
    if (character === '/' && css[at + 1] === '*') {
      const end = css.indexOf('*/', at + 2);
      at = end === -1 ? css.length : end + 2;
      continue;
    }
    const isImport = afterImport;
    afterImport = false;
    if (character === '"' || character === "'") {
      const end = skipEscaped(STRING_RUNS[character], css, at + 1);
      // A line break spoils a string, whereas the end of the file closes it.
      if ((isImport || open.at(-1)) && (end === css.length || css[end] === character)) add(at + 1, end, 'css-string');
      at = end + 1;
      continue;
    }
    const nameEnd = skipEscaped(NAME_RUN, css, character === '@' ? at + 1 : at);
    if (character === '@') {
      atRule = nameOf(css.slice(at + 1, nameEnd));
      afterImport = atRule === 'import';
      at = nameEnd;
    } else if (css[nameEnd] === '(') {
      const name = nameOf(css.slice(at, nameEnd));
      at = nameEnd + 1;
      if (name === 'url') at = readUrl(at);
      else open.push(TAKES_URL_STRINGS.test(name));
    } else {
      if (character === ')') open.pop();
      else if (character === ';' || character === '{' || character === '}') atRule = '';
      at = Math.max(nameEnd, at + 1);
    }
  }
  return mentions;
}

function skip(pattern: RegExp, css: string, from: number): number {
  pattern.lastIndex = from;
  return pattern.test(css) ? pattern.lastIndex : from;
}

/** Passes what `run` matches, and any escapes within it. */
function skipEscaped(run: RegExp, css: string, from: number): number {
  let at = skip(run, css, from);
  while (css[at] === '\\') at = skip(run, css, skip(ONE_ESCAPE, css, at));
  return at;
}

function nameOf(written: string): string {
  return unescapeCss(written).toLowerCase();
}

function unescapeCss(written: string): string {
  if (!written.includes('\\')) return written;
  return written.replace(ESCAPE, (_, hex?: string, _lineBreak?: string, literal?: string) => {
    if (hex === undefined) return literal ?? '';
    const code = Number.parseInt(hex, 16);
    return code === 0 || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff) ? '\ufffd' : String.fromCodePoint(code);
  });
}

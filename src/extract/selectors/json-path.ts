// RFC 9535, without its functions. After a dot, a name may also hold @, $, : and -, as in $.@type.
import { isDeepStrictEqual } from 'node:util';
import type { Json } from '../json.js';
import { childrenOf, member } from '../json.js';
import { invalidSelector } from './invalid.js';

export type JsonPath = (root: Json) => Json[];

type Step = (value: Json, root: Json) => Json[];
type Test = (value: Json, root: Json) => boolean;
type Operand = Json | undefined;

const NAME = /[\w@$:\u0080-\uffff-]+/y;
const STRING = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/y;
const SLICE = /(-?\d+)?\s*:\s*(-?\d+)?\s*(?::\s*(-?\d+)?)?/y;
const LITERAL = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

const equal = (a: Operand, b: Operand): boolean => a === b || isDeepStrictEqual(a, b);

function less(a: Operand, b: Operand): boolean {
  if (typeof a === 'number' && typeof b === 'number') return a < b;
  return typeof a === 'string' && typeof b === 'string' && a < b;
}

const COMPARISONS: Record<string, (a: Operand, b: Operand) => boolean> = {
  '==': equal,
  '!=': (a, b) => !equal(a, b),
  '<': less,
  '>': (a, b) => less(b, a),
  '<=': (a, b) => less(a, b) || equal(a, b),
  '>=': (a, b) => less(b, a) || equal(a, b),
};

const present = (value: Operand): Json[] => (value === undefined ? [] : [value]);

function descend(value: Json, found: Json[] = []): Json[] {
  found.push(value);
  for (const child of childrenOf(value)) descend(child, found);
  return found;
}

/** Section 2.3.4.2.2. */
function slice(array: Json[], start: number | undefined, end: number | undefined, step = 1): Json[] {
  if (step === 0) return [];
  const mirror = (index: number | undefined) => (index === undefined ? undefined : -index - 1);
  const range = step > 0 ? array.slice(start, end) : array.toReversed().slice(mirror(start), mirror(end));
  return range.filter((_, index) => index % step === 0);
}

function unquote(quoted: string): string {
  const body = quoted.slice(1, -1).replace(/\\.|"/g, (part) => (part === "\\'" ? "'" : part === '"' ? '\\"' : part));
  return JSON.parse(`"${body}"`);
}

function parse(source: string): Step {
  let at = 0;

  function take(pattern: RegExp): RegExpExecArray | null {
    while (/\s/.test(source[at] ?? '')) at++;
    pattern.lastIndex = at;
    const match = pattern.exec(source);
    if (match) at = pattern.lastIndex;
    return match;
  }

  function need(pattern: RegExp, what: string): string {
    const match = take(pattern);
    if (!match) throw new Error(`expected ${what} at character ${at + 1}`);
    return match[0];
  }

  function separated<Part>(part: () => Part, separator: RegExp): Part[] {
    const parts = [part()];
    while (take(separator)) parts.push(part());
    return parts;
  }

  function segments(): Step {
    const steps: Step[] = [];
    for (let mark = take(/\.\.|\.|(?=\[)/y); mark; mark = take(/\.\.|\.|(?=\[)/y)) {
      if (mark[0] === '..') steps.push((value) => descend(value));
      steps.push(take(/\[/y) ? bracket() : shorthand());
    }
    return (value, root) => steps.reduce((values, step) => values.flatMap((one) => step(one, root)), [value]);
  }

  function shorthand(): Step {
    if (take(/\*/y)) return childrenOf;
    const name = need(NAME, 'a name');
    return (value) => present(member(value, name));
  }

  function bracket(): Step {
    const steps = separated(selector, /,/y);
    need(/]/y, ']');
    return (value, root) => steps.flatMap((step) => step(value, root));
  }

  function selector(): Step {
    if (take(/\*/y)) return childrenOf;
    if (take(/\?/y)) {
      const test = either();
      return (value, root) => childrenOf(value).filter((child) => test(child, root));
    }
    const quoted = take(STRING);
    if (quoted) {
      const name = unquote(quoted[0]);
      return (value) => present(member(value, name));
    }
    const range = take(SLICE);
    if (range) {
      const [start, end, step] = range.slice(1).map((bound) => (bound === undefined ? undefined : Number(bound)));
      return (value) => (Array.isArray(value) ? slice(value, start, end, step) : []);
    }
    const index = Number(need(/-?\d+/y, 'a quoted name, an index, * or a filter'));
    return (value) => (Array.isArray(value) ? present(value.at(index)) : []);
  }

  function either(): Test {
    const groups = separated(() => separated(condition, /&&/y), /\|\|/y);
    return (value, root) => groups.some((tests) => tests.every((test) => test(value, root)));
  }

  function condition(): Test {
    if (take(/!/y)) {
      const test = condition();
      return (value, root) => !test(value, root);
    }
    if (take(/\(/y)) {
      const test = either();
      need(/\)/y, ')');
      return test;
    }
    const left = operand();
    const compare = COMPARISONS[take(/[=!<>]=|[<>]/y)?.[0] ?? ''];
    if (!compare) return (value, root) => left(value, root).length > 0;
    const right = operand();
    return (value, root) => compare(left(value, root)[0], right(value, root)[0]);
  }

  function operand(): Step {
    const anchor = take(/[@$]/y)?.[0];
    if (anchor) {
      const path = segments();
      return (value, root) => path(anchor === '@' ? value : root, root);
    }
    const quoted = take(STRING);
    const literal: Json = quoted ? unquote(quoted[0]) : JSON.parse(need(LITERAL, '@, $ or a value'));
    return () => [literal];
  }

  need(/\$/y, '$');
  const path = segments();
  need(/$/y, 'a dot or [');
  return path;
}

/** A path that starts with `$`; or a key or column name as it is (`Unit price`); or a path without its `$.`. */
export function compileJsonPath(source: string): JsonPath {
  const rooted = source.startsWith('$');
  let path: Step = () => [];
  try {
    path = parse(rooted ? source : `$.${source}`);
  } catch (error) {
    // Any text can name a column, but one that starts like a path was meant as one.
    if (rooted || /^[\w.]+\[/.test(source)) throw invalidSelector('JSON path', source, error);
  }
  return (root) => {
    const named = rooted ? undefined : member(root, source);
    return named === undefined ? path(root, root) : [named];
  };
}

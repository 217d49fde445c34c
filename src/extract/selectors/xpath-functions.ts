// The conversions, operators and functions of XPath 1.0 (sections 3.4, 3.5 and 4).
import type { XNode } from './xpath-nodes.js';
import { AXES, inDocumentOrder, nameOf, rootOf, stringValue } from './xpath-nodes.js';

export type Value = XNode[] | string | number | boolean;

export interface Context {
  node: XNode;
  position: number;
  size: number;
  xml: boolean;
}

function toText(value: Value): string {
  if (!Array.isArray(value)) return String(value);
  return value[0] ? stringValue(value[0]) : '';
}

export function toNumber(value: Value): number {
  if (typeof value === 'number' || typeof value === 'boolean') return Number(value);
  const text = toText(value).trim();
  return /^-?(?:\d+(?:\.\d*)?|\.\d+)$/.test(text) ? Number(text) : Number.NaN;
}

export function toBoolean(value: Value): boolean {
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

type Operator = (left: Value, right: Value) => Value;

/** A node-set compares true when any of its nodes does. */
function comparison(holds: (left: Value, right: Value) => boolean): Operator {
  const atoms = (value: Value, other: Value): Value[] => {
    if (!Array.isArray(value)) return [value];
    return typeof other === 'boolean' ? [toBoolean(value)] : value.map(stringValue);
  };
  return (left, right) => {
    const rights = atoms(right, left);
    return atoms(left, right).some((a) => rights.some((b) => holds(a, b)));
  };
}

function equal(a: Value, b: Value): boolean {
  if (typeof a === 'boolean' || typeof b === 'boolean') return toBoolean(a) === toBoolean(b);
  return typeof a === 'number' || typeof b === 'number' ? toNumber(a) === toNumber(b) : a === b;
}

/** From the loosest to the tightest. */
export const OPERATORS: Record<string, Operator>[] = [
  { or: (a, b) => toBoolean(a) || toBoolean(b) },
  { and: (a, b) => toBoolean(a) && toBoolean(b) },
  { '=': comparison(equal), '!=': comparison((a, b) => !equal(a, b)) },
  {
    '<': comparison((a, b) => toNumber(a) < toNumber(b)),
    '<=': comparison((a, b) => toNumber(a) <= toNumber(b)),
    '>': comparison((a, b) => toNumber(a) > toNumber(b)),
    '>=': comparison((a, b) => toNumber(a) >= toNumber(b)),
  },
  { '+': (a, b) => toNumber(a) + toNumber(b), '-': (a, b) => toNumber(a) - toNumber(b) },
  {
    '*': (a, b) => toNumber(a) * toNumber(b),
    div: (a, b) => toNumber(a) / toNumber(b),
    mod: (a, b) => toNumber(a) % toNumber(b),
  },
];

export interface XPathFunction {
  least: number;
  most: number;
  takesNodes?: boolean;
  /** With no arguments, it is given the context node. */
  call(values: [Value, ...Value[]], context: Context): Value;
}

const define = (least: number, most: number, call: XPathFunction['call']): XPathFunction => ({ least, most, call });

function onTexts(least: number, most: number, call: (...texts: string[]) => Value): XPathFunction {
  return define(least, most, (values) => call(...values.map(toText)));
}

function onNodes(least: number, call: (nodes: XNode[]) => Value): XPathFunction {
  return { ...define(least, 1, ([nodes]) => call(nodes as XNode[])), takesNodes: true };
}

const onNumber = (call: (value: number) => number) => define(1, 1, ([value]) => call(toNumber(value)));
const wordsOf = (text: string): string[] => text.match(/[^ \t\r\n]+/g) ?? [];
const attributeOf = (node: XNode, name: string) => ('attribs' in node ? node.attribs[name] : undefined);

function substring([text, start = 0, length]: [Value, ...Value[]]): string {
  const from = Math.round(toNumber(start));
  const to = length === undefined ? Number.POSITIVE_INFINITY : from + Math.round(toNumber(length));
  return [...toText(text)].filter((_, at) => at + 1 >= from && at + 1 < to).join('');
}

function translate(text: string, from: string, to: string): string {
  const [sources, targets] = [[...from], [...to]];
  return [...text].map((one) => (sources.includes(one) ? (targets[sources.indexOf(one)] ?? '') : one)).join('');
}

function id([value]: [Value, ...Value[]], { node }: Context): XNode[] {
  const wanted = new Set((Array.isArray(value) ? value.map(stringValue) : [toText(value)]).flatMap(wordsOf));
  const found: XNode[] = [];
  AXES.get('descendant')?.(rootOf(node), (one) => {
    if (wanted.delete(attributeOf(one, 'id') ?? '')) found.push(one);
    return wanted.size === 0;
  });
  return inDocumentOrder(found);
}

function languageOf(node: XNode | null): string {
  return node ? (attributeOf(node, 'xml:lang') ?? attributeOf(node, 'lang') ?? languageOf(node.parent)) : '';
}

function namespaceOf(node: XNode | undefined): string {
  const name = nameOf(node);
  if (node?.nodeType !== 1 && !name.includes(':')) return '';
  const declaration = name.includes(':') ? `xmlns:${name.split(':')[0]}` : 'xmlns';
  const lookUp = (at?: XNode | null): string => (at ? (attributeOf(at, declaration) ?? lookUp(at.parent)) : '');
  return lookUp(node);
}

export const FUNCTIONS: ReadonlyMap<string, XPathFunction> = new Map(
  Object.entries({
    last: define(0, 0, (_, { size }) => size),
    position: define(0, 0, (_, { position }) => position),
    count: onNodes(1, (nodes) => nodes.length),
    id: define(1, 1, id),
    name: onNodes(0, ([node]) => nameOf(node)),
    'local-name': onNodes(0, ([node]) => nameOf(node).replace(/^.*:/, '')),
    'namespace-uri': onNodes(0, ([node]) => namespaceOf(node)),
    string: onTexts(0, 1, (text) => text),
    concat: onTexts(2, Number.POSITIVE_INFINITY, (...texts) => texts.join('')),
    'starts-with': onTexts(2, 2, (text, part) => text.startsWith(part)),
    contains: onTexts(2, 2, (text, part) => text.includes(part)),
    'substring-before': onTexts(2, 2, (text, part) => text.slice(0, Math.max(text.indexOf(part), 0))),
    'substring-after': onTexts(2, 2, (text, part) =>
      text.includes(part) ? text.slice(text.indexOf(part) + part.length) : '',
    ),
    substring: define(2, 3, substring),
    'string-length': onTexts(0, 1, (text) => [...text].length),
    'normalize-space': onTexts(0, 1, (text) => wordsOf(text).join(' ')),
    translate: onTexts(3, 3, translate),
    boolean: define(1, 1, ([value]) => toBoolean(value)),
    not: define(1, 1, ([value]) => !toBoolean(value)),
    true: define(0, 0, () => true),
    false: define(0, 0, () => false),
    lang: define(1, 1, ([tag], { node }) =>
      `${languageOf(node)}-`.toLowerCase().startsWith(`${toText(tag).toLowerCase()}-`),
    ),
    number: define(0, 1, ([value]) => toNumber(value)),
    sum: onNodes(1, (nodes) => nodes.reduce((sum, node) => sum + toNumber([node]), 0)),
    floor: onNumber(Math.floor),
    ceiling: onNumber(Math.ceil),
    round: onNumber(Math.round),
    // The three that people miss most from XPath 2.0.
    'ends-with': onTexts(2, 2, (text, part) => text.endsWith(part)),
    'lower-case': onTexts(1, 1, (text) => text.toLowerCase()),
    'upper-case': onTexts(1, 1, (text) => text.toUpperCase()),
  }),
);

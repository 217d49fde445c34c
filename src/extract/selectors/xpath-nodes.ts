// The data model and the axes of XPath 1.0 (sections 2.2 and 5), over domhandler's nodes.
import type { AnyNode, Element } from 'domhandler';
import { isText } from 'domhandler';
import { isElement } from '../dom/nodes.js';

export interface Attribute {
  nodeType: 2;
  parent: Element;
  name: string;
  data: string;
  /** Between 0 and 1: attributes come after their element and before its children. */
  rank: number;
}

export type XNode = AnyNode | Attribute;

/** Calls `visit` for each node in the order of the axis, until it answers true. */
export type Axis = (node: XNode, visit: (node: XNode) => boolean) => boolean;

export function isAttribute(node: XNode): node is Attribute {
  return node.nodeType === 2;
}

const child: Axis = (node, visit) => 'children' in node && node.children.some((one) => visit(one));
const descendant: Axis = (node, visit) => child(node, (one) => visit(one) || descendant(one, visit));
const ancestor: Axis = ({ parent }, visit) => parent !== null && (visit(parent) || ancestor(parent, visit));
const orSelf =
  (axis: Axis): Axis =>
  (node, visit) =>
    visit(node) || axis(node, visit);
const subtree = orSelf(descendant);
const lineage = orSelf(ancestor);

const backwards: Axis = (node, visit) =>
  ('children' in node && node.children.findLast((one) => backwards(one, visit)) !== undefined) || visit(node);

const siblings =
  (side: 'next' | 'prev'): Axis =>
  (node, visit) => {
    for (let one = isAttribute(node) ? null : node[side]; one; one = one[side]) if (visit(one)) return true;
    return false;
  };
const later = siblings('next');
const earlier = siblings('prev');

const attribute: Axis = (parent, visit) =>
  !isAttribute(parent) &&
  isElement(parent) &&
  Object.entries(parent.attribs).some(
    ([name, data], index, all) =>
      !/^xmlns(?::|$)/.test(name) && visit({ nodeType: 2, parent, name, data, rank: (index + 1) / (all.length + 1) }),
  );

const following: Axis = (node, visit) =>
  (isAttribute(node) && descendant(node.parent, visit)) ||
  lineage(node, (outer) => later(outer, (one) => subtree(one, visit)));

export const AXES: ReadonlyMap<string, Axis> = new Map<string, Axis>([
  ['self', (node, visit) => visit(node)],
  ['parent', ({ parent }, visit) => parent !== null && visit(parent)],
  ['child', child],
  ['attribute', attribute],
  ['descendant', descendant],
  ['descendant-or-self', subtree],
  ['ancestor', ancestor],
  ['ancestor-or-self', lineage],
  ['following-sibling', later],
  ['preceding-sibling', earlier],
  ['following', following],
  ['preceding', (node, visit) => lineage(node, (outer) => earlier(outer, (one) => backwards(one, visit)))],
]);

export function rootOf(node: XNode): XNode {
  return node.parent ? rootOf(node.parent) : node;
}

export function nameOf(node: XNode | undefined): string {
  return node && 'name' in node ? node.name : '';
}

export function stringValue(node: XNode): string {
  if ('data' in node) return node.data;
  let text = '';
  for (const one of node.children) if (isText(one) || 'children' in one) text += stringValue(one);
  return text;
}

/** Our parsers leave `startIndex` empty, so it holds the document order, counted on first use. */
function positionOf(node: XNode): number {
  if (isAttribute(node)) return positionOf(node.parent) + node.rank;
  if (node.startIndex === null) {
    let count = 0;
    subtree(rootOf(node), (one) => {
      (one as AnyNode).startIndex = count++;
      return false;
    });
  }
  return node.startIndex as number;
}

export function inDocumentOrder(nodes: Iterable<XNode>): XNode[] {
  const sorted = [...nodes].sort((a, b) => positionOf(a) - positionOf(b));
  return sorted.filter((node, at) => at === 0 || positionOf(node) !== positionOf(sorted[at - 1] as XNode));
}

/** A name as the document writes it, `*`, `prefix:*` or `*:name`. The root element's prefix may be left out. */
export function nameTest(written: string, nodeType: 1 | 2): (node: XNode, xml: boolean) => boolean {
  const lower = written.toLowerCase();
  const matches = (node: XNode, wanted: string): boolean => {
    const name = nameOf(node);
    if (wanted === name || wanted === '*') return true;
    if (wanted.endsWith(':*')) return name.startsWith(wanted.slice(0, -1));
    const local = name.indexOf(':') + 1;
    if (wanted.startsWith('*:')) return name.slice(local) === wanted.slice(2);
    if (local === 0 || name.slice(local) !== wanted) return false;
    return child(rootOf(node), (top) => nameOf(top).startsWith(name.slice(0, local)));
  };
  return (node, xml) => node.nodeType === nodeType && matches(node, xml ? written : lower);
}

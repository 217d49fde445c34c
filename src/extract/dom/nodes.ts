import type { AnyNode, ChildNode, ParentNode } from 'domhandler';
import { Element, Text } from 'domhandler';
import { DraglineError } from '../../model/errors.js';

/** Parsing is quadratic in depth, and serialisers recurse. Chromium stops nesting at 512. */
export const MAX_DEPTH = 1000;

export function tooDeep(): DraglineError {
  return new DraglineError('page-too-deep', `The page is nested more than ${MAX_DEPTH} levels deep.`, {
    hint: 'A regex field can still read its source.',
  });
}

// V8 keeps Object.create(null) as a slow dictionary. A child of it inherits nothing either, and stays fast.
const NOTHING = Object.freeze(Object.create(null));

export function createAttributes(): Record<string, string> {
  return Object.create(NOTHING);
}

export function isElement(node: AnyNode): node is Element {
  return node instanceof Element || node.nodeType === 1;
}

export function append<Child extends ChildNode>(parent: ParentNode, child: Child): Child {
  const { children } = parent;
  if (children.length === 0) {
    // A push would reserve 17 slots, and most elements have one child.
    parent.children = [child];
  } else {
    const last = children[children.length - 1] as ChildNode;
    last.next = child;
    child.prev = last;
    children.push(child);
  }
  child.parent = parent;
  return child;
}

export function appendText(parent: ParentNode, data: string): void {
  const { children } = parent;
  const last = children.length > 0 ? children[children.length - 1] : undefined;
  if (last instanceof Text) last.data += data;
  else append(parent, new Text(data));
}

/** The elements under `parent` that pass the test, in document order, added to `found` until it holds `limit`. */
export function findElements(
  parent: ParentNode,
  test: (element: Element) => boolean,
  limit = Number.POSITIVE_INFINITY,
  found: Element[] = [],
): Element[] {
  for (const child of parent.children) {
    if (found.length >= limit) break;
    if (!isElement(child)) continue;
    if (test(child)) found.push(child);
    findElements(child, test, limit, found);
  }
  return found;
}

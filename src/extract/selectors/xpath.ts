import type { AnyNode, Element } from 'domhandler';
import { Document } from 'domhandler';
import type { IDomFacade } from 'fontoxpath';
import { DraglineError, messageOf } from '../../model/errors.js';
import { isElement } from '../dom/nodes.js';
import { fontoxpath } from '../libraries.js';
import { invalidSelector } from './invalid.js';

/** An attribute comes as its value. */
export type XPathValue = AnyNode | string | number | boolean;

export interface XPathSelector {
  select(scope: AnyNode): XPathValue[];
}

const ATTRIBUTE = 2;

/**
 * A node as fontoxpath wants to see it. A prefix stands for itself and the default namespace for none, so that names
 * match as the document writes them: `//url/image:image`.
 */
interface View {
  nodeType: number;
  nodeName: string;
  name: string;
  localName: string;
  prefix: string | null;
  namespaceURI: string | null;
  /** For an attribute, its element. */
  node: AnyNode;
  value: string;
  attributes: View[] | undefined;
}

function namespaceOf(prefix: string | null): string | null {
  return prefix === 'xml' ? 'http://www.w3.org/XML/1998/namespace' : prefix || null;
}

function createView(node: AnyNode, nodeType: number, name: string, value: string): View {
  const colon = name.indexOf(':');
  const prefix = colon > 0 ? name.slice(0, colon) : null;
  const localName = name.slice(colon + 1);
  const namespaceURI = namespaceOf(prefix);
  return { nodeType, nodeName: name, name, localName, prefix, namespaceURI, node, value, attributes: undefined };
}

/** One view for each node: fontoxpath compares them by identity. */
function createViews(): { viewOf: (node: AnyNode) => View; facade: IDomFacade } {
  const views = new Map<AnyNode, View>();
  const childViews = new Map<View, View[]>();
  function viewOf(node: AnyNode): View {
    let view = views.get(node);
    if (!view) {
      view = createView(node, node.nodeType, isElement(node) ? node.name : '', 'data' in node ? node.data : '');
      views.set(node, view);
    }
    return view;
  }
  const maybe = (node: AnyNode | null | undefined) => (node ? viewOf(node) : null);
  const children = ({ node, nodeType }: View) => (nodeType !== ATTRIBUTE && 'children' in node ? node.children : []);
  const facade = {
    getAllAttributes(view: View) {
      view.attributes ??= Object.entries((view.node as Element).attribs ?? {})
        .filter(([name]) => !/^xmlns(:|$)/.test(name))
        .map(([name, value]) => createView(view.node, ATTRIBUTE, name, value));
      return view.attributes;
    },
    getAttribute: ({ node }: View, name: string) => (node as Element).attribs?.[name] ?? null,
    getChildNodes(view: View) {
      if (!childViews.has(view)) childViews.set(view, children(view).map(viewOf));
      return childViews.get(view);
    },
    getData: ({ value }: View) => value,
    getFirstChild: (view: View) => maybe(children(view)[0]),
    getLastChild: (view: View) => maybe(children(view).at(-1)),
    getNextSibling: ({ node, nodeType }: View) => (nodeType === ATTRIBUTE ? null : maybe(node.next)),
    getPreviousSibling: ({ node, nodeType }: View) => (nodeType === ATTRIBUTE ? null : maybe(node.prev)),
    getParentNode: ({ node, nodeType }: View) => maybe(nodeType === ATTRIBUTE ? node : node.parent),
  };
  return { viewOf, facade: facade as unknown as IDomFacade };
}

function toValue(result: unknown): XPathValue {
  if (typeof result !== 'object' || result === null) return result as XPathValue;
  if (!('nodeType' in result)) return result instanceof Date ? result.toISOString() : JSON.stringify(result);
  const view = result as View;
  return view.nodeType === ATTRIBUTE ? view.value : view.node;
}

function evaluate(source: string, scope: AnyNode): XPathValue[] {
  const { evaluateXPath } = fontoxpath();
  const { viewOf, facade } = createViews();
  const options = { namespaceResolver: namespaceOf, logger: { trace() {} } };
  return evaluateXPath(source, viewOf(scope), facade, null, evaluateXPath.ALL_RESULTS_TYPE, options).map(toValue);
}

/** The line with the standard's error code, without the drawing and the list of expected tokens. */
function reasonOf(error: unknown): string {
  const message = messageOf(error);
  return (/\b[A-Z]{4}\d{4}\b.*/.exec(message)?.[0] ?? message).replace(/\.? Expected .{60,}|\.$/, '');
}

export function compileXPath(source: string): XPathSelector {
  try {
    // fontoxpath compiles, and caches, on the first evaluation. XPST marks its static errors.
    evaluate(source, new Document([]));
  } catch (error) {
    if (/XPST\d{4}/.test(messageOf(error))) throw invalidSelector('XPath', source, reasonOf(error));
  }
  return {
    select(scope) {
      try {
        return evaluate(source, scope);
      } catch (cause) {
        throw new DraglineError('xpath-failed', `The XPath "${source}" failed: ${reasonOf(cause)}.`, {
          hint: 'Where a function takes one value, give it . or text()[1] in place of text().',
          cause,
        });
      }
    },
  };
}

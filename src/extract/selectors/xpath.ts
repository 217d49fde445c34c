// XPath 1.0, which is what browsers evaluate, compiled to closures. fontoxpath, its twin in the tests, is XPath 3.1:
// it rejects contains(text(), …) on mixed content, and is quadratic in the number of siblings.
import type { AnyNode } from 'domhandler';
import { invalidSelector } from './invalid.js';
import type { Context, Value } from './xpath-functions.js';
import { FUNCTIONS, OPERATORS, toBoolean, toNumber } from './xpath-functions.js';
import type { Axis, XNode } from './xpath-nodes.js';
import { AXES, inDocumentOrder, isAttribute, nameTest, rootOf } from './xpath-nodes.js';

/** An attribute comes as its value. */
export type XPathValue = AnyNode | string | number | boolean;

export interface XPathSelector {
  /** Names are matched without regard to case unless `xml` is set. */
  select(scope: AnyNode, xml: boolean): XPathValue[];
}

interface Expression {
  evaluate(context: Context): Value;
  givesNodes?: boolean;
  /** The value of a number literal. */
  constant?: number;
}

type NodeTest = (node: XNode, xml: boolean) => boolean;
type Step = (nodes: XNode[], xml: boolean) => XNode[];

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.-]*`;
const TOKEN = new RegExp(
  String.raw`"[^"]*"|'[^']*'|\d+(?:\.\d*)?|\.\d+|(?:${NAME}|\*)(?::(?:${NAME}|\*))?|//|::|\.\.|[!<>]=|\S`,
  'gu',
);
const STARTS_NAME = /^[\p{L}_*]/u;

const anyNode: NodeTest = () => true;
const NODE_TYPES: ReadonlyMap<string, NodeTest> = new Map<string, NodeTest>([
  ['node', anyNode],
  ['text', (node) => node.nodeType === 3],
  ['comment', (node) => node.nodeType === 8],
]);

function filter(nodes: XNode[], predicates: Expression[], xml: boolean): XNode[] {
  return predicates.reduce(
    (kept, { evaluate }) =>
      kept.filter((node, at) => {
        const value = evaluate({ node, position: at + 1, size: kept.length, xml });
        return typeof value === 'number' ? value === at + 1 : toBoolean(value);
      }),
    nodes,
  );
}

function createStep(axisName: string, test: NodeTest, predicates: Expression[] = []): Step {
  const axis = AXES.get(axisName) as Axis;
  const forward = !/^(?:ancestor|preceding)/.test(axisName);
  // following-sibling::dd[1] need not walk the rest of the list.
  const limit = predicates[0]?.constant ?? Number.POSITIVE_INFINITY;
  const from = (start: XNode, xml: boolean): XNode[] => {
    const found: XNode[] = [];
    axis(start, (node) => test(node, xml) && found.push(node) >= limit);
    return filter(found, predicates, xml);
  };
  return (nodes, xml) => {
    if (nodes.length === 1 && forward) return from(nodes[0] as XNode, xml);
    const found = new Set<XNode>();
    for (const start of nodes) for (const node of from(start, xml)) found.add(node);
    return inDocumentOrder(found);
  };
}

function nodesOf({ evaluate, givesNodes }: Expression): (context: Context) => XNode[] {
  if (!givesNodes) throw new Error('a string, number or boolean stands where nodes are needed');
  return evaluate as (context: Context) => XNode[];
}

function parse(source: string): Expression {
  const tokens: string[] = source.match(TOKEN) ?? [];
  let at = 0;
  const peek = (ahead = 0): string => tokens[at + ahead] ?? '';
  const take = (token: string): boolean => peek() === token && ++at > 0;
  const expected = (what: string) => new Error(`expected ${what} ${peek() ? `in place of ${peek()}` : 'at the end'}`);

  function need(token: string): void {
    if (!take(token)) throw expected(token);
  }

  function expression(level = 0): Expression {
    const operators = OPERATORS[level];
    if (!operators) return unary();
    let result = expression(level + 1);
    while (Object.hasOwn(operators, peek())) {
      const apply = operators[tokens[at++] as string] as (left: Value, right: Value) => Value;
      const [left, right] = [result, expression(level + 1)];
      result = { evaluate: (context) => apply(left.evaluate(context), right.evaluate(context)) };
    }
    return result;
  }

  function unary(): Expression {
    if (take('-')) {
      const { evaluate } = unary();
      return { evaluate: (context) => -toNumber(evaluate(context)) };
    }
    const first = path();
    if (peek() !== '|') return first;
    const parts = [nodesOf(first)];
    while (take('|')) parts.push(nodesOf(path()));
    return { givesNodes: true, evaluate: (context) => inDocumentOrder(parts.flatMap((part) => part(context))) };
  }

  function path(): Expression {
    const steps: Step[] = [];
    let start: (context: Context) => XNode[];
    const head = primary();
    if (head) {
      if (!['[', '/', '//'].includes(peek())) return head;
      const [nodes, tests] = [nodesOf(head), predicates()];
      start = (context) => filter(nodes(context), tests, context.xml);
    } else if (peek() === '/' || peek() === '//') {
      start = ({ node }) => [rootOf(node)];
      if (peek() === '/' && !STARTS_NAME.test(peek(1)) && !/^[.@]/.test(peek(1))) at++;
    } else {
      start = ({ node }) => [node];
      steps.push(...step(false));
    }
    while (peek() === '/' || peek() === '//') steps.push(...step(tokens[at++] === '//'));
    return {
      givesNodes: true,
      evaluate: (context) => steps.reduce((nodes, next) => next(nodes, context.xml), start(context)),
    };
  }

  function step(deep: boolean): Step[] {
    const lead = deep ? [createStep('descendant-or-self', anyNode)] : [];
    if (take('.')) return lead;
    if (take('..')) return [...lead, createStep('parent', anyNode)];
    let axis = take('@') ? 'attribute' : 'child';
    if (peek(1) === '::') {
      axis = peek();
      if (!AXES.has(axis)) throw expected('an axis');
      at += 2;
    }
    const test = nodeTest(axis);
    const tests = predicates();
    // Without predicates, //a is descendant::a, which visits each node once.
    if (deep && axis === 'child' && tests.length === 0) return [createStep('descendant', test)];
    return [...lead, createStep(axis, test, tests)];
  }

  function nodeTest(axis: string): NodeTest {
    const type = peek(1) === '(' && NODE_TYPES.get(peek());
    if (type) {
      at += 2;
      need(')');
      return type;
    }
    if (!STARTS_NAME.test(peek()) || peek(1) === '(') throw expected('the name of a node');
    return nameTest(tokens[at++] as string, axis === 'attribute' ? 2 : 1);
  }

  function predicates(): Expression[] {
    const found: Expression[] = [];
    for (; take('['); need(']')) found.push(expression());
    return found;
  }

  function primary(): Expression | undefined {
    const token = peek();
    if (take('(')) {
      const inner = expression();
      need(')');
      return inner;
    }
    if (/^["']./s.test(token) && take(token)) return { evaluate: () => token.slice(1, -1) };
    if (/^\.?\d/.test(token) && take(token)) return { evaluate: () => Number(token), constant: Number(token) };
    return peek(1) === '(' && STARTS_NAME.test(token) && !NODE_TYPES.has(token) ? call(token) : undefined;
  }

  function call(name: string): Expression {
    const definition = FUNCTIONS.get(name);
    if (!definition) throw new Error(`XPath 1.0 has no function ${name}()`);
    at += 2;
    const parameters = peek() === ')' ? [] : [expression()];
    while (take(',')) parameters.push(expression());
    need(')');
    if (parameters.length < definition.least || parameters.length > definition.most) {
      throw new Error(`${name}() has the wrong number of arguments`);
    }
    const [first = ({ node }: Context) => [node], ...rest] = parameters.map((parameter) =>
      definition.takesNodes ? nodesOf(parameter) : parameter.evaluate,
    );
    return {
      givesNodes: name === 'id',
      evaluate: (context) => definition.call([first(context), ...rest.map((evaluate) => evaluate(context))], context),
    };
  }

  const whole = expression();
  if (at < tokens.length) throw expected('an operator');
  return whole;
}

export function compileXPath(source: string): XPathSelector {
  try {
    const { evaluate } = parse(source);
    return {
      select(node, xml) {
        const value = evaluate({ node, position: 1, size: 1, xml });
        return Array.isArray(value) ? value.map((one) => (isAttribute(one) ? one.data : one)) : [value];
      },
    };
  } catch (error) {
    throw invalidSelector('XPath', source, error);
  }
}

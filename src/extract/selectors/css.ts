import { compile } from 'css-select';
import type { Selector } from 'css-what';
import { isTraversal, parse } from 'css-what';
import type { AnyNode, ParentNode } from 'domhandler';
import { Element } from 'domhandler';
import { findElements, isElement } from '../dom/nodes.js';
import { invalidSelector } from './invalid.js';

export interface CssSelector {
  /** False only when no page with this source can hold a match, so that its tree need not be built. */
  mayMatch(markup: string): boolean;
  /** As `querySelectorAll`, and a selector may start with a combinator: `> a`, `+ dd`. */
  select(scope: ParentNode, xml: boolean, limit?: number): Element[];
}

/** Elements that the parser makes without a start tag of that name. */
const IMPLIED = new Set(['html', 'head', 'body', 'tbody', 'tr', 'colgroup', 'p', 'br', 'img']);
/** A character reference that may stand for a letter, a digit or a hyphen. */
const DISGUISE = /&(?:#0*(?:4[589]|5[0-7]|6[5-9]|[7-9]\d|1[0-2]\d)(?!\d)|#x0*(?:2d|[3-7][\da-f])(?![\da-f])|fjlig)/i;

/** What the source has to hold for this part of a selector to match. */
function cluesOf(token: Selector): RegExp[] {
  if (token.type === 'tag' && /^[\w-]+$/.test(token.name) && !IMPLIED.has(token.name.toLowerCase())) {
    return [new RegExp(`<${token.name}`, 'i')];
  }
  if (token.type !== 'attribute' || token.action === 'not') return [];
  return (token.value.match(/[a-z\d-]+/gi) ?? []).map((word) => new RegExp(word, 'i'));
}

function isScope(token: Selector): boolean {
  if (token.type !== 'pseudo') return false;
  return token.name === 'scope' || (Array.isArray(token.data) && token.data.flat().some(isScope));
}

function isRelative(tokens: Selector[]): boolean {
  return isTraversal(tokens[0] as Selector) || tokens.some(isScope);
}

/** How many of the scope's following siblings a match can lie in. */
function reachOf(tokens: Selector[]): number {
  const first = tokens.find(isTraversal)?.type;
  if (!isRelative(tokens) || (first !== 'adjacent' && first !== 'sibling')) return 0;
  if (tokens.some(({ type }) => type === 'sibling')) return Number.POSITIVE_INFINITY;
  return tokens.filter(({ type }) => type === 'adjacent').length;
}

function build(source: string): CssSelector {
  const alternatives = parse(source);
  if (alternatives.length === 0) throw new Error('it is empty');
  if (alternatives.some((tokens) => isTraversal(tokens.at(-1) as Selector))) throw new Error('it ends in a combinator');
  // css-what takes any character for the first of a name.
  const bare = source.replace(/\\.|"[^"]*"|'[^']*'|\[[^\]]*]|:i?contains\([^)]*\)/g, 'x');
  if (/[.#](?![\w\u0080-\uffff-])/.test(bare)) throw new Error('a name is missing after . or #');
  const stray = /[^\w\s\u0080-\uffff.#:*>+~,()|-]/.exec(bare);
  if (stray) throw new Error(`${stray[0]} is out of place`);
  if (bare.includes('::'))
    throw new Error('it has a pseudo-element. In a field, h2 gives the text and a@href an attribute');
  const clues = alternatives.map((tokens) => tokens.flatMap(cluesOf));
  const relative = alternatives.some(isRelative);
  const reach = Math.max(...alternatives.map(reachOf));

  // css-select reads :scope from this array at each match, so one compiled selector serves every item.
  const nowhere = new Element('', {});
  const context: AnyNode[] = [nowhere];
  const matcher = (xmlMode: boolean) =>
    compile<AnyNode, Element>(source, { xmlMode, cacheResults: !relative }, context);
  const [inHtml, inXml] = [matcher(false), matcher(true)];

  return {
    mayMatch: (markup) => clues.some((all) => all.every((clue) => clue.test(markup))) || DISGUISE.test(markup),
    select(scope, xml, limit = Number.POSITIVE_INFINITY) {
      const test = xml ? inXml : inHtml;
      if (!relative) return findElements(scope, test, limit);
      const anchor = isElement(scope) ? scope : scope.children.find(isElement);
      if (!anchor) return [];
      context[0] = anchor;
      const found: Element[] = [];
      let siblings = reach;
      for (let node: AnyNode | null = anchor; node && siblings >= 0 && found.length < limit; node = node.next) {
        if (!isElement(node)) continue;
        if (test(node)) found.push(node);
        findElements(node, test, limit, found);
        siblings--;
      }
      context[0] = nowhere;
      return found;
    },
  };
}

export function compileCss(source: string): CssSelector {
  try {
    return build(source);
  } catch (error) {
    throw invalidSelector('CSS selector', source, error);
  }
}

export type { Follow, Harvest, Item, PendingItem, Warning } from './harvest.js';
export type { Json, JsonObject } from './json.js';
export { type PageSource, ParsedPage, type XPathMatch } from './page.js';
export { compileRecipes, type Details, type Recipes } from './recipes.js';
export { type CssSelector, compileCss } from './selectors/css.js';
export { compileJsonPath, type JsonPath } from './selectors/json-path.js';
export { compileXPath, type XPathSelector } from './selectors/xpath.js';
export { type FieldCount, type SelectorCount, sumTallies, type Tally, unmatchedSelectors } from './tally.js';

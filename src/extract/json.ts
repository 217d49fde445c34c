import { MAX_DEPTH, tooDeep } from './dom/nodes.js';

export type Json = string | number | boolean | null | Json[] | JsonObject;
export type JsonObject = { [key: string]: Json };

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Never an inherited property, whatever the name. */
export function member(value: Json | undefined, name: string): Json | undefined {
  return isJsonObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

export function childrenOf(value: Json): Json[] {
  return typeof value === 'object' && value !== null ? Object.values(value) : [];
}

function checkDepth(value: Json, depth: number): void {
  if (depth > MAX_DEPTH) throw tooDeep();
  for (const child of childrenOf(value)) if (typeof child === 'object') checkDepth(child, depth + 1);
}

/** Nothing when the text is not JSON. */
export function parseJson(text: string): Json | undefined {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  checkDepth(value, 1);
  return value;
}

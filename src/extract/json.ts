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

/** Says whether it holds a number that may have been rounded. */
function inspect(value: Json, depth: number): boolean {
  if (typeof value !== 'object') return typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  if (depth > MAX_DEPTH) throw tooDeep();
  let isRounded = false;
  for (const child of childrenOf(value)) if (inspect(child, depth + 1)) isRounded = true;
  return isRounded;
}

function quoteLongIntegers(json: string): string {
  let inString = false;
  return json.replace(/\\.|"|-?\d[\d.eE+-]*/g, (token) => {
    if (token === '"') inString = !inString;
    return !inString && /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;
  });
}

/** Nothing when the text is not JSON. An integer that a number cannot hold, such as a 64-bit id, becomes a string. */
export function parseJson(text: string): Json | undefined {
  let value: Json;
  try {
    value = JSON.parse(text);
  } catch {
    return undefined;
  }
  return inspect(value, 1) ? JSON.parse(quoteLongIntegers(text)) : value;
}

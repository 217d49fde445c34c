import type { Mention } from './reference.js';

const DELAY = /^\s*[\d.]+(?=[\s;,])\s*[;,]?\s*/;
const LABEL = /^(?:url\s*=\s*)?(["']?)/i;

/** The URL of a Refresh header or its `<meta>` (HTML, "shared declarative refresh steps"), if it has one. */
export function parseRefresh(text: string): Mention[] {
  const delay = DELAY.exec(text)?.[0];
  if (delay === undefined) return [];
  const [label = '', quote] = LABEL.exec(text.slice(delay.length)) ?? [];
  const start = delay.length + label.length;
  const closing = quote ? text.indexOf(quote, start) : -1;
  const href = text.slice(start, closing === -1 ? undefined : closing).trimEnd();
  return href ? [{ href, start, end: start + href.length, syntax: 'refresh' }] : [];
}

import type { Mention } from '../reference.js';

/** The URLs of a srcset (HTML, 4.8.4.3.10). A comma inside a URL is part of it; one at its end is not. */
export function parseSrcset(text: string): Mention[] {
  const urls = /[^\t\n\f\r ,][^\t\n\f\r ]*/g;
  const mentions: Mention[] = [];
  for (let match = urls.exec(text); match; match = urls.exec(text)) {
    const start = match.index;
    let end = urls.lastIndex;
    if (text[end - 1] !== ',') urls.lastIndex = descriptorsEnd(text, end);
    while (text[end - 1] === ',') end--;
    mentions.push({ href: text.slice(start, end), start, end, syntax: 'srcset' });
  }
  return mentions;
}

function descriptorsEnd(text: string, from: number): number {
  let inParentheses = false;
  for (let at = from; at < text.length; at++) {
    if (inParentheses) inParentheses = text[at] !== ')';
    else if (text[at] === ',') return at;
    else inParentheses = text[at] === '(';
  }
  return text.length;
}

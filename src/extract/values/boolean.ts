import type { Reading } from './locale.js';
import { unreadable } from './locale.js';

const YES = /^(?:true|yes|y|on|1|✓|✔|✅|ja|oui|s[ií]|sì|sim|tak|да|in ?stock|available)$/;
const NO = /^(?:false|no|n|off|0|✗|✘|❌|nein|non|não|nee|nej|nie|нет|out ?of ?stock|sold ?out|unavailable)$/;

export function parseBoolean(text: string): Reading<boolean> {
  const word = text.toLowerCase().replace(/^https?:\/\/schema\.org\/|[.!]$|\ufe0f/g, '');
  if (YES.test(word)) return { value: true };
  return NO.test(word) ? { value: false } : unreadable('it is neither a yes nor a no');
}

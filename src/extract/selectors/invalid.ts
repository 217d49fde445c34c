import { messageOf, UsageError } from '../../model/errors.js';

const HINTS = {
  'CSS selector': 'Write it as for querySelector; start an XPath with / or ./ and a JSON path with $.',
  XPath: 'Check its brackets, quotes and function names.',
  'JSON path': "Write it like $.items[*].name or $.items[?@.kind == 'book'].",
  regex: "Write it in JavaScript's syntax, without the slashes around it.",
};

export function invalidSelector(kind: keyof typeof HINTS, source: string, cause: unknown): UsageError {
  const reason = messageOf(cause)
    .replace(/\s+/g, ' ')
    .replace(/\.? ?$/, '');
  return new UsageError('bad-selector', `"${source}" is not a valid ${kind}: ${reason}.`, { hint: HINTS[kind], cause });
}

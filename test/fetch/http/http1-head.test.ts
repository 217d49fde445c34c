import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseHead } from '../../../src/fetch/http/http1-head.js';

test('a head is read the same after any other, whose names are remembered', () => {
  const name = fc.constantFrom('ETag', 'etag', 'ETag2', 'ETag ', 'E', '', 'Set-Cookie', '__proto__', '1');
  const line = fc.tuple(name, fc.constantFrom(':', ': a', ':b:c', '')).map((parts) => parts.join(''));
  const head = fc.array(line, { maxLength: 4 }).map((lines) => ['HTTP/1.1 200 OK', ...lines].join('\r\n'));
  fc.assert(
    fc.property(head, head, (earlier, text) => {
      parseHead(`HTTP/1.1 200 OK${'\r\nOther: 1'.repeat(4)}`);
      const afresh = parseHead(text);
      expect(parseHead(text)).toEqual(afresh);
      parseHead(earlier);
      expect(parseHead(text)).toEqual(afresh);
    }),
    { numRuns: 1000 },
  );
});

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { applyEdits } from '../../../src/jobs/mirror/edits.js';
import type { Layout, SavedFile } from '../../../src/jobs/mirror/layout.js';
import { PlainLinks } from '../../../src/jobs/mirror/plain-links.js';
import { createRewriter } from '../../../src/jobs/mirror/rewrite.js';

const files: SavedFile[] = Object.entries({
  '/': 'index.html',
  '/a': 'a.html',
  '/a?q': 'a@q.html',
  '/d/': 'd/index.html',
  '/d/a': 'd/a.html',
  '/d/a.html': 'd/a b&c.html',
  '/d/a?q': 'd/a@q.html',
  '/D/a': 'd/A.html',
  '/d/e/a': 'elsewhere/a.html',
}).map(([path, name], id) => {
  const url = `http://site.test${path}`;
  return { id, url, key: url, path: `site.test/${name}`, contentType: 'text/html', size: 0, isStaged: true };
});
const layout: Layout = {
  files,
  kept: 0,
  fileOf: (url) => files.find((file) => file.url === url),
  folderOf: () => undefined,
};
const read = () => Buffer.alloc(0);

const joined = (...parts: string[]) =>
  fc.array(fc.constantFrom(...parts), { maxLength: 3 }).map((chosen) => chosen.join(''));
const href = fc.tuple(
  fc.constantFrom('', '', '', '/', '../', './', 'http:', 'HTTP://site.test/', '//other.test/', 'mailto:', 'tel:', ' '),
  joined('a', 'a', 'd/', 'e/', '../', '.html', '?q', '&amp;', '\xe9', '%61', '(', '\\', ' ', '['),
  joined('', '#', '#x', '#/route', '#a(b,c)', '#&lt;', '#\xe9', '# '),
);
const link = fc
  .tuple(
    fc.constantFrom('<a', '<a', '<A class=x', '<a rel=next', '<area', '<svg><a'),
    fc.constantFrom('"', "'", ''),
    href,
  )
  .map(([tag, quote, parts]) => `${tag} href=${quote}${parts.join('')}${quote}>`);
const page = fc.record({
  file: fc.constantFrom(...files),
  how: fc.constantFrom({}, {}, { isStaged: false }, { snapshot: { idIsAnchor: false } }, { charset: 'koi8-r' }),
  head: fc.constantFrom('', '', '', '<a href>', '<base href=/d/>', '<iframe srcdoc="<base href=/>"></iframe>'),
});

test('plain links are rewritten as the general way does it, whatever pages came before', async () => {
  const [quick, general] = [createRewriter(layout, read), createRewriter(layout, read, null)];
  await fc.assert(
    fc.asyncProperty(fc.array(link, { size: 'medium' }), fc.array(page), async (links, pages) => {
      for (const { file, how, head } of pages) {
        const body = Buffer.from(head + links.join(''), 'latin1');
        const results = [await quick({ ...file, ...how }, body), await general({ ...file, ...how }, body)];
        expect(results[0]?.toString('latin1')).toBe(results[1]?.toString('latin1'));
      }
    }),
  );
});

test('a link that the pages of a folder repeat is worked out once, whatever its fragment', async () => {
  const asked: string[] = [];
  class Watched extends PlainLinks {
    override takerFor(...[page, folder, decide, edits]: Parameters<PlainLinks['takerFor']>) {
      return super.takerFor(page, folder, (href) => (asked.push(href) ? decide(href) : null), edits);
    }
  }
  const rewrite = createRewriter(layout, read, new Watched());
  for (const file of files.slice(0, 2)) {
    const result = await rewrite(file, Buffer.from('<a href="/d/a#x"><a href="/d/a#y">'));
    expect(String(result)).toBe('<a href="d/a.html#x"><a href="d/a.html#y">');
  }
  expect(asked).toEqual(['/d/a']);
});

test('edits that grow and shrink a body give what splicing its text gives', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.string(), fc.string(), fc.string())), fc.string(), (pieces, tail) => {
      let body = '';
      const edits = pieces.map(([kept, old, text]) => {
        body += kept + old;
        return { start: body.length - old.length, end: body.length, text };
      });
      const expected = pieces.map(([kept, , text]) => kept + text).join('') + tail;
      expect(String(applyEdits(Buffer.from(body + tail), edits, Buffer.alloc))).toBe(expected);
    }),
  );
});

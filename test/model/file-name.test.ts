import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileNameOf, foldPath, plainFileNameOf } from '../../src/model/file-name.js';

const at = (path: string) => new URL(`https://site.test${path}`);

test.each([
  ['/', 'text/html', 'index.html', 'index.html'],
  ['/docs/a.html', 'text/html', 'docs/a.html', 'docs/a.html'],
  ['/java.base/x.png', 'image/png', 'java.base/x.png', 'java.base/x.png'],
  ['/index.html', 'text/html', 'index~.html', 'index.html'],
  ['/a', 'text/html', 'a~.html', 'a.html'],
  ['/A/b.php', 'text/html', 'A~/b.php~.html', 'A/b.php.html'],
  ['/s.css?v=2', 'text/css', 's@v=2~.css', 's@v=2~.css'],
  ['/caf%C3%A9.html', 'text/html', 'café~.html', 'café.html'],
  ['/source.html', 'text/plain', 'source.html~.txt', 'source.html.txt'],
  ['/nul.txt', 'text/plain', 'nul_~.txt', 'nul_~.txt'],
  ['/..%2F..%2Fx', null, '_._.._x~.bin', '_._.._x~.bin'],
])('%s as %s is saved as %s, or plainly as %s', (path, type, unique, plain) => {
  const names = [fileNameOf, plainFileNameOf].map((name) => name(at(path), type).replace(/~[\da-f]{8}/g, '~'));
  expect(names).toEqual([`site.test/${unique}`, `site.test/${plain}`]);
});

test('ports and schemes have folders of their own', () => {
  const origins = ['https://a.test', 'http://a.test', 'http://a.test:8080', 'http://[::1]:1', 'https://a.test_80'];
  const folders = origins.map((origin) => fileNameOf(new URL(origin), 'text/html').split('/')[0]);
  expect(folders.slice(0, 3)).toEqual(['a.test', 'a.test_80', 'a.test_8080']);
  expect(new Set(folders).size).toBe(origins.length);
});

// biome-ignore format: a list of pieces
const PIECES = [
  '/', '/', 'a', 'A', '.', '.html', '.HTML', 'index', '.bin', '.1', '?', '%2F', '%5C', '%2e', '%00', '%20', ':', '*',
  'con', 'é', 'e\u0301', 'É', '%FF', '~1', '_', 'x'.repeat(300), '字'.repeat(100),
];
const urls = fc.array(fc.constantFrom(...PIECES), { maxLength: 5 }).map((pieces) => at(`/${pieces.join('')}`));
const types = fc.constantFrom('text/html', 'text/plain', 'application/octet-stream', null);

test('every part of every path is a name that Windows takes', () => {
  fc.assert(
    fc.property(urls, types, (url, type) => {
      for (const part of [fileNameOf, plainFileNameOf].flatMap((name) => name(url, type).split('/'))) {
        expect(part).not.toMatch(/[<>:"\\|?*\p{Cc}]|^\.|[. ]$|^$|^(con|nul)(\.|$)/iu);
        expect(Buffer.byteLength(part)).toBeLessThan(200);
      }
    }),
    { numRuns: 1000 },
  );
});

test("no two URLs share a file, and no file is another's folder, on a disk that ignores case", () => {
  const sample = new Map(fc.sample(fc.tuple(urls, types), 10_000).map(([url, type]) => [url.href, type]));
  const files = new Set([...sample].map(([url, type]) => foldPath(fileNameOf(new URL(url), type))));
  expect(files.size).toBe(sample.size);
  const folders = [...files].flatMap((file) => [...file.matchAll(/\//g)].map(({ index }) => file.slice(0, index)));
  expect(folders.filter((folder) => files.has(folder))).toEqual([]);
});

import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { BlockPool } from '../../src/fetch/http/block-pool.js';
import { crawlSite } from '../support/crawl.js';
import { links, serve } from '../support/server.js';

const paths = Array.from({ length: 120 }, (_, n) => `/${n}`);
const pageAt = (path: string) => `<title>${path}</title>${`${path} `.repeat(500 * (1 + (Number(path.slice(1)) % 40)))}`;
const serveSite = () =>
  serve({ '/': links(...paths), ...Object.fromEntries(paths.map((path) => [path, pageAt(path)])) });
const pathOf = (url: string | URL) => new URL(url).pathname;

test('bodies that share their memory in turn are each read whole', async () => {
  const blocks = new Set();
  const visit = ({ body }) => void blocks.add(body?.buffer);
  const { at } = await crawlSite((await serveSite()).origin, { plugins: [{ name: 'p', visit, borrowsBody: true }] });
  expect(paths.map((path) => at[path].checksum)).toEqual(paths.map((path) => crc32(pageAt(path))));
  expect(blocks.size).toBeLessThan(paths.length * 0.75);
});

test.each(['a plugin', 'a link source', 'a wrapper'])('a body that %s keeps stays as it was', async (who) => {
  const kept = new Map<string, Buffer>();
  const options = {
    'a plugin': { plugins: [{ name: 'p', visit: ({ task, body }) => void kept.set(pathOf(task.url), body) }] },
    'a link source': {
      sources: ['default', { name: 's', reads: () => true, find: ({ url, body }) => void kept.set(pathOf(url), body) }],
    },
    'a wrapper': {
      wrappers: [
        async (request, next) => {
          const response = await next(request);
          if (/[05]$/.test(request.url.href)) kept.set(pathOf(request.url), await response.body.peek(1e6));
          return response;
        },
      ],
    },
  }[who];
  await crawlSite((await serveSite()).origin, options);
  const seen = paths.filter((path) => kept.has(path));
  expect(seen.length).toBeGreaterThan(20);
  expect(seen.filter((path) => String(kept.get(path)) !== pageAt(path))).toEqual([]);
});

test('the pool keeps a bounded number of bytes', () => {
  const pool = new BlockPool();
  const blocks = Array.from({ length: 30 }, () => Buffer.allocUnsafeSlow(2 ** 20));
  for (const block of blocks) pool.give(block);
  expect(blocks.map(() => pool.take(600_000)).filter((block) => blocks.includes(block))).toHaveLength(12);
});

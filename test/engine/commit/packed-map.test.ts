import fc from 'fast-check';
import { expect, test } from 'vitest';
import { PackedMap } from '../../../src/engine/commit/packed-map.js';
import { LINK_KINDS } from '../../../src/model/link.js';
import { RESOURCE_STATES } from '../../../src/model/resource.js';
import type { SeenResource } from '../../../src/store/store.js';

const page = (n: number, more: Partial<SeenResource> = {}): SeenResource => ({
  ...{ id: n + 1, key: `http://a.test/${n}`, url: `http://a.test/${n}`, method: 'GET', depth: 1, hops: 0 },
  ...{ referrer: `http://a.test/${n >> 3}`, referrerId: (n >> 3) + 1, kind: 'page', source: 'html' },
  ...{ guess: false, nofollow: false, state: 'discovered', attempts: 0, provisional: false },
  ...more,
});

const text = fc.oneof(fc.constantFrom('', 'a', 'ab', 'http://a.test/', 'http://a.test/é'), fc.string());
const known = fc.record({
  id: fc.integer({ min: 1, max: 2 ** 32 - 1 }),
  key: text,
  url: text,
  method: fc.constantFrom('GET', 'POST'),
  depth: fc.nat(),
  hops: fc.nat(3),
  referrer: fc.option(text),
  referrerId: fc.option(fc.integer({ min: 1 })),
  kind: fc.constantFrom(...LINK_KINDS),
  source: fc.constantFrom('html', 'my own', 'источник'),
  guess: fc.boolean(),
  nofollow: fc.boolean(),
  state: fc.constantFrom(...RESOURCE_STATES),
  attempts: fc.nat(5),
  provisional: fc.boolean(),
});

test('answers as a Map does, or once it has lost something, with that or with nothing', () => {
  const steps = fc.array(fc.oneof({ weight: 9, arbitrary: known }, { weight: 1, arbitrary: text }), { maxLength: 60 });
  fc.assert(
    fc.property(steps, fc.constantFrom(64, 512, 1 << 20), (changes, capacity) => {
      const [packed, map] = [new PackedMap(capacity), new Map()];
      for (const change of changes) {
        if (typeof change === 'string') for (const each of [packed, map]) each.delete(change);
        else {
          packed.set(change);
          map.set(change.key, change);
        }
      }
      for (const change of changes) {
        const keys = typeof change === 'string' ? [change] : [change.key, change.url, change.referrer ?? ''];
        for (const key of keys) {
          const found = packed.get(key);
          if (found || packed.hasLostNothing || capacity > 512) expect(found).toEqual(map.get(key));
        }
      }
    }),
  );
});

test('keeps all that fits, as its room and its slots grow', () => {
  const packed = new PackedMap(4 << 20);
  const pages = Array.from({ length: 50_000 }, (_, n) => page(n));
  for (const each of pages) packed.set(each);
  expect(packed.hasLostNothing).toBe(true);
  expect(JSON.stringify(pages.map(({ key }) => packed.get(key)))).toBe(JSON.stringify(pages));
  expect(packed.get('http://a.test/50000')).toBeUndefined();
});

test.each([
  ['bytes', 1 << 16, (n: number) => page(n)],
  ['numbers for traits', 16 << 20, (n: number) => page(n, { depth: n })],
])('starts anew when it runs out of %s, and says so', (_, capacity, make) => {
  const packed = new PackedMap(capacity);
  for (let n = 0; n < 70_000; n++) packed.set(make(n));
  expect([packed.hasLostNothing, packed.get(page(0).key)]).toEqual([false, undefined]);
  expect(packed.get(page(69_999).key)).toEqual(make(69_999));
});

test.each([{ url: 'http://a.test/я' }, { referrer: 'x'.repeat(70_000) }, { id: 2 ** 32 }])(
  'gives up a resource that it cannot hold, and keeps no older version of it (%#)',
  (odd) => {
    const packed = new PackedMap(1 << 20);
    packed.set(page(1));
    packed.set(page(1, odd));
    expect([packed.hasLostNothing, packed.get(page(1).key)]).toEqual([false, undefined]);
  },
);

test('tells apart URLs that differ in their origin alone, however many origins there are', () => {
  const packed = new PackedMap(4 << 20);
  const urlOf = (n: number) => `https://${n % 7 === 0 ? 'long'.repeat(30) : 'a'}${n}.test/same`;
  const pages = Array.from({ length: 15_000 }, (_, n) => page(n, { key: urlOf(n), url: urlOf(n) }));
  for (const each of pages) packed.set(each);
  expect(JSON.stringify(pages.map(({ key }) => packed.get(key)))).toBe(JSON.stringify(pages));
  expect(packed.get(urlOf(15_000))).toBeUndefined();
});

test('takes no room for an origin that URLs share', () => {
  const packed = new PackedMap(64_000);
  const urlOf = (n: number) => `https://${'long'.repeat(20)}.test/${n}`;
  for (let n = 0; n < 2000; n++) packed.set(page(n, { key: urlOf(n), url: urlOf(n), referrer: null }));
  expect(packed.hasLostNothing).toBe(true);
});

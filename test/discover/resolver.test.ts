import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createResolver, fragmentOf, type Resolver } from '../../src/discover/resolver.js';
import { describeConformance } from '../support/needs.js';
import { soup } from './pages.js';

function expectSameAsUrl(resolver: Resolver, href: string, base: string) {
  const target = resolver(new URL(base))(href);
  const fragment = fragmentOf(href);
  const whole = target && target.url + (fragment === undefined ? '' : `#${fragment}`);
  expect(whole, `${JSON.stringify(href)} against ${base}`).toBe(URL.parse(href, base)?.href);
}

const BASES = ['/a/b/one', '/a/b/two?x=/y/', '/a/b/#/z', '/a//b/', '/', '/top?q'].flatMap((path) => [
  `http://site.test${path}`,
  `https://user:pass@site.test:8${path}`,
]);

test.each([3, 50_000])('resolves as the URL parser does, with room for %i hrefs', (capacity) => {
  const resolver = createResolver(capacity);
  const pieces = [
    '../',
    './',
    '.',
    '/',
    '\\',
    'a',
    'b.c',
    '?',
    '#',
    ' ',
    '\t',
    '\0',
    'http:',
    'ht\ntps:',
    '%2e',
    'é',
    ':',
  ];
  fc.assert(
    fc.property(soup(pieces, 5), (href) => {
      for (const base of BASES) expectSameAsUrl(resolver, href, base);
    }),
    { numRuns: 3000 },
  );
});

test('pages of one folder share a result, until the cache fills', () => {
  const resolver = createResolver(10);
  const resolveFrom = (page: string, href: string) => resolver(new URL(page, 'http://site.test/'))(href);
  const first = resolveFrom('one', 'target#a');
  expect(resolveFrom('two', 'target#b')).toBe(first);
  for (let index = 0; index < 10; index++) resolveFrom('one', `other${index}`);
  expect(resolveFrom('two', 'target')).not.toBe(first);
});

describeConformance('url', 'the resolver on the URL standard’s cases', (folder) => {
  test('agrees with the URL parser, against the case’s own base and against others', () => {
    const cases = JSON.parse(readFileSync(join(folder, 'urltestdata.json'), 'utf8')).filter(
      (entry: unknown) => typeof entry !== 'string',
    );
    expect(cases.length).toBeGreaterThan(800);
    const resolver = createResolver();
    for (const { input, base } of cases) {
      for (const against of URL.canParse(base) ? [base, ...BASES] : BASES) expectSameAsUrl(resolver, input, against);
    }
  });
});

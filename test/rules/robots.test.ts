import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeRobots, MAX_ROBOTS_BYTES, parseRobots } from '../../src/rules/robots.js';
import { describeConformance } from '../support/needs.js';

const allows = (text: string | Buffer, path: string, agent = 'Dragline/1.0') =>
  parseRobots(decodeRobots(Buffer.from(text)), agent).match(new URL(path, 'http://a.test'))?.allow ?? true;

describeConformance('robots', "Google's robots.txt cases", (folder) => {
  /** These go against RFC 9309: /robots.txt is always allowed, and paths are compared in one spelling (2.2.2). */
  const AGAINST_THE_RFC = [
    ...['327748/0/5', '369883/0/5', '369883/0/9', '860237/0/9'].map((id) => `stress/${id}`),
    ...['1/1', '2/1', '3/0'].map((id) => `correctness/non-ascii-paths/${id}`),
  ];

  test('all pass but those that go against the RFC', () => {
    const cases = JSON.parse(readFileSync(join(folder, 'cases.json'), 'utf8'));
    const failed = cases.filter(
      ({ robotstxt_base64, url, agent, allowed }) =>
        allows(Buffer.from(robotstxt_base64, 'base64'), url, agent) !== allowed,
    );
    expect(cases).toHaveLength(400);
    expect(failed.map(({ id, kind }) => `${id}${kind === 'STANDARD' ? '' : ` ${kind}`}`).sort()).toEqual(
      AGAINST_THE_RFC.sort(),
    );
  });
});

test('the longest match wins, and Allow wins a tie', () => {
  const text = 'User-agent: *\nDisallow: /a\nAllow: /a/b\nDisallow: /c\nAllow: /c\nDisallow: /*.pdf$';
  expect(['/a/x', '/a/b/x', '/c', '/d.pdf', '/d.pdf?x'].map((path) => allows(text, path))).toEqual([
    false,
    true,
    true,
    false,
    true,
  ]);
});

test('our own groups are merged, and displace the one for everyone', () => {
  const text =
    'User-agent: *\nDisallow: /\n\nUser-agent: DRAGLINE\nDisallow: /a\n\nuser-agent: dragline/2\ndisallow: /b';
  expect(['/a', '/b', '/c'].map((path) => allows(text, path))).toEqual([false, false, true]);
  expect(allows(text, '/c', 'Mozilla/5.0 (compatible; Dragline/1.0)')).toBe(true);
  expect(allows(text, '/c', 'Other')).toBe(false);
});

test('a Crawl-delay is that of the agents named before it', () => {
  const text = 'User-agent: slow\nCrawl-delay: 10\n\nUser-agent: *\nCrawl-delay: 0.5\nDisallow: /a';
  expect(['slow', 'Dragline'].map((agent) => parseRobots(text, agent).crawlDelay)).toEqual([10_000, 500]);
});

test('a match names its line', () => {
  const robots = parseRobots('# hello\r\nUser-agent: *\r\nDisallow: /a # why', 'Dragline');
  expect(robots.match(new URL('http://a.test/a'))).toEqual({ allow: false, text: 'Disallow: /a', line: 3 });
});

test('UTF-16, and paths in another encoding, are read', () => {
  expect(allows(Buffer.from('\ufeffUser-agent: *\nDisallow: /é', 'utf16le'), '/é')).toBe(false);
  expect(allows(Buffer.from('User-agent: *\nDisallow: /é', 'latin1'), '/%E9')).toBe(false);
});

test('a line that the size limit cuts is left out whole', () => {
  const head = 'User-agent: *\nDisallow: /a\n'.padEnd(MAX_ROBOTS_BYTES - 12, '#');
  expect(['/a', '/b'].map((path) => allows(`${head}\nDisallow: /private\n`, path))).toEqual([false, true]);
});

test('many wildcards take no long time', () => {
  expect(allows(`User-agent: *\nDisallow: /${'*a'.repeat(5000)}b`, `/${'a'.repeat(100_000)}`)).toBe(true);
});

test('no bytes make it throw', () => {
  const piece = fc.oneof(
    fc.constantFrom('User-agent: *', '\nDisallow: ', '\nAllow:', '\nCrawl-delay: ', '*', '$', '%'),
    fc.string({ unit: 'binary' }),
  );
  fc.assert(
    fc.property(fc.array(piece), fc.uint8Array(), (pieces, bytes) => {
      expect(allows(Buffer.concat([Buffer.from(pieces.join('')), bytes]), '/a')).toBeTypeOf('boolean');
    }),
  );
});

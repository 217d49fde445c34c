import { describe, expect, test } from 'vitest';
import { siteSchema } from '../../src/config/schema.js';
import { retryAfter, retryDelay } from '../../src/fetch/retry.js';
import { Throttle } from '../../src/frontier/throttle.js';
import type { Config } from '../../src/index.js';

const throttleOf = (throttle: Config['throttle'], url = 'https://a.test/') =>
  new Throttle(siteSchema.parse({ throttle }).throttle, new URL(url));

/** The times at which requests go, on a made-up clock, if each goes as soon as it may and is answered at once. */
function schedule(throttle: Throttle, count: number, from = 1000, answer = (_: number) => 200) {
  let now = from;
  return Array.from({ length: count }, (_, index) => {
    now += Math.max(0, throttle.wait(now));
    throttle.start(now);
    throttle.answered(now, answer(index), 1);
    throttle.end(now);
    return now - from;
  });
}

const gaps = (times: number[]) => times.slice(1).map((time, index) => time - (times[index] as number));

function openSlots(throttle: Throttle, now: number) {
  let count = 0;
  for (; throttle.wait(now + count * 1e4) <= 0; count++) throttle.start(now + count * 1e4);
  for (let left = count; left > 0; left--) throttle.end(now);
  return count;
}

test('a remote host gets 8 a second and 4 at once, and loopback 16 at once', () => {
  expect(schedule(throttleOf({}), 3)).toEqual([0, 125, 250]);
  expect(openSlots(throttleOf({}), 0)).toBe(4);
  expect(schedule(throttleOf({}, 'http://localhost:3000/'), 3)).toEqual([0, 0, 0]);
  expect(openSlots(throttleOf({}, 'http://127.0.0.2/'), 0)).toBe(16);
});

test('an interval is kept between any two requests', () => {
  expect(schedule(throttleOf({ interval: '50ms', burst: 5 }), 3)).toEqual([0, 50, 100]);
});

test('late timers do not lower a rate, and never shorten an interval', () => {
  const lateBy5 = (throttle: Throttle) => {
    let now = 1000;
    for (let sent = 0; sent < 20; sent++) {
      throttle.start(now);
      throttle.end(now);
      now += throttle.wait(now) + 5;
    }
    return now - 1000;
  };
  expect([lateBy5(throttleOf({ rate: 20 })), lateBy5(throttleOf({ interval: '50ms' }))]).toEqual([1005, 1100]);
});

test('a token bucket allows its burst after each quiet spell', () => {
  const throttle = throttleOf({ rate: 10, burst: 3 });
  expect(schedule(throttle, 5)).toEqual([0, 0, 0, 100, 200]);
  expect(schedule(throttle, 4, 60_000)).toEqual([0, 0, 0, 100]);
});

test('Crawl-delay beats a faster rate, and its burst', () => {
  const throttle = throttleOf({ rate: 100, burst: 5 });
  throttle.crawlDelay = 2000;
  expect(schedule(throttle, 3)).toEqual([0, 2000, 4000]);
  expect(throttle.limitedBy).toBe('Crawl-delay (2 s)');
});

test.each([
  ['jitter', { rate: 10, jitter: 0.5 }, 100, 150],
  ['a think time', { users: 1, thinkTime: { min: '1s', max: '2s' } }, 1000, 2000],
])('%s varies the gaps within its bounds', (_, settings, least, most) => {
  const seen = gaps(schedule(throttleOf(settings), 200));
  expect(Math.min(...seen)).toBeGreaterThanOrEqual(least);
  expect(Math.max(...seen)).toBeLessThanOrEqual(most);
  expect(Math.max(...seen) - Math.min(...seen)).toBeGreaterThan((most - least) / 2);
});

test('simulated users go side by side', () => {
  expect(schedule(throttleOf({ users: 3, thinkTime: { min: '1s', max: '1s' } }), 7)).toEqual([
    0, 0, 0, 1000, 1000, 1000, 2000,
  ]);
});

describe('adapting', () => {
  test('429s slow it down, and it recovers to the ceiling and no further', () => {
    const seen = gaps(
      schedule(throttleOf({ rate: 10 }), 200, 1000, (index) => (index >= 20 && index < 30 ? 429 : 200)),
    );
    expect(Math.max(...seen)).toBeGreaterThan(1000);
    expect(Math.min(...seen)).toBeCloseTo(100);
    expect(seen.at(-1)).toBeCloseTo(100);
  });

  test('a host that grows slow gets fewer requests at once', () => {
    const throttle = throttleOf({ concurrency: 8, rate: 0 });
    for (let n = 0; n < 40; n++) throttle.answered(n * 1000, 200, n < 20 ? 50 : 2000);
    expect(openSlots(throttle, 1e6)).toBeLessThan(4);
  });

  test('it can be turned off', () => {
    expect(new Set(gaps(schedule(throttleOf({ rate: 10, adaptive: false }), 20, 1000, () => 429)))).toEqual(
      new Set([100]),
    );
  });
});

describe('retries', () => {
  const { retry } = siteSchema.parse({ retry: { times: 10, maxDelay: '3s' } });
  const error = { code: 'http-status', message: '' };
  const delay = (status: number, number = 1, method = 'GET', headers = {}) =>
    retryDelay({ method, number, error, response: { status, headers } }, retry);

  test('the wait doubles up to its cap, with jitter', () => {
    for (const [index, most] of [500, 1000, 2000, 3000, 3000].entries()) {
      expect(delay(503, index + 1)).toSatisfy((wait: number) => wait >= most / 2 && wait <= most);
    }
    expect(delay(503, 11)).toBeUndefined();
  });

  test('only what may pass is tried again', () => {
    expect([400, 404, 408, 429, 500, 501, 503].filter((status) => delay(status) !== undefined)).toEqual([
      408, 429, 500, 503,
    ]);
    expect(delay(503, 1, 'POST')).toBeUndefined();
  });

  test("Retry-After is seconds, or a date on the server's clock", () => {
    const date = 'Sun, 06 Nov 1994 08:49:37 GMT';
    const asked = (value: string) => retryAfter({ status: 429, headers: { 'retry-after': value, date } });
    expect(['120', 'Sun, 06 Nov 1994 08:49:47 GMT', 'Sun Nov  6 08:49:40 1994', 'soon', '-5'].map(asked)).toEqual([
      120_000,
      10_000,
      3000,
      undefined,
      undefined,
    ]);
  });
});

import type { ThrottleSettings } from '../config/sections/politeness.js';
import { isLoopback } from '../model/url.js';
import { LruCache } from '../util/lru-cache.js';
import { AdaptiveThrottle } from './adaptive-throttle.js';
import { TokenBucket } from './token-bucket.js';

const REMOTE = { rate: 8, concurrency: 4 };
const LOOPBACK = { rate: 0, concurrency: 16 };

/** The most requests that a host gets at once. */
export function concurrencyOf({ concurrency, users }: ThrottleSettings, url: URL): number {
  return concurrency ?? users ?? (isLoopback(url) ? LOOPBACK : REMOTE).concurrency;
}

/** When one host may get its next request. Times are those of `performance.now()`. */
export class Throttle {
  /** From robots.txt, in milliseconds. */
  crawlDelay = 0;
  /** Called, once each, when a request ends. */
  readonly waiting = new Set<() => void>();
  readonly #settings: ThrottleSettings;
  readonly #rateGap: number;
  readonly #pace = new TokenBucket();
  readonly #adaptive: AdaptiveThrottle;
  /** When each simulated user who is not waiting for an answer will have finished thinking, soonest first. */
  readonly #users: number[] | undefined;
  readonly #shares: number;
  #active = 0;

  /** With `shares`, it is one of so many throttles that keep to the settings together. */
  constructor(settings: ThrottleSettings, url: URL, shares = 1) {
    const defaults = isLoopback(url) ? LOOPBACK : REMOTE;
    const { users, interval } = settings;
    const rate = settings.rate ?? (users === undefined && interval === undefined ? defaults.rate : 0);
    this.#settings = settings;
    this.#rateGap = rate > 0 ? 1000 / rate : 0;
    const shareOf = (count: number): number => Math.max(1, Math.floor(count / shares));
    this.#shares = shares;
    this.#adaptive = new AdaptiveThrottle(shareOf(concurrencyOf(settings, url)));
    this.#users = users === undefined ? undefined : new Array<number>(shareOf(users)).fill(0);
  }

  /** Milliseconds until a request may go; Infinity while that depends on another one ending. */
  wait(now: number): number {
    if (this.#active >= this.#adaptive.concurrency) return Number.POSITIVE_INFINITY;
    const user = this.#users ? (this.#users[0] ?? Number.POSITIVE_INFINITY) : 0;
    return Math.max(this.#paceWait(now), user - now);
  }

  /** What sets the pace, in words for the progress line. */
  get limitedBy(): string {
    const gap = this.#gap;
    if (this.#users && gap === 0) return 'think time';
    if (gap === this.#rateGap) return `the rate limit (${Number((1000 / gap).toFixed(2))}/s per host)`;
    if (gap === this.crawlDelay) return `Crawl-delay (${gap / 1000} s)`;
    return gap === this.#adaptive.gap ? 'the adaptive throttle' : 'the interval';
  }

  start(now: number): void {
    this.#active++;
    this.#users?.shift();
    this.#book(now);
  }

  end(now: number): void {
    this.#active--;
    const { min, max } = this.#settings.thinkTime;
    this.#users?.push(now + min + Math.random() * Math.max(0, max - min));
    this.#users?.sort((a, b) => a - b);
    if (this.waiting.size === 0) return;
    const waiting = [...this.waiting];
    this.waiting.clear();
    for (const wake of waiting) wake();
  }

  /** Books a request that is part of one already started, such as a log-in, and gives the time to wait for it. */
  reserve(now: number): number {
    const wait = Math.max(0, this.#paceWait(now));
    this.#book(now + wait);
    return wait;
  }

  /** Counts the gap from now: a first request reaches its server late, after DNS and handshakes. */
  restart(now: number): void {
    this.#pace.holdUntil(now + this.#gap);
  }

  /** Lets no request go for this many milliseconds. */
  pause(now: number, duration: number): void {
    this.#pace.holdUntil(now + duration + this.#credit);
  }

  answered(now: number, status: number, latency: number): void {
    if (this.#settings.adaptive) this.#adaptive.answered(now, status, latency);
  }

  get #gap(): number {
    return Math.max(this.#rateGap, this.#settings.interval ?? 0, this.crawlDelay, this.#adaptive.gap);
  }

  /** Only a rate allows bursts: the other limits are about each single gap. */
  get #credit(): number {
    return this.#gap === this.#rateGap ? (this.#settings.burst - 1) * this.#rateGap : 0;
  }

  #paceWait(now: number): number {
    return this.#pace.wait(now, this.#credit);
  }

  #book(now: number): void {
    this.#adaptive.sent(now);
    const gap = this.#gap * this.#shares * (1 + this.#settings.jitter * Math.random());
    this.#pace.take(now, gap, this.#gap !== this.#rateGap);
  }
}

/** One throttle per host, for http and https alike. */
export class Throttles {
  readonly #byHost = new LruCache<string, Throttle>(20_000);
  readonly #sharesOf: (url: URL) => number;

  /** `sharesOf` says how many processes work on a host at once. */
  constructor(sharesOf = (_: URL): number => 1) {
    this.#sharesOf = sharesOf;
  }

  for(url: URL, settings: ThrottleSettings): Throttle {
    return this.#byHost.get(url.host) ?? this.#byHost.set(url.host, new Throttle(settings, url, this.#sharesOf(url)));
  }
}

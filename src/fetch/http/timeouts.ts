import type { TimeoutSettings } from '../../config/sections/network.js';
import type { Timeouts } from '../../model/http.js';
import { MAX_TIMER_MS } from '../../util/units.js';

const MIN_SAMPLES = 5;
const MIN_ADAPTIVE = 1000;
const ADAPTIVE_MARGIN = 3;

/** The time-outs of one origin. */
export class TimeoutPolicy {
  readonly #settings: TimeoutSettings;
  readonly #types: Map<string, TimeoutSettings['types'][string]>;
  #samples = 0;
  #mean = 0;
  #deviation = 0;

  constructor(settings: TimeoutSettings) {
    this.#settings = settings;
    this.#types = new Map(Object.entries(settings.types).map(([type, limits]) => [type.toLowerCase(), limits]));
  }

  /** In each, 0 has become Infinity. */
  forRequest(own: Partial<Timeouts> | undefined): Timeouts {
    const { connect, idle, total } = this.#settings;
    return {
      connect: (own?.connect ?? connect) || Infinity,
      header: (own?.header ?? this.#header()) || Infinity,
      idle: (own?.idle ?? idle) || Infinity,
      total: (own?.total ?? total) || Infinity,
    };
  }

  /** Undefined when the content type has no time-outs of its own. */
  forType(contentType: string | undefined, own: Partial<Timeouts> | undefined): Timeouts | undefined {
    if (this.#types.size === 0 || contentType === undefined) return undefined;
    const type = contentType
      .replace(/[;,].*/s, '')
      .trim()
      .toLowerCase();
    const limits = this.#types.get(type) ?? this.#types.get(type.replace(/\/.*/s, '/*')) ?? this.#types.get('*/*');
    return limits && this.forRequest({ ...own, idle: own?.idle ?? limits.idle, total: own?.total ?? limits.total });
  }

  /** Takes the time that a head took, or was waited for in vain, and smooths it as TCP does (RFC 6298, 2). */
  observe(time: number): void {
    if (this.#samples++ === 0) this.#mean = time;
    this.#deviation += (Math.abs(time - this.#mean) - this.#deviation) / 4;
    this.#mean += (time - this.#mean) / 8;
  }

  #header(): number {
    const { adaptive, header } = this.#settings;
    if (!adaptive || this.#samples < MIN_SAMPLES) return header;
    return Math.min(header || Infinity, Math.max(MIN_ADAPTIVE, ADAPTIVE_MARGIN * (this.#mean + 4 * this.#deviation)));
  }
}

export interface Watched {
  /** On the clock of `performance.now()`. */
  deadline(): number;
  expire(): void;
}

/**
 * One timer for all requests in flight, set for the earliest deadline. A request that ends in time costs no timer.
 */
export class Watchdog<Item extends Watched> {
  readonly items = new Set<Item>();
  #timer: NodeJS.Timeout | undefined;
  #due = Infinity;

  /** While anything is watched, the process stays alive, whatever becomes of the sockets. */
  add(item: Item): void {
    if (this.items.add(item).size === 1) this.#timer?.ref();
    this.expect(item.deadline());
  }

  remove(item: Item): void {
    this.items.delete(item);
    if (this.items.size === 0) this.#timer?.unref();
  }

  /** Call it whenever an item's deadline may have come nearer. */
  expect(deadline: number): void {
    if (deadline >= this.#due) return;
    clearTimeout(this.#timer);
    this.#due = deadline;
    const delay = Math.min(Math.max(Math.ceil(deadline - performance.now()), 1), MAX_TIMER_MS);
    this.#timer = setTimeout(() => {
      // Sockets are read first: an answer that came while this process was busy is not late.
      const now = performance.now();
      setImmediate(() => this.#check(now));
    }, delay);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #check(now: number): void {
    this.#due = Infinity;
    let next = Infinity;
    for (const item of this.items) {
      const deadline = item.deadline();
      if (deadline <= now) item.expire();
      else next = Math.min(next, deadline);
    }
    this.expect(next);
  }
}

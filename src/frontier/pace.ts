/**
 * A token bucket, kept as the one time at which it will be full again (the generic cell rate algorithm).
 * Times are those of `performance.now()`.
 */
export class Pace {
  #next = 0;

  /** Milliseconds until a request may go, where `credit` is the time that a burst may run ahead. */
  wait(now: number, credit = 0): number {
    return this.#next - credit - now;
  }

  /** Books a request, which owes `gap` to the next one. */
  take(now: number, gap: number): void {
    // Timers fire a millisecond or two late. Short gaps make that up, or high rates would never be reached.
    this.#next = Math.max(this.#next, gap < 20 ? now - 2 : now) + gap;
  }

  holdUntil(time: number): void {
    this.#next = Math.max(this.#next, time);
  }
}

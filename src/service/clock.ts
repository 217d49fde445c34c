import { setTimeout as sleep } from 'node:timers/promises';

/** The time that the service's upkeep, webhook retries and grace periods go by. Tests pass a faster one. */
export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  /** Rejects if the signal is aborted. */
  sleep(ms: number, signal: AbortSignal | undefined): Promise<void>;
}

export const SYSTEM_CLOCK: Clock = {
  now: () => Date.now(),
  sleep: (ms, signal) => sleep(ms, undefined, { signal }),
};

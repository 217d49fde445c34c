import type { Task } from '../model/resource.js';
import type { Site } from '../model/site.js';
import type { RunWriter } from '../store/store.js';

export type TaskSource = Pick<RunWriter, 'pending' | 'nextRetry'>;

/** A small window on one site's pending tasks, which live in the store. */
export class SiteQueue {
  /** When the next waiting retry is due, in milliseconds since the epoch. */
  retryDue: number | undefined;
  readonly #site: Site;
  readonly #source: TaskSource;
  /** The next task is the last. */
  #buffer: Task[] = [];
  /** Tasks that the store still calls pending though we have them: buffered, in flight, or not yet committed. */
  readonly #held = new Set<number>();
  #drained = false;

  constructor(site: Site, source: TaskSource) {
    this.#site = site;
    this.#source = source;
  }

  get next(): Task | undefined {
    return this.#buffer.at(-1);
  }

  /** Whether the store may have more for us now. */
  get hasMore(): boolean {
    return !this.#drained && this.#site.queued > this.#held.size;
  }

  get holdsTasks(): boolean {
    return this.#held.size > 0;
  }

  take(): void {
    this.#buffer.pop();
  }

  /** Lets go of a task once its outcome is committed. */
  release(task: Task): void {
    this.#held.delete(task.id);
  }

  /** Notes that the store has changed. With `reorder`, what is buffered may no longer come first. */
  refresh(reorder = false): void {
    this.#drained = false;
    if (!reorder) return;
    for (const task of this.#buffer) this.release(task);
    this.#buffer = [];
  }

  async fill(size: number, retriesOnly: boolean): Promise<void> {
    // A task committed while the query runs may still be pending for it, so it is the set of this moment that counts.
    const except = [...this.#held];
    const query = { site: this.#site.id, limit: size, except, now: Date.now(), retriesOnly };
    this.#drained = true;
    const tasks = await this.#source.pending(query);
    if (tasks.length === query.limit) this.#drained = false;
    const hasWaiting = tasks.length < query.limit && tasks.length + except.length < this.#site.queued;
    this.retryDue = hasWaiting ? await this.#source.nextRetry(query.site, query.now) : undefined;
    this.#buffer = tasks.reverse();
    for (const { id } of this.#buffer) this.#held.add(id);
  }
}

import { checkClusterable } from '../../cluster/clusterable.js';
import type { Config } from '../../config/schema.js';
import { type Launch, launchNewRun, launchResume, planNewRun } from '../../engine/launch.js';
import { type Failure, toFailure, UsageError } from '../../model/errors.js';
import { LruCache } from '../../util/lru-cache.js';
import type { RunStatus } from '../api/schemas.js';
import { vetStored } from '../submission/vet.js';
import { type QueueParts, RunQueue } from './queue.js';
import { RecentStats } from './recent-stats.js';
import { type HeldRun, hasEnded, isUnderWay, type RunRecord, statusOf } from './status.js';

/** For a run that a command left in the same database. */
const DEFAULT_RECORD: RunRecord = { submitted: false, schedule: null, wish: 'none', error: null };

function wrongState({ id, state }: RunStatus, action: string): UsageError {
  return new UsageError('wrong-state', `Run ${id} is ${state}, so it cannot be ${action}.`);
}

/** What can be asked of runs, and the taking up of those that a service before this one left. */
export class Runner {
  readonly queue: RunQueue;
  readonly #parts: QueueParts;
  /** Literal secrets are not stored, so they last as long as this process. */
  readonly #configs = new LruCache<number, Config>(400);
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(parts: QueueParts) {
    this.#parts = parts;
    this.queue = new RunQueue(parts);
  }

  async list(): Promise<RunStatus[]> {
    // Read in this order, a run that ends meanwhile is at worst still shown as running.
    const held = new Map(this.queue.held);
    const records = new Map((await this.queue.records.list()).map(({ id, value }) => [Number(id), value]));
    return (await this.#parts.store.runs()).map((run) => statusOf(run, records.get(run.id), held.get(run.id)));
  }

  async status(id: number): Promise<RunStatus> {
    const held = this.queue.held.get(id);
    const record = await this.#recordOf(id);
    return statusOf(await (await this.#parts.store.view(id)).run(), record, held);
  }

  /** A submitted configuration has to be vetted already. */
  start(config: Config, origin: Pick<RunRecord, 'submitted' | 'schedule'>): Promise<number> {
    return this.#serially(async () => {
      const { store, operator } = this.#parts;
      this.queue.checkRoom();
      const plan = planNewRun({ ...config, ...operator.placement });
      if (operator.settings.cluster) checkClusterable(plan, store);
      const launch = await launchNewRun(store, plan);
      this.#configs.set(launch.writer.view.id, config);
      return (await this.#enqueue(launch, { ...origin, wish: 'run', error: null }, false)).id;
    });
  }

  async pause(id: number): Promise<void> {
    const { isApplied } = await this.#serially(async () => {
      const held = await this.#controllable(id, 'pause');
      if (!held) throw wrongState(await this.status(id), 'paused');
      await this.queue.note(held, { wish: 'pause' });
      // The runs' thread may be busy, and other changes need not wait for it.
      return { isApplied: this.queue.control(held, 'pause') };
    });
    await isApplied;
  }

  resume(id: number): Promise<void> {
    return this.#serially(async () => {
      const held = await this.#controllable(id, 'run');
      if (held?.record.wish === 'none') await held.ended;
      else if (held) {
        void this.queue.control(held, 'resume');
        return this.queue.note(held, { wish: 'run' });
      }
      const status = await this.status(id);
      if (status.state === 'queued') return;
      if (status.state === 'done' && status.queued === 0) throw wrongState(status, 'resumed');
      this.queue.checkRoom();
      await this.#requeue(id, { ...(await this.#recordOf(id)), wish: 'run', error: null });
    });
  }

  async stop(id: number): Promise<void> {
    const held = await this.#serially(async () => {
      const active = await this.#controllable(id, 'none');
      if (active) {
        void this.queue.control(active, 'stop');
        await this.queue.note(active, { wish: 'none' });
      } else if (!hasEnded(await this.status(id))) await this.#withdraw(id, null);
      return active;
    });
    await held?.ended;
  }

  async remove(id: number): Promise<void> {
    await this.stop(id);
    await this.queue.thread.call('remove', id);
    await this.#forget(id);
  }

  /** Gives those that it removed: a run that has been resumed meanwhile stays. */
  async removeOld(ids: number[]): Promise<number[]> {
    const removed = await this.queue.thread.call('removeOld', ids);
    for (const id of removed) await this.#forget(id);
    return removed;
  }

  /** Takes up each unfinished run that nobody is working on. At the start, it also attaches to those of a cluster. */
  adopt(isStart: boolean): Promise<void> {
    return this.#serially(async () => {
      const { records, held } = this.queue;
      const open = (await records.list()).filter(({ id, value }) => value.wish !== 'none' && !held.has(Number(id)));
      const runs = new Map((open.length > 0 ? await this.#parts.store.runs() : []).map((run) => [String(run.id), run]));
      for (const row of open.sort((a, b) => Number(a.id) - Number(b.id))) {
        const run = runs.get(row.id);
        if (!run) await records.remove(row.id);
        else if (run.state === 'done' || run.state === 'failed')
          await records.swap(row, { ...row.value, wish: 'none' });
        else if (!isUnderWay(run) || (isStart && this.#parts.operator.settings.cluster)) {
          // A run that is queued may be so in another service, which has its secrets.
          await this.#requeue(run.id, row.value, isUnderWay(run)).catch((cause) =>
            this.#giveUp(run.id, toFailure(cause, 'internal'), isStart || run.state !== 'queued'),
          );
        }
      }
    });
  }

  async close(): Promise<void> {
    await this.#serially(() => this.queue.close());
  }

  /** One change at a time, so that two requests cannot both take the last place, or the same run. */
  #serially<Value>(change: () => Promise<Value>): Promise<Value> {
    const result = this.#lastChange.then(change);
    this.#lastChange = result.catch(() => undefined);
    return result;
  }

  async #forget(id: number): Promise<void> {
    await this.queue.records.remove(String(id));
    this.#configs.delete(id);
  }

  async #recordOf(id: number): Promise<RunRecord> {
    return (await this.queue.records.get(String(id)))?.value ?? DEFAULT_RECORD;
  }

  /** The run, if it is under way. Any service can control one of a cluster, and no other but its own. */
  async #controllable(id: number, wish: RunRecord['wish']): Promise<HeldRun | undefined> {
    const held = this.queue.held.get(id);
    if (held?.ended) return held;
    if (!isUnderWay(await this.status(id))) return undefined;
    if (this.#parts.operator.settings.cluster) return this.#requeue(id, { ...(await this.#recordOf(id)), wish }, true);
    throw new UsageError('run-in-use', `Run ${id} is being run by another process.`, { hint: 'Ask that one.' });
  }

  async #requeue(id: number, record: RunRecord, isAttaching = false): Promise<HeldRun> {
    const { store, operator } = this.#parts;
    let config = isAttaching ? {} : this.#configs.get(id);
    if (record.submitted) config ??= await vetStored(await (await store.view(id)).config(), operator);
    config ??= operator.scheduled(record.schedule);
    // What a run started from was settled when it started.
    const launch = await launchResume(store, id, { ...config, ...operator.placement, fromRun: undefined });
    return this.#enqueue(launch, record, isAttaching);
  }

  async #enqueue({ writer, plan, resumed }: Launch, record: RunRecord, isAttaching: boolean): Promise<HeldRun> {
    const held: HeldRun = { id: writer.view.id, launch: { plan, resumed }, record, recentStats: new RecentStats() };
    try {
      await this.queue.note(held, record);
      if (!isAttaching) await writer.setState('queued');
    } finally {
      await writer.release();
    }
    this.queue.add(held, isAttaching);
    return held;
  }

  async #giveUp(id: number, error: Failure, isSure: boolean): Promise<void> {
    if (!isSure || error.code === 'run-in-use') return;
    this.#parts.log.error({ run: id, error }, 'run cannot be taken up');
    // If another process has claimed it meanwhile, it is that one's to see through.
    await this.#withdraw(id, error).catch(() => undefined);
  }

  /** Ends a run that is not under way. */
  async #withdraw(id: number, error: Failure | null): Promise<void> {
    this.queue.held.delete(id);
    const writer = await this.#parts.store.claimRun(id);
    try {
      await this.queue.records.update(String(id), (record) => record && { ...record, wish: 'none', error });
      await writer.setState('stopped');
    } finally {
      await writer.release();
    }
  }
}

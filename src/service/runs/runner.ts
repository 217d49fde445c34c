import type { Logger } from 'pino';
import type { Config } from '../../config/schema.js';
import { Listeners } from '../../engine/events.js';
import { type Launch, launchNewRun, launchResume, planNewRun } from '../../engine/launch.js';
import { STOP_GRACE_MS } from '../../engine/shift.js';
import { Cache } from '../../model/cache.js';
import { DraglineError, type Failure, toFailure, UsageError } from '../../model/errors.js';
import type { Plugin } from '../../model/plugin.js';
import { loadPlugins } from '../../plugins/load.js';
import type { Store } from '../../store/store.js';
import type { RunStatus } from '../api/schemas.js';
import type { Operator } from '../operator.js';
import { limitRuleTime } from '../submission/patterns.js';
import { vetStored } from '../submission/vet.js';
import { Table } from '../table.js';
import { type HeldRun, hasEnded, type StartWork, statusOf, type Ticket } from './status.js';
import { shareThrottles } from './throttles.js';
import { Vitals } from './vitals.js';

export interface RunnerParts {
  store: Store;
  operator: Operator;
  log: Logger;
  startWork: StartWork;
  /** Plugins that watch a run and are no part of its configuration. */
  observers(): Plugin[];
  onEnd(run: HeldRun): Promise<void>;
}

const OPERATORS: Ticket = { submitted: false, schedule: null, wish: 'none', error: null };

function wrongState({ id, state }: RunStatus, action: string, isHeld: boolean): UsageError {
  if (isHeld || hasEnded({ state })) {
    return new UsageError('wrong-state', `Run ${id} is ${state}, so it cannot be ${action}.`);
  }
  return new UsageError('run-in-use', `Run ${id} is in the hands of another process.`, { hint: 'Ask that one.' });
}

/** Queues runs, works on a few at a time, and takes up those that a service before it left. */
export class Runner {
  /** In the order of arrival. */
  readonly held = new Map<number, HeldRun>();
  readonly #parts: RunnerParts;
  readonly #tickets: Table<Ticket>;
  readonly #throttlesFor = shareThrottles();
  /** Literal secrets are not stored, so they last as long as this process. */
  readonly #configs = new Cache<number, Config>(200);
  readonly #memories = new Cache<number, Pick<HeldRun, 'vitals'>>(200);
  #turn: Promise<unknown> = Promise.resolve();
  #isClosing = false;

  constructor(parts: RunnerParts) {
    this.#parts = parts;
    this.#tickets = new Table(parts.store.records, 'service-run');
  }

  async list(): Promise<RunStatus[]> {
    const tickets = new Map((await this.#tickets.list()).map(({ id, value }) => [Number(id), value]));
    return (await this.#parts.store.runs()).map((run) => statusOf(run, tickets.get(run.id), this.held.get(run.id)));
  }

  async status(id: number): Promise<RunStatus> {
    const held = this.held.get(id);
    const ticket = held?.ticket ?? (await this.#ticket(id));
    return statusOf(await (await this.#parts.store.view(id)).run(), ticket, held);
  }

  /** Of the run's latest request that failed, if this process worked on it. */
  lastErrorOf(id: number): Failure | null {
    return (this.held.get(id) ?? this.#memories.get(id))?.vitals.lastError ?? null;
  }

  /** A submitted configuration has to be vetted already. */
  start(config: Config, origin: Pick<Ticket, 'submitted' | 'schedule'>): Promise<number> {
    return this.#inTurn(async () => {
      this.#checkRoom();
      const launch = await launchNewRun(this.#parts.store, planNewRun(this.#parts.operator.place(config, origin)));
      this.#configs.set(launch.writer.view.id, config);
      await this.#enqueue(launch, { ...origin, wish: 'run', error: null });
      return launch.writer.view.id;
    });
  }

  pause(id: number): Promise<void> {
    return this.#inTurn(async () => {
      const held = this.held.get(id);
      if (!held?.work) throw wrongState(await this.status(id), 'paused', Boolean(held));
      held.work.setPaused(true);
      await this.#note(held, { wish: 'pause' });
    });
  }

  resume(id: number): Promise<void> {
    return this.#inTurn(async () => {
      const held = this.held.get(id);
      if (held) {
        held.work?.setPaused(false);
        return this.#note(held, { wish: 'run' });
      }
      const status = await this.status(id);
      if (status.state === 'done' && status.queued === 0) throw wrongState(status, 'resumed', false);
      this.#checkRoom();
      await this.#takeUp(id, { ...((await this.#ticket(id)) ?? OPERATORS), wish: 'run', error: null });
    });
  }

  async stop(id: number): Promise<void> {
    const { ended } = await this.#inTurn(async () => {
      const held = this.held.get(id);
      if (!held) {
        const status = await this.status(id);
        if (!hasEnded(status)) throw wrongState(status, 'stopped', false);
        return {};
      }
      await this.#note(held, { wish: 'none' });
      return { ended: this.#halt(held) };
    });
    await ended;
  }

  async remove(id: number): Promise<void> {
    if (this.held.has(id)) await this.stop(id);
    await this.#parts.store.removeRun(id);
    await this.#tickets.remove(String(id));
    this.#configs.delete(id);
  }

  /** Takes up each unfinished run that no process is working on. */
  adopt(): Promise<void> {
    return this.#inTurn(async () => {
      const runs = new Map((await this.#parts.store.runs()).map((run) => [String(run.id), run]));
      const tickets = (await this.#tickets.list()).sort((a, b) => Number(a.id) - Number(b.id));
      for (const row of tickets) {
        const run = runs.get(row.id);
        if (!run || row.value.wish === 'none' || this.held.has(run.id) || this.#isClosing) continue;
        try {
          if (run.state === 'done' || run.state === 'failed')
            await this.#tickets.swap(row, { ...row.value, wish: 'none' });
          else await this.#takeUp(run.id, row.value);
        } catch (error) {
          await this.#giveUp(run.id, error);
        }
      }
    });
  }

  /** Lets requests in flight finish. The runs stay wished for, so the next service goes on with them. */
  async close(): Promise<void> {
    this.#isClosing = true;
    await this.#turn;
    await Promise.all([...this.held.values()].map((held) => this.#halt(held)));
  }

  /** One change at a time, so that two requests cannot both take the last place, or the same run. */
  #inTurn<Value>(change: () => Promise<Value>): Promise<Value> {
    const result = this.#turn.then(change);
    this.#turn = result.catch(() => undefined);
    return result;
  }

  async #ticket(id: number): Promise<Ticket | undefined> {
    return (await this.#tickets.get(String(id)))?.value;
  }

  async #note(held: HeldRun, change: Partial<Ticket>): Promise<void> {
    Object.assign(held.ticket, change);
    await this.#tickets.update(String(held.id), () => held.ticket);
  }

  #checkRoom(): void {
    const { maxRuns, maxQueued } = this.#parts.operator.settings.service;
    if (this.#isClosing) throw new DraglineError('shutting-down', 'The service is shutting down.');
    if (this.held.size < maxRuns + maxQueued) return;
    throw new UsageError('queue-full', 'The queue of runs is full.', {
      hint: 'Try later, or raise service.maxQueued.',
    });
  }

  async #takeUp(id: number, ticket: Ticket): Promise<void> {
    const { store, operator } = this.#parts;
    let config = this.#configs.get(id);
    if (ticket.submitted) config ??= await vetStored(await (await store.view(id)).config(), operator.settings);
    config ??= operator.scheduled(ticket.schedule) ?? {};
    // What a run started from was settled when it started.
    await this.#enqueue(
      await launchResume(store, id, operator.place({ ...config, fromRun: undefined }, ticket)),
      ticket,
    );
  }

  async #giveUp(id: number, cause: unknown): Promise<void> {
    const error = toFailure(cause, 'internal');
    // The claim shows that the run is not well and at work in another service, which may have its secrets.
    const writer = await this.#parts.store.claimRun(id).catch(() => undefined);
    if (!writer) return;
    try {
      if (error.code === 'run-in-use') return;
      await writer.setState('stopped');
      await this.#tickets.update(String(id), (ticket) => ticket && { ...ticket, wish: 'none', error });
      this.#parts.log.error({ run: id, error }, 'run cannot be taken up');
    } finally {
      await writer.release();
    }
  }

  async #enqueue(launch: Launch, ticket: Ticket): Promise<void> {
    const held: HeldRun = { id: launch.writer.view.id, launch, ticket, vitals: new Vitals() };
    try {
      await launch.writer.setState('queued');
      await this.#note(held, {});
    } catch (error) {
      await launch.writer.release();
      throw error;
    }
    this.held.set(held.id, held);
    this.#fill();
  }

  #fill(): void {
    const { maxRuns } = this.#parts.operator.settings.service;
    const runs = [...this.held.values()];
    const free = this.#isClosing ? 0 : maxRuns - runs.filter(({ work }) => work).length;
    for (const held of runs.filter(({ ended }) => !ended).slice(0, free)) held.ended = this.#work(held);
  }

  #halt(held: HeldRun): Promise<void> {
    held.work?.stop(STOP_GRACE_MS);
    held.ended ??= this.#letGo(held, null);
    return held.ended;
  }

  async #work(held: HeldRun): Promise<void> {
    const { store, operator, startWork, observers } = this.#parts;
    const { launch, ticket, vitals } = held;
    const throttles = this.#throttlesFor(ticket.submitted ? operator.throttleOf : undefined);
    const listeners = new Listeners();
    let failure: Failure | null = null;
    try {
      listeners.add('resource', vitals.record, 'The service');
      listeners.add('started', () => vitals.begin(held.work?.progress?.done ?? 0), 'The service');
      if (ticket.submitted) limitRuleTime(launch.rules);
      held.work = startWork({
        ...launch,
        store,
        listeners,
        throttles,
        env: ticket.submitted ? {} : operator.env,
        loadPlugins: async (settings) => [...(await loadPlugins(settings)), ...observers()],
      });
      if (ticket.wish === 'pause') held.work.setPaused(true);
      if ((await held.work.run()).state !== 'stopped') ticket.wish = 'none';
    } catch (error) {
      failure = toFailure(error, 'internal');
      this.#parts.log.error({ run: held.id, error: failure }, 'run failed');
    }
    throttles.isOver = true;
    await this.#letGo(held, failure);
  }

  async #letGo(held: HeldRun, error: Failure | null): Promise<void> {
    const { writer } = held.launch;
    try {
      try {
        if ((await writer.view.run()).state === 'queued') await writer.setState('stopped');
        await this.#note(held, { error, wish: this.#isClosing && !error ? held.ticket.wish : 'none' });
      } finally {
        await writer.release();
      }
      if (!this.#isClosing) await this.#parts.onEnd(held);
    } catch (cause) {
      this.#parts.log.error({ run: held.id, error: toFailure(cause, 'internal') }, 'end of run not recorded');
    }
    this.#memories.set(held.id, { vitals: held.vitals });
    this.held.delete(held.id);
    this.#fill();
  }
}

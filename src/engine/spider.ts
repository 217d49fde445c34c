import type { Config } from '../config/schema.js';
import { validateConfig } from '../config/validate.js';
import { Throttles } from '../frontier/throttle.js';
import { UsageError } from '../model/errors.js';
import { EVENT_KINDS, type EventName, type Listener } from '../model/events.js';
import { suggest } from '../model/nearest.js';
import type { Plugin } from '../model/plugin.js';
import type { Progress, Summary } from '../model/run.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { Listeners } from './events.js';
import type { PluginLoader } from './features/index.js';
import { type Launch, launchNewRun, launchResume, planNewRun } from './launch.js';
import { Shift, STOP_GRACE_MS } from './shift.js';

export type Start = string | URL | (string | URL)[];

export interface RunOptions {
  /** Aborting it stops the run at once. The run then resolves as `stopped`. */
  signal?: AbortSignal | undefined;
}

export type SpiderOptions = Config & RunOptions;

/** What the user has asked of the run in hand, which may not have started yet. */
interface Wishes {
  shift?: Shift;
  stopIn?: number;
  paused?: boolean;
}

/** All of `Spider` but the knowledge of the built-in plugins. */
export class BareSpider {
  readonly #loadPlugins: PluginLoader;
  readonly #config: Config;
  readonly #signal: AbortSignal | undefined;
  readonly #plugins: Plugin[] = [];
  readonly #listeners = new Listeners();
  #current: Wishes | undefined;

  constructor({ signal, ...config }: SpiderOptions, loadPlugins: PluginLoader) {
    this.#loadPlugins = loadPlugins;
    validateConfig(config);
    this.#config = config;
    this.#signal = signal;
  }

  /** Listens to an event, and gives the function that stops listening. */
  on<Name extends EventName>(name: Name, listener: Listener<Name>): () => void {
    if (!Object.hasOwn(EVENT_KINDS, name)) {
      throw new UsageError('bad-event', `There is no event "${name}".`, {
        hint: suggest(name, Object.keys(EVENT_KINDS)),
      });
    }
    return this.#listeners.add(name, listener, 'A listener');
  }

  off<Name extends EventName>(name: Name, listener: Listener<Name>): void {
    this.#listeners.remove(name, listener);
  }

  /** Adds a plugin to the runs that follow. */
  use(plugin: Plugin): this {
    this.#plugins.push(plugin);
    return this;
  }

  /**
   * Starts a new run, from `start` or else from the configuration's. A URL that fails is a row, and a run that could
   * fetch no start URL resolves as `failed`. It rejects only when the settings, the log-in or the database are at fault.
   */
  async run(start?: Start, options: RunOptions = {}): Promise<Summary> {
    const plan = planNewRun(start === undefined ? this.#settings : { ...this.#settings, start });
    return this.#work(
      plan.settings.db,
      plan.settings.fromRun === undefined,
      (store) => launchNewRun(store, plan),
      options,
    );
  }

  /** Goes on with a run in `db`: the latest, unless one is named. This spider's settings beat the stored ones. */
  async resumeRun(run?: number, options: RunOptions = {}): Promise<Summary> {
    const { db } = this.#config;
    if (db === undefined) {
      throw new UsageError('no-database', 'There is no database to resume from.', { hint: 'Set `db` to its path.' });
    }
    return this.#work(db, false, (store) => launchResume(store, run, this.#settings), options);
  }

  /** Starts no more requests until `resume`. Those in flight go on. */
  pause(): void {
    this.#setPaused(true);
  }

  resume(): void {
    this.#setPaused(false);
  }

  /** Ends the run, which stays resumable. Requests in flight get two seconds to finish. */
  stop(): void {
    this.#stop(STOP_GRACE_MS);
  }

  /** How the run stands; undefined while there is none. */
  get progress(): Progress | undefined {
    return this.#current?.shift?.progress;
  }

  get #settings(): Config {
    if (this.#plugins.length === 0) return this.#config;
    return { ...this.#config, plugins: [...(this.#config.plugins ?? []), ...this.#plugins] };
  }

  #setPaused(paused: boolean): void {
    if (!this.#current) return;
    this.#current.paused = paused;
    this.#current.shift?.setPaused(paused);
  }

  #stop(graceMs: number): void {
    if (!this.#current) return;
    this.#current.stopIn = graceMs;
    this.#current.shift?.stop(graceMs);
  }

  async #work(
    db: string | undefined,
    create: boolean,
    launch: (store: Store) => Promise<Launch>,
    options: RunOptions,
  ): Promise<Summary> {
    if (this.#current) {
      throw new UsageError('spider-busy', 'This spider is running already.', {
        hint: 'Await its run, or make another spider.',
      });
    }
    const wishes: Wishes = {};
    this.#current = wishes;
    const signals = [this.#signal, options.signal].filter((signal) => signal !== undefined);
    const abort = (): void => this.#stop(0);
    for (const signal of signals) signal.addEventListener('abort', abort);
    if (signals.some(({ aborted }) => aborted)) abort();
    let store: Store | undefined;
    try {
      store = await openStore(db, { create });
      return await this.#runShift(store, await launch(store), wishes);
    } finally {
      for (const signal of signals) signal.removeEventListener('abort', abort);
      this.#current = undefined;
      await store?.close();
    }
  }

  async #runShift(store: Store, launch: Launch, wishes: Wishes): Promise<Summary> {
    const shift = new Shift({
      ...launch,
      store,
      listeners: this.#listeners,
      loadPlugins: this.#loadPlugins,
      throttles: new Throttles(),
      env: process.env,
    });
    wishes.shift = shift;
    if (wishes.paused) shift.setPaused(true);
    if (wishes.stopIn !== undefined) shift.stop(wishes.stopIn);
    try {
      return await shift.run();
    } finally {
      await launch.writer.release();
      // A run that its own settings refused never was, and must not pass for the latest.
      if (!shift.hasBegun && !launch.resumed) await store.removeRun(launch.writer.view.id).catch(() => undefined);
    }
  }
}

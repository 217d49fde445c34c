import { randomUUID } from 'node:crypto';
import type { Config } from '../config/schema.js';
import { validateConfig } from '../config/validate.js';
import { Listeners } from '../engine/events.js';
import { type Execution, type ExecutionParts, type PluginLoader, STOP_GRACE_MS } from '../engine/execution.js';
import { type Launch, launchNewRun, launchResume, planNewRun } from '../engine/launch.js';
import { Throttles } from '../frontier/throttle.js';
import { AddedRequests } from '../jobs/scrape/added-requests.js';
import { Handlers, type Pipeline, Registry } from '../jobs/scrape/handlers.js';
import type { Stored } from '../jobs/scrape/json.js';
import { type FollowOptions, linkTo } from '../jobs/scrape/requests.js';
import type { Sink } from '../jobs/scrape/sinks.js';
import { UsageError } from '../model/errors.js';
import { EVENT_KINDS, type EventName, type Listener } from '../model/events.js';
import type { Plugin } from '../model/plugin.js';
import type { Progress, Summary } from '../model/run.js';
import { parseStartUrl } from '../model/url.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { suggest } from '../util/suggest.js';

export type Start = string | URL | (string | URL)[];

export interface RunOptions {
  /** Aborting it stops the run at once. The run then resolves as `stopped`. */
  signal?: AbortSignal | undefined;
}

/** The configuration, less what only a command reads. A duration may be a number of milliseconds. */
export type SpiderOptions = Omit<Config, 'service' | 'schedules' | 'alerts' | 'worker' | 'runs' | 'inputColumn'> &
  RunOptions;

/** What the user has asked of the run in hand, which may not have started yet. */
interface RunControl {
  execution?: Execution;
  stopIn?: number;
  paused?: boolean;
  /** A fault of the program's that has ended the run. */
  failure?: Error;
  writeOutput?(): Promise<void>;
}

/** Where a run is kept, and how it begins there. */
interface Opening {
  db: string | undefined;
  create: boolean;
  launch(store: Store): Promise<Launch>;
}

/** Makes what works on a run. */
export type StartExecution = (parts: ExecutionParts) => Promise<Execution>;

/** What `Spider` and the command give to the class that they share. */
export interface SpiderParts {
  loadPlugins: PluginLoader;
  startExecution: StartExecution;
  /** Not for the command, which writes its own output. */
  writesOutput: boolean;
}

/** All of `Spider` but the knowledge of the built-in plugins and of the cluster. */
export class BareSpider extends Handlers {
  readonly #parts: SpiderParts;
  readonly #config: Config;
  readonly #signal: AbortSignal | undefined;
  readonly #plugins: Plugin[] = [];
  readonly #listeners = new Listeners();
  readonly #registry: Registry;
  readonly #sinks: Sink[] = [];
  readonly #added = new AddedRequests();
  #current: RunControl | undefined;

  constructor({ signal, ...config }: SpiderOptions, parts: SpiderParts) {
    const registry = new Registry();
    super(registry);
    this.#registry = registry;
    this.#parts = parts;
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
   * Has the runs that follow write the items of a pipeline, of a name or of all (`*`), in batches once they are
   * stored. The run waits for a slow sink, and rejects if one throws. After a crash the items of the last batch may come
   * again, with the same `ids`.
   */
  sink<Item = Record<string, unknown>>(
    from: Pipeline<Item> | string,
    write: (items: Stored<Item>[], ids: number[]) => unknown,
    { batchSize = 100 }: { batchSize?: number } = {},
  ): this {
    if (typeof write !== 'function' || !Number.isInteger(batchSize) || batchSize < 1) {
      throw new UsageError('bad-handler', 'A sink was registered with the wrong arguments.', {
        hint: 'Give a pipeline or a name, then the function, then any { batchSize } of 1 or more.',
      });
    }
    this.#sinks.push({ name: typeof from === 'string' ? from : from.name, batchSize, write });
    return this;
  }

  /** Adds start URLs to the run in hand, and resolves once they are stored. Between runs they wait for the next. */
  add(urls: Start, options: FollowOptions = {}): Promise<void> {
    const occasion = randomUUID();
    const keepsRoutes = (this.#config.render ?? 'never') !== 'never';
    const starts = [urls].flat().map((url) => parseStartUrl(String(url), keepsRoutes));
    return this.#added.add(starts.map((url) => ({ ...linkTo(url, 'start', options, occasion), url: url.href })));
  }

  /**
   * Starts a new run, from `start` or else from the configuration's. A URL that fails is a row, and a run that could
   * fetch no start URL resolves as `failed`. It rejects only when the settings, the log-in, a sink or the database
   * are at fault.
   */
  async run(start?: Start, options: RunOptions = {}): Promise<Summary> {
    return this.#work(options, (config) => {
      // Where only added requests start the run, it takes its sites from them, and must not also GET their URLs.
      const added = (start ?? config.start) === undefined ? this.#added.urls : [];
      const plan = planNewRun({ ...config, start: added.length > 0 ? added : (start ?? config.start) });
      const launch = async (store: Store): Promise<Launch> => {
        const launched = await launchNewRun(store, plan);
        if (added.length > 0 && plan.settings.fromRun === undefined) await launched.writer.markSeeded();
        return launched;
      };
      return { db: plan.settings.db, create: plan.settings.fromRun === undefined, launch };
    });
  }

  /** Goes on with a run in `db`: the latest, unless one is named. This spider's settings beat the stored ones. */
  async resumeRun(run?: number, options: RunOptions = {}): Promise<Summary> {
    const { db } = this.#config;
    if (db === undefined) {
      throw new UsageError('no-database', 'There is no database to resume from.', { hint: 'Set `db` to its path.' });
    }
    return this.#work(options, (config) => ({
      db,
      create: false,
      launch: (store) => launchResume(store, run, config),
    }));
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
    return this.#current?.execution?.progress;
  }

  /** Handlers count as a setting, so that a run that had them is never resumed without them. */
  async #settings(): Promise<Config> {
    const handlers = this.#registry.isEmpty
      ? []
      : [(await import('../jobs/scrape/handler-plugin.js')).createHandlerPlugin(this.#registry)];
    if (handlers.length + this.#plugins.length === 0) return this.#config;
    return { ...this.#config, plugins: [...handlers, ...(this.#config.plugins ?? []), ...this.#plugins] };
  }

  async #sinkPlugins({ plan }: Launch, control: RunControl): Promise<Plugin[]> {
    if (this.#sinks.length === 0) return [];
    const { createSinkPlugins } = await import('../jobs/scrape/sinks.js');
    const onFailure = (error: Error): void => {
      control.failure ??= error;
      this.stop();
    };
    return createSinkPlugins(this.#sinks, { settings: plan.settings, env: process.env, onFailure });
  }

  async #outputPlugins({ plan: { settings }, writer }: Launch, control: RunControl): Promise<Plugin[]> {
    const { file, format } = settings.output;
    if (!this.#parts.writesOutput || (file ?? format) === undefined) return [];
    if (file === undefined || file === '-') {
      return [{ name: 'output', start: (run) => run.warn('`output` names no file, and the library prints nothing.') }];
    }
    const { prepareOutput } = await import('./output.js');
    control.writeOutput = await prepareOutput(writer.view, file, settings, this.#registry.scrapes);
    return [];
  }

  #setPaused(paused: boolean): void {
    if (!this.#current) return;
    this.#current.paused = paused;
    this.#current.execution?.setPaused(paused);
  }

  #stop(graceMs: number): void {
    if (!this.#current) return;
    this.#current.stopIn = graceMs;
    this.#current.execution?.stop(graceMs);
  }

  async #work(options: RunOptions, open: (config: Config) => Opening): Promise<Summary> {
    if (this.#current) {
      throw new UsageError('spider-busy', 'This spider is running already.', {
        hint: 'Await its run, or make another spider.',
      });
    }
    const control: RunControl = {};
    this.#current = control;
    const signals = [this.#signal, options.signal].filter((signal) => signal !== undefined);
    const abort = (): void => this.#stop(0);
    for (const signal of signals) signal.addEventListener('abort', abort);
    if (signals.some(({ aborted }) => aborted)) abort();
    let store: Store | undefined;
    try {
      const { db, create, launch } = open(await this.#settings());
      store = await openStore(db, { create });
      const summary = await this.#execute(store, await launch(store), control);
      if (control.failure) throw control.failure;
      // A run that fetched nothing has nothing to put in place of an earlier output.
      if (!summary.error && (summary.state === 'done' || summary.state === 'stopped')) await control.writeOutput?.();
      return summary;
    } finally {
      this.#added.close();
      for (const signal of signals) signal.removeEventListener('abort', abort);
      this.#current = undefined;
      await store?.close();
    }
  }

  async #execute(store: Store, launch: Launch, control: RunControl): Promise<Summary> {
    const execution = await this.#parts.startExecution({
      ...launch,
      store,
      listeners: this.#listeners,
      loadPlugins: async (...given) => [
        ...(await this.#parts.loadPlugins(...given)),
        ...(await this.#outputPlugins(launch, control)),
        ...(await this.#sinkPlugins(launch, control)),
        this.#added.plugin,
      ],
      throttles: new Throttles(),
      env: process.env,
    });
    control.execution = execution;
    if (control.paused) execution.setPaused(true);
    if (control.stopIn !== undefined) execution.stop(control.stopIn);
    try {
      return await execution.run();
    } finally {
      await launch.writer.release();
      // A run that its own settings refused never was, and must not pass for the latest.
      if (!execution.hasBegun && !launch.resumed) await store.removeRun(launch.writer.view.id).catch(() => undefined);
    }
  }
}

import { messageOf } from '../model/errors.js';
import type { EventName, Listener } from '../model/events.js';
import { isFatal, throwIfFatal } from '../model/fatal.js';
import type { Fetch, FetchRequest, FetchResponse, FetchWrapper } from '../model/http.js';
import type { Plugin, PluginContext, Visit } from '../model/plugin.js';
import type { Task } from '../model/resource.js';
import type { Summary } from '../model/run.js';
import { Listeners } from './events.js';

/** Calls a run's plugins, and keeps their faults from ending it. */
export class PluginHost {
  readonly listeners = new Listeners();
  #plugins: Plugin[] = [];
  readonly #context: PluginContext;
  readonly #failed = new Set<Plugin>();

  constructor(context: PluginContext) {
    this.#context = context;
  }

  load(plugins: Plugin[]): void {
    this.#plugins = plugins;
  }

  async start(): Promise<void> {
    for (const plugin of this.#plugins) {
      await plugin.start?.(this.#context);
      for (const [name, listener] of Object.entries(plugin.on ?? {})) {
        this.listeners.add(name as EventName, (event) => (listener as Listener)(event), `The plugin ${plugin.name}`);
      }
    }
  }

  get senders(): FetchWrapper[] {
    return this.#plugins.flatMap((plugin) => plugin.send?.bind(plugin) ?? []);
  }

  /** The plugins' wrappers around `last`, the first plugin outermost. */
  wrap(last: Fetch): (request: FetchRequest, task: Task) => Promise<FetchResponse> {
    return this.#plugins.reduceRight<ReturnType<PluginHost['wrap']>>(
      (next, plugin) => {
        const wrapper = plugin.fetch?.bind(plugin);
        return wrapper ? (request, task) => wrapper(request, (changed) => next(changed, task), task) : next;
      },
      (request) => last(request),
    );
  }

  recall(task: Task): ReturnType<NonNullable<Plugin['recall']>> {
    for (const plugin of this.#plugins) {
      const known = plugin.recall?.(task);
      if (known) return known;
    }
    return undefined;
  }

  readonly needsBody = (visit: Visit): boolean => this.#plugins.some((plugin) => plugin.needsBody?.(visit));

  get mayKeepBodies(): boolean {
    return this.#plugins.some(({ visit, needsBody, borrowsBody }) => (visit ?? needsBody) && !borrowsBody);
  }

  async visit(visit: Visit): Promise<void> {
    for (const plugin of this.#plugins) {
      if (!plugin.visit) continue;
      const { links, emails, items, notes } = visit;
      const before = { links: [...links], emails: [...emails], items: [...items], notes: { ...notes } };
      try {
        await plugin.visit(visit);
      } catch (error) {
        throwIfFatal(error);
        Object.assign(visit, before);
        const message = `The plugin ${plugin.name} failed: ${messageOf(error)}`;
        if (!visit.result.error)
          Object.assign(visit.result, { state: 'parse-error', error: { code: 'plugin-failed', message } });
        if (!this.#failed.has(plugin)) this.#context.warn(`${message} (first on ${visit.task.url})`);
        this.#failed.add(plugin);
      }
    }
  }

  beforeCommit(visits: Visit[]): Promise<void> {
    return this.#callEach((plugin) => plugin.beforeCommit?.(visits));
  }

  idle(): Promise<void> {
    return this.#callEach((plugin) => plugin.idle?.(this.#context));
  }

  finish(summary: Summary): Promise<void> {
    return this.#callEach((plugin) => plugin.finish?.(this.#context, summary));
  }

  /** Every plugin has its turn, to close what it holds, even after one whose fault ends the run. */
  async #callEach(call: (plugin: Plugin) => unknown): Promise<void> {
    const errors: unknown[] = [];
    for (const plugin of this.#plugins) {
      try {
        await call(plugin);
      } catch (error) {
        errors.push(error);
        if (!isFatal(error)) this.#context.warn(`The plugin ${plugin.name} failed: ${messageOf(error)}`);
      }
    }
    errors.forEach(throwIfFatal);
  }
}

// The engine survives a fault in `on`, `visit`, `beforeCommit`, `idle` and `finish`. It trusts the other hooks, since
// its own features refuse a run or a request through them, so a configured plugin gets this guard around those.
import { DraglineError, messageOf, UsageError } from '../model/errors.js';
import type { Listener } from '../model/events.js';
import type { Fetch, FetchRequest, FetchResponse, FetchWrapper, ResponseBody } from '../model/http.js';
import type { Plugin, PluginContext } from '../model/plugin.js';
import type { EventFilter } from './filter.js';

function watched(body: ResponseBody, onTaken: () => void): ResponseBody {
  const taking =
    <Arguments extends unknown[], Result>(take: (...parameters: Arguments) => Result) =>
    (...parameters: Arguments): Result => {
      onTaken();
      return take.apply(body, parameters);
    };
  const { bytes, stream, discard } = body;
  return {
    peek: (length) => body.peek(length),
    bytes: taking(bytes),
    stream: taking(stream),
    discard: taking(discard),
  };
}

/** If the plugin's wrapper fails, the request goes on as if it were not there. */
async function fetchThrough(
  wrapper: FetchWrapper,
  request: FetchRequest,
  next: Fetch,
  report: (error: unknown) => void,
): Promise<FetchResponse> {
  let answer: Promise<FetchResponse> | undefined;
  let isTaken = false;
  const onTaken = (): void => {
    isTaken = true;
  };
  const ask: Fetch = (changed) => {
    answer = next(changed).then((response) => ({ ...response, body: watched(response.body, onTaken) }));
    // The plugin may fail without ever awaiting it.
    answer.catch(() => undefined);
    return answer;
  };
  try {
    const response = await wrapper({ ...request, headers: { ...request.headers } }, ask);
    if (typeof response?.body?.discard !== 'function') throw new Error('it returned no response');
    return response;
  } catch (error) {
    // A failure with a code is the request's outcome, whether the network or the plugin says so.
    if (error instanceof DraglineError) {
      await answer?.then(({ body }) => body.discard()).catch(() => undefined);
      throw error;
    }
    const response = await answer;
    report(error);
    if (response && !isTaken) return response;
    if (!response || request.method === 'GET' || request.method === 'HEAD') return next(request);
    throw new DraglineError('plugin-failed', `A plugin took the answer and failed: ${messageOf(error)}`, {
      cause: error,
    });
  }
}

/** The same plugin behind its filter, and unable to end the run by accident. It rests outside its start and finish. */
export function guard(plugin: Plugin, passes: EventFilter): Plugin {
  let running: PluginContext | undefined;
  const failedHooks = new Set<string>();

  function report(hook: string, error: unknown, url: string): void {
    if (!failedHooks.has(hook))
      running?.warn(`The plugin ${plugin.name} failed in ${hook}: ${messageOf(error)} (first on ${url})`);
    failedHooks.add(hook);
  }

  function wrap(hook: string, wrapper: FetchWrapper, request: FetchRequest, next: Fetch): Promise<FetchResponse> {
    if (!running) return next(request);
    return fetchThrough(wrapper, request, next, (error) => report(hook, error, request.url.href));
  }

  const [fetch, send] = [plugin.fetch?.bind(plugin), plugin.send?.bind(plugin)];
  const listeners = Object.entries(plugin.on ?? {}).map(([name, listener]): [string, Listener] => [
    name,
    (event) => running && passes(event) && (listener as Listener | undefined)?.call(plugin, event),
  ]);

  return {
    name: plugin.name,
    borrowsBody: plugin.borrowsBody ?? !(plugin.visit ?? plugin.needsBody),
    on: Object.fromEntries(listeners),
    async start(context) {
      try {
        await plugin.start?.(context);
        running = context;
      } catch (error) {
        if (error instanceof UsageError) throw error;
        context.warn(`The plugin ${plugin.name} failed to start, and is left out: ${messageOf(error)}`);
      }
    },
    fetch: fetch && ((request, next, task) => wrap('fetch', (own, ask) => fetch(own, ask, task), request, next)),
    send: send && ((request, next) => wrap('send', send, request, next)),
    recall(task) {
      try {
        return running && plugin.recall?.(task);
      } catch (error) {
        report('recall', error, task.url);
        return undefined;
      }
    },
    needsBody(visit) {
      try {
        return Boolean(running && plugin.needsBody?.(visit));
      } catch (error) {
        report('needsBody', error, visit.task.url);
        return false;
      }
    },
    visit: plugin.visit && ((visit) => running && plugin.visit?.(visit)),
    beforeCommit: (visits) => running && plugin.beforeCommit?.(visits),
    idle: (context) => running && plugin.idle?.(context),
    finish(context, summary) {
      const wasRunning = running;
      running = undefined;
      return wasRunning && plugin.finish?.(context, summary);
    },
  };
}

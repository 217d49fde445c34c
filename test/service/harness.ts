import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished } from 'vitest';
import { mergeConfig } from '../../src/config/merge.js';
import type { Config } from '../../src/config/schema.js';
import { type Clock, SYSTEM_CLOCK } from '../../src/service/clock.js';
import { startService } from '../../src/service/service.js';
import { type Handler, links, reply, serve, tempFolder, text } from '../support/server.js';
import { eventually } from '../support/wait.js';

export const TOKEN = 'a-token-for-the-tests';

export function client(url: string, token = TOKEN) {
  async function ask(method: string, path: string, body?: unknown) {
    const headers = { authorization: `Bearer ${token}` };
    const response = await fetch(url + path, {
      method,
      headers,
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    const json = response.headers.get('content-type') === 'application/json' ? JSON.parse(text) : undefined;
    return { status: response.status, headers: response.headers, text, json, code: json?.error?.code };
  }
  const get = async (path: string) => (await ask('GET', path)).json;
  const until = (id: number, state: string) =>
    eventually(async () => {
      const run = await get(`/api/runs/${id}`);
      expect(run).toMatchObject({ state });
      return run;
    });
  async function start(config: object): Promise<number> {
    const { status, json } = await ask('POST', '/api/runs', config);
    expect(status, JSON.stringify(json)).toBe(201);
    return json.id;
  }
  const crawl = async (config: object) => until(await start(config), 'done');
  /** The rows of every page. */
  async function all(path: string) {
    const rows = [];
    for (let after = ''; ; ) {
      const page = await get(path + after);
      rows.push(...page.rows);
      if (page.next === null) return rows;
      after = `&after=${page.next}`;
    }
  }
  return { url, ask, get, until, start, crawl, all };
}

/** A service in this process, for the length of the current test. It may reach the test's own servers. */
export async function service(given: Config = {}, env: Record<string, string> = {}, clock?: Clock) {
  const config = mergeConfig({ db: join(tempFolder(), 'service.db'), service: { port: 0, allowPrivate: true } }, given);
  const logged: Record<string, unknown>[] = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line)) });
  const { url, close } = await startService({ config, token: TOKEN, env, log, clock });
  onTestFinished(close);
  return { ...client(url), close, logged, db: config.db };
}

/** A service whose upkeep, retries and grace periods take a tenth of their time. */
export function fastService(given: Config = {}) {
  const start = SYSTEM_CLOCK.now();
  return service(
    given,
    {},
    {
      now: () => start + (SYSTEM_CLOCK.now() - start) * 10,
      sleep: (ms, signal) => SYSTEM_CLOCK.sleep(ms / 10, signal),
    },
  );
}

/** A site of `count` pages besides its first, none of which past the `open` first ones answers until it is let. */
export async function gatedSite(count: number, open = 0) {
  const paths = Array.from({ length: count }, (_, index) => `/${index}`);
  let lift = () => {};
  const gate = new Promise<void>((resolve) => {
    lift = resolve;
  });
  const page: Handler = async (request, response) => {
    if (paths.indexOf(request.url as string) >= open) await gate;
    reply('<p>a page')(request, response);
  };
  const site = await serve({ '/': links(...paths), ...Object.fromEntries(paths.map((path) => [path, page])) });
  return { ...site, lift };
}

export async function webhook(handler: Handler = text('ok')) {
  const server = await serve({ '*': handler });
  return { ...server, notices: () => server.log.map(({ body }) => JSON.parse(body)) };
}

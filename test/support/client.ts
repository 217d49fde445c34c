import { onTestFinished } from 'vitest';
import * as z from 'zod';
import { networkShape, runNetworkShape } from '../../src/config/sections/network.js';
import { runSessionShape, sessionShape } from '../../src/config/sections/session.js';
import { type ClientOptions, createClient } from '../../src/fetch/client.js';
import type { FetchRequest } from '../../src/model/http.js';

const schema = z.strictObject({ ...networkShape, ...sessionShape, ...runNetworkShape, ...runSessionShape });

/** A client for the length of the current test. As in a run, only the start origins get `headers` and `auth`. */
export async function openClient(start: string | string[], config: object = {}, options: Partial<ClientOptions> = {}) {
  const starts = [start].flat().map((url) => new URL(url));
  const settings = schema.parse(config);
  const elsewhere = { ...settings, headers: {}, auth: undefined };
  const warnings: string[] = [];
  const client = await createClient({
    settings,
    site: (url) => (starts.some(({ origin }) => origin === url.origin) ? settings : elsewhere),
    starts,
    env: {},
    warn: (message) => warnings.push(message),
    prompt: () => {},
    ...options,
  });
  onTestFinished(() => client.close());

  async function get(path: string, request: Partial<FetchRequest> = {}) {
    const response = await client.fetch({ url: new URL(path, starts[0]), method: 'GET', headers: {}, ...request });
    return { ...response, text: (await response.body.bytes(10_000_000)).toString() };
  }

  /** The status of each path, fetched with `width` requests in flight. */
  async function statuses(paths: string[], width = 16) {
    const results: number[] = [];
    const queue = paths.entries();
    const work = async () => {
      for (const [index, path] of queue) results[index] = (await get(path)).status;
    };
    await Promise.all(Array.from({ length: width }, work));
    return results;
  }

  return { ...client, get, statuses, warnings };
}

export const numbered = (prefix: string, count: number) => Array.from({ length: count }, (_, n) => `${prefix}${n}`);

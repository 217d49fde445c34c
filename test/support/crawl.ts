import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { Spider, type SpiderOptions } from '../../src/index.js';
import { gather } from '../../src/model/stored.js';
import { openStore } from '../../src/store/open.js';
import { tempFolder } from './server.js';

export const tempDb = () => join(tempFolder(), 'crawl.db');

/** Retries with no waiting to speak of. */
export const QUICK = { retry: { delay: '1ms' } };

/** A stored run, with its resources by path (or by URL, for other origins than `origin`). */
export async function readRun(db: string, origin: string, run?: number) {
  const store = await openStore(db);
  onTestFinished(() => store.close());
  const view = await store.view(run);
  const resources = await gather(view.resources());
  const at = Object.fromEntries(resources.map((resource) => [resource.url.replace(`${origin}/`, '/'), resource]));
  return { store, view, resources, at };
}

/** Crawls through the library, and reads the run back. */
export async function crawlSite(
  start: string | string[],
  options: SpiderOptions = {},
  prepare?: (spider: Spider) => unknown,
) {
  const db = options.db ?? tempDb();
  const spider = new Spider({ ...QUICK, ...options, db });
  prepare?.(spider);
  const summary = await spider.run(start);
  return { db, summary, ...(await readRun(db, new URL([start].flat()[0] as string).origin, summary.run)) };
}

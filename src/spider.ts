// The engine, joined with the built-in plugins and the cluster, which it may not import itself.
import { crawlWith } from './engine/crawl.js';
import { Shift, type ShiftParts, type Work } from './engine/shift.js';
import { BareSpider, type SpiderOptions, type Start } from './engine/spider.js';
import type { Resource } from './model/resource.js';
import type { Summary } from './model/run.js';
import { loadPlugins } from './plugins/load.js';

async function startWork(parts: ShiftParts): Promise<Work> {
  return parts.plan.settings.cluster ? new (await import('./cluster/shift.js')).ClusterShift(parts) : new Shift(parts);
}

/** A crawler. It prints nothing, and leaves nothing open when a run ends. */
export class Spider extends BareSpider {
  /** Throws a `UsageError` for an unknown setting or a bad value. */
  constructor(options: SpiderOptions = {}) {
    super(options, loadPlugins, startWork);
  }
}

/**
 * Crawls, and gives each requested resource once its result is stored. A slow loop slows the crawl, and leaving the
 * loop stops it. A start URL that was never requested, such as one that robots.txt forbids, is given too.
 */
export function crawl(start?: Start, options: SpiderOptions = {}): AsyncGenerator<Resource, Summary, undefined> {
  return crawlWith(new Spider(options), start);
}

import type { Spider } from '../library/spider.js';
import type { Progress } from '../model/run.js';
import { formatCount, plural } from '../util/text.js';
import { formatDuration } from '../util/units.js';
import { clearStatus, isLive, log, showStatus } from './terminal.js';

const REDRAW_MS = 100;
const FIRST_LOG_MS = 2000;
const LOG_EVERY_MS = 10_000;
const RATE_WINDOW_MS = 5000;

function describe({ done, queued, errors, heldBy }: Progress, rate: number): string {
  const counts = `${formatCount(done)} done, ${formatCount(queued)} queued, ${plural(errors, 'error')}`;
  return `${counts}, ${rate.toFixed(rate < 10 ? 1 : 0)} pages/s${heldBy ? `, limited by ${heldBy}` : ''}`;
}

/** A live line on a terminal, and a log line now and then elsewhere. Gives the function that ends it. */
export function showProgress(spider: Spider): () => void {
  const live = isLive(process.stderr);
  let samples: { at: number; done: number }[] = [];
  let nextLog = performance.now() + FIRST_LOG_MS;
  const timer = setInterval(() => {
    const { progress } = spider;
    if (!progress) return;
    const now = { at: performance.now(), done: progress.done };
    samples = [...samples.filter(({ at }) => now.at - at < RATE_WINDOW_MS), now];
    const [first = now] = samples;
    const line = describe(
      progress,
      first === now ? 0 : (Math.max(0, now.done - first.done) * 1000) / (now.at - first.at),
    );
    if (live) showStatus(line);
    else if (now.at >= nextLog) {
      log(line);
      nextLog = now.at + LOG_EVERY_MS;
    }
  }, REDRAW_MS);
  return () => {
    clearInterval(timer);
    clearStatus();
  };
}

/** A log line for each thing that the records do not show. */
export function logDetails(spider: Spider, reword = (line: string) => line): void {
  const tell = (line: string): void => log(reword(line));
  spider.on('started', ({ run, resumed }) => tell(`run ${run} ${resumed ? 'resumed' : 'started'}`));
  spider.on('robots', ({ origin, robots }) =>
    tell(`robots.txt of ${origin}: ${robots.state}${robots.error ? `. ${robots.error.message}` : ''}`),
  );
  spider.on('retry', ({ url, error, delayMs }) =>
    tell(`retry in ${formatDuration(delayMs)}: ${url}: ${error.message}`),
  );
  spider.on('malformed', ({ page, link }) => tell(`malformed link on ${page}: ${link.href}`));
  for (const type of ['ignored', 'forbidden'] as const) {
    spider.on(type, ({ resource, chain, decision }) => tell(`${chain} ${type}: ${resource.url}: ${decision.reason}`));
  }
}

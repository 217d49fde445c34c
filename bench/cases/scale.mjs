import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { dragline, measure, median, target } from '../measure.mjs';
import { serveGenerated } from '../sites.mjs';

async function crawl(site, pages, options) {
  const result = await measure(dragline('crawl', `${site.origins[0]}/page/0`), options);
  if (result.stdout.match(/^200 /gm).length !== pages) throw new Error('Pages are missing.');
  const bytes = statSync(join(result.cwd, '.dragline/crawl.db')).size / pages;
  console.log(
    `${pages} pages: ${result.seconds.toFixed(1)} s, ${result.megabytes.toFixed(0)} MB, ${bytes.toFixed(0)} database bytes a page`,
  );
  return result;
}

/** Starts a command, and kills it at its first output. Gives the times of both. */
async function untilOutput([program, ...args], cwd) {
  const started = Date.now();
  const child = spawn(program, args, { cwd, stdio: ['ignore', 'pipe', 'ignore'] });
  const ended = once(child, 'close');
  await Promise.race([
    once(child.stdout, 'data'),
    ended.then(() => Promise.reject(new Error(`${args} printed nothing.`))),
  ]);
  const seconds = (Date.now() - started) / 1000;
  child.kill('SIGKILL');
  await ended;
  return { started, seconds };
}

export default async function scale() {
  const [smallSite, site] = [await serveGenerated({ pages: 1e5 }), await serveGenerated({ pages: 1e6 })];
  // The small run is timed on both sides of the large one, so that a drift of the machine shows in neither alone.
  const small = [await crawl(smallSite, 1e5)];
  const large = await crawl(site, 1e6);
  small.push(await crawl(smallSite, 1e5), await crawl(smallSite, 1e5));
  target('time, of 100,000 pages', large.seconds / median(small.map(({ seconds }) => seconds)), { atMost: 11 });
  target('memory, of 100,000 pages', large.megabytes / median(small.map(({ megabytes }) => megabytes)), {
    atMost: 1.5,
  });
  target('MB', large.megabytes, { atMost: 300 });

  const { cwd } = large;
  const start = `${site.origins[0]}/page/0`;
  await site.ask('edit');
  await measure(dragline('crawl', start, '--max-pages', '900000'), { cwd });
  await site.ask('count');
  const { started } = await untilOutput(dragline('resume', '--max-pages', '1000000'), cwd);
  target("seconds to resume's first request", ((await site.ask('count')).first - started) / 1000, { atMost: 2 });
  await measure(dragline('resume'), { cwd });
  target("seconds to explain's output", (await untilOutput(dragline('explain', '/page/999999'), cwd)).seconds, {
    atMost: 2,
  });
  target("seconds to diff's first output", (await untilOutput(dragline('diff'), cwd)).seconds, { atMost: 2 });
  for (const each of [smallSite, site]) each.close();
}

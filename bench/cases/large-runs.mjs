// How soon `resume`, `explain` and `diff` get going in a database with two runs of a million pages.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dragline, measure, target } from '../measure.mjs';
import { serveGenerated } from '../sites.mjs';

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

export default async function largeRuns() {
  const site = await serveGenerated({ pages: 1e6 });
  const start = `${site.origins[0]}/page/0`;
  const { cwd } = await measure(dragline('crawl', start));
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
  site.close();
}

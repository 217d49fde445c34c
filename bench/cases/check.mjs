import { join } from 'node:path';
import { needRival } from '../install.mjs';
import { dragline, race, target } from '../measure.mjs';
import { withSlowRivals } from '../options.mjs';
import { serveManual } from '../sites.mjs';

/** Unless it is told to, linkinator reads no stylesheet. */
const isOnAPage = ({ referrers }) => referrers.some(({ url }) => !url.endsWith('.css'));

function linkinator(origin) {
  const program = join(needRival('linkinator', 'linkinator@7.6.1'), 'node_modules/.bin/linkinator');
  const internalOnly = ['--skip', `^(?!${origin.replaceAll('.', '\\.')}/)`];
  const flags = ['--recurse', '--check-fragments', '--verbosity', 'error', ...internalOnly];
  return {
    command: [process.execPath, program, `${origin}/`, ...flags],
    codes: [0, 1],
    runs: 1,
    count: ({ stderr }) => new Set(stderr.match(/(?<=^\s*\[(?:\d+|#)\] )\S+/gm)).size,
  };
}

export default async function check(runs) {
  const { origin } = await serveManual('jdk');
  const start = `${origin}/`;
  const result = await race(
    {
      'dragline check': {
        command: dragline('check', start, '--no-external', '--format', 'jsonl'),
        codes: [0, 1],
        count: ({ stdout }) => stdout.trim().split('\n').map(JSON.parse).filter(isOnAPage).length,
      },
      'dragline crawl': { command: dragline('crawl', start, '--no-external') },
      ...(withSlowRivals && { linkinator: linkinator(origin) }),
    },
    runs,
  );
  target('of our crawl', result.ratio('dragline check', 'dragline crawl'), { atMost: 1.6 });
  if (!withSlowRivals) return;
  result.expectCount('linkinator', result.count('dragline check'), 0.02);
  target('of linkinator', result.ratio('dragline check', 'linkinator'), { atMost: 0.2 });
}

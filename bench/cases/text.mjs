import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { needRival } from '../install.mjs';
import { dragline, newFolder, race, target } from '../measure.mjs';
import { withSlowRivals } from '../options.mjs';
import { serveManual } from '../sites.mjs';

const CONCURRENCY = '16';

/** The main text of every page of the Python manual's library reference, from a list to JSON Lines. */
export default async function text(runs) {
  const rival =
    withSlowRivals && needRival('readability', '@mozilla/readability@0.6.0', 'linkedom@0.18.15', 'turndown@7.2.5');
  const { origin, root } = await serveManual('python');
  const urls = readdirSync(join(root, 'library')).map((name) => `${origin}/library/${name}`);
  const list = join(newFolder(), 'urls.txt');
  writeFileSync(list, urls.join('\n'));
  const count = ({ stdout }) =>
    stdout
      .trim()
      .split('\n')
      .filter((line) => JSON.parse(line).markdown).length;
  const crawl = ['crawl', '-i', list, '--depth', '0', '--no-external', '--host-concurrency', CONCURRENCY, '--text'];
  const line = (...args) =>
    dragline(...args)
      .map((word) => `'${word}'`)
      .join(' ');
  const result = await race(
    {
      dragline: { command: ['sh', '-c', `${line(...crawl)} >/dev/null && ${line('export', 'pages')}`], count },
      ...(rival && { readability: { command: [process.execPath, join(rival, 'main.mjs'), list, CONCURRENCY], count } }),
    },
    runs,
  );
  result.expectCount('dragline', urls.length);
  if (!rival) return;
  result.expectCount('readability', urls.length, 0.02);
  target('of Readability with turndown', result.ratio('dragline', 'readability'), { atMost: 0.333 });
}

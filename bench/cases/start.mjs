import { dragline, race, target } from '../measure.mjs';
import { node } from '../options.mjs';
import { serveGenerated } from '../sites.mjs';

export default async function start(runs) {
  const site = await serveGenerated({ pages: 1 });
  const result = await race(
    {
      'node -e 0': { command: [node, '-e', '0'] },
      '--version': { command: dragline('--version') },
      'one page': {
        command: dragline('crawl', `${site.origins[0]}/page/0`),
        count: ({ stdout }) => stdout.match(/^200 /gm).length,
      },
    },
    runs * 5,
  );
  site.close();
  result.expectCount('one page', 1);
  target('--version, of node -e 0', result.ratio('--version', 'node -e 0'), { atMost: 2 });
  target('one page, of node -e 0', result.ratio('one page', 'node -e 0'), { atMost: 6 });
}

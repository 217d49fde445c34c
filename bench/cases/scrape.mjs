import { join } from 'node:path';
import { needRival } from '../install.mjs';
import { dragline, race, target } from '../measure.mjs';
import { withSlowRivals } from '../options.mjs';
import { serveManual } from '../sites.mjs';

const CONCURRENCY = '16';

export default async function scrape(runs) {
  const crawlee = withSlowRivals && needRival('crawlee', '@crawlee/cheerio@3.18.1');
  const start = `${(await serveManual('python')).origin}/library/index.html`;
  const answers = new Set();
  const count = ({ stdout }) => {
    const items = stdout.trim().split('\n').map(JSON.parse);
    answers.add(
      items
        .map(({ id, signature }) => `${id ?? ''} ${signature.replace(/\s/g, '')}`)
        .sort()
        .join('\n'),
    );
    return items.length;
  };
  const recipe = [
    '--each',
    'dl.py.function > dt',
    '--field',
    'id=@id',
    '--field',
    'signature=:scope',
    '--follow',
    '.toctree-wrapper a',
  ];
  const result = await race(
    {
      dragline: {
        command: dragline('scrape', start, ...recipe, '--no-external', '--host-concurrency', CONCURRENCY),
        count,
      },
      ...(crawlee && {
        crawlee: { command: [process.execPath, join(crawlee, 'main.mjs'), start, CONCURRENCY], count },
      }),
    },
    runs,
  );
  if (answers.size !== 1) throw new Error('The items differ.');
  if (crawlee) target("of Crawlee's CheerioCrawler", result.ratio('dragline', 'crawlee'), { atMost: 0.333 });
}

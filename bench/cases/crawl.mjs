import { statSync } from 'node:fs';
import { join } from 'node:path';
import { needDebian, needRival } from '../install.mjs';
import { dragline, race, target } from '../measure.mjs';
import { countHtml, serveManual } from '../sites.mjs';

export default async function crawl(runs) {
  needDebian('wget2');
  const spiderRs = needRival('spider-rs', '@spider-rs/spider-rs@0.0.157', '@spider-rs/spider-rs-linux-x64-gnu@0.0.157');
  const { start, pages } = await serveManual('jdk');
  let databaseBytes;
  const result = await race(
    {
      dragline: {
        command: dragline('crawl', start, '--no-external'),
        count({ stdout, cwd }) {
          databaseBytes = statSync(join(cwd, '.dragline/crawl.db')).size;
          return stdout.match(/^200 .*\.html$/gm).length;
        },
      },
      'spider-rs': {
        command: [process.execPath, join(spiderRs, 'main.mjs'), start],
        count: ({ stdout }) => Number(stdout),
      },
      // It exits with 8 when a link is broken.
      wget2: { command: ['wget2', '-q', '-r', '-l', '0', start], codes: [0, 8], count: ({ cwd }) => countHtml(cwd) },
    },
    runs,
  );
  console.log(`${pages} pages on disk; ${Math.round(databaseBytes / result.count('dragline'))} database bytes a page`);
  // A few pages have no link to them, and the crawlers differ on a few more.
  for (const name of ['dragline', 'spider-rs', 'wget2']) result.expectCount(name, pages, 0.005);
  target('of spider-rs', result.ratio('dragline', 'spider-rs'), { atMost: 0.5 });
  target('of wget2', result.ratio('dragline', 'wget2'), { atMost: 2 });
  target('MB', result.megabytes('dragline'), { atMost: 250 });
}

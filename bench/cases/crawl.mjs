import { statSync } from 'node:fs';
import { join } from 'node:path';
import { draglineCrawl, wget2 } from '../crawlers.mjs';
import { needRival } from '../install.mjs';
import { race, target } from '../measure.mjs';
import { withSlowRivals } from '../options.mjs';
import { serveManual } from '../sites.mjs';

function spiderRs(start) {
  const folder = needRival('spider-rs', '@spider-rs/spider-rs@0.0.157', '@spider-rs/spider-rs-linux-x64-gnu@0.0.157');
  return { command: [process.execPath, join(folder, 'main.mjs'), start], count: ({ stdout }) => Number(stdout) };
}

export default async function crawl(runs) {
  const { start, pages } = await serveManual('jdk');
  const ours = draglineCrawl(start);
  let databaseBytes;
  function count(output) {
    databaseBytes = statSync(join(output.cwd, '.dragline/crawl.db')).size;
    return ours.count(output);
  }
  const contenders = {
    dragline: { ...ours, count },
    ...(withSlowRivals && { 'spider-rs': spiderRs(start) }),
    wget2: wget2(start),
  };
  const result = await race(contenders, runs);
  console.log(`${pages} pages on disk; ${Math.round(databaseBytes / result.count('dragline'))} database bytes a page`);
  // A few pages have no link to them, and the crawlers differ on a few more.
  for (const name of Object.keys(contenders)) result.expectCount(name, pages, 0.005);
  if (withSlowRivals) target('of spider-rs', result.ratio('dragline', 'spider-rs'), { atMost: 0.5 });
  target('of wget2', result.ratio('dragline', 'wget2'), { atMost: 1.2 });
  target('MB', result.megabytes('dragline'), { atMost: 180 });
}

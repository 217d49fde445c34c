import { statSync } from 'node:fs';
import { join } from 'node:path';
import { dragline, measure, median, target } from '../measure.mjs';
import { serveGenerated } from '../sites.mjs';

async function crawl(site, pages) {
  const result = await measure(dragline('crawl', `${site.origins[0]}/page/0`));
  if (result.stdout.match(/^200 /gm).length !== pages) throw new Error('Pages are missing.');
  const bytes = statSync(join(result.cwd, '.dragline/crawl.db')).size / pages;
  console.log(
    `${pages} pages: ${result.seconds.toFixed(1)} s, ${result.megabytes.toFixed(0)} MB, ${bytes.toFixed(0)} database bytes a page`,
  );
  return result;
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
  for (const each of [smallSite, site]) each.close();
}

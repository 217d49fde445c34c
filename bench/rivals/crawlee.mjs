// Lists the Python manual's functions with Crawlee's CheerioCrawler, in memory, at a fixed concurrency.
import { CheerioCrawler, Configuration, log } from '@crawlee/cheerio';

const [start, concurrency] = [process.argv[2], Number(process.argv[3])];
log.setLevel(log.LEVELS.OFF);

const crawler = new CheerioCrawler(
  {
    minConcurrency: concurrency,
    maxConcurrency: concurrency,
    async requestHandler({ $, enqueueLinks }) {
      for (const term of $('dl.py.function > dt'))
        console.log(JSON.stringify({ id: term.attribs.id, signature: $(term).text() }));
      await enqueueLinks({ selector: '.toctree-wrapper a' });
    },
  },
  new Configuration({ persistStorage: false }),
);
await crawler.run([start]);

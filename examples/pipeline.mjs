// Carries each title to its product's page, checks the items, drops repeats, and appends them to a file in batches.
//   node examples/pipeline.mjs https://shop.example/ products.jsonl
import { appendFile } from 'node:fs/promises';
import { Spider } from 'dragline';
import * as z from 'zod';

const [start, file] = process.argv.slice(2);
const spider = new Spider({ profile: 'scrape' });

const products = spider.pipeline({
  name: 'product',
  schema: z.object({ title: z.string(), sku: z.string().min(1), stock: z.coerce.number() }),
  key: 'sku',
});
spider.sink(products, (batch) => appendFile(file, batch.map((product) => `${JSON.stringify(product)}\n`).join('')));

spider.onHtml('a.next', (link, page) => page.follow(link.attr('href')));
spider.onHtml('.product', (product, page) => {
  page.follow(product.find('a').attr('href'), { label: 'product', context: { title: product.find('h2').text() } });
});
spider.onHtml(
  'main',
  (main, page) =>
    page.emit({ ...page.context, sku: main.find('.sku').text(), stock: main.find('.stock').text() }, products),
  { label: 'product' },
);

await spider.run(start);

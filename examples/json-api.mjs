// Pages through an API that takes its cursor in a POST.
//   node examples/json-api.mjs https://shop.example/api/search
import { Spider } from 'dragline';

const spider = new Spider({ profile: 'scrape' });
spider.onJson('$.results[*]', (result, page) => page.emit(result));
spider.onJson('$.next', (cursor, page) => cursor && page.post(page.url, { json: { cursor } }));
spider.onError((error, page) => {
  const isRetried = page.status === 503 && page.retry(1000);
  if (!isRetried) console.error(page.url, error.message);
});
spider.on('item', ({ item }) => console.log(JSON.stringify(item)));

await spider.add(process.argv[2], { json: { cursor: null } });
await spider.run();

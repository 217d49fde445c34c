// Prints each page of a site with its status.
//   node examples/list-pages.mjs https://shop.example/
import { crawl } from 'dragline';

for await (const resource of crawl(process.argv[2])) console.log(resource.status, resource.url);

// Scrapes a list that runs over several pages.
//   node examples/products.mjs https://shop.example/
import { Spider } from 'dragline';

const spider = new Spider({ profile: 'scrape' });
spider.onHtml('.product', (product, page) => page.emit({ title: product.find('h2').text() }));
spider.onHtml('a.next', (link, page) => page.follow(link.attr('href')));
spider.on('item', ({ item }) => console.log(JSON.stringify(item)));
await spider.run(process.argv[2]);

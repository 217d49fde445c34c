// Saves the images of the pages in a sitemap, but for those over a megabyte.
//   node examples/save-images.mjs https://shop.example/sitemap.xml images
import { join } from 'node:path';
import { Spider } from 'dragline';

const [sitemap, folder] = process.argv.slice(2);
const spider = new Spider({ profile: 'scrape' });
const images = { label: 'image' };

spider.onXml('//url/loc', (loc, page) => page.follow(loc.text));
spider.onHtml('img', (image, page) => page.follow(image.attr('src'), images));
spider.onResponseHeaders((response) => Number(response.headers['content-length']) > 1e6 && response.abort(), images);
spider.onResponse((page) => page.save(join(folder, page.fileName)), images);
await spider.run(sitemap);

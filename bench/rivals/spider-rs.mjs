// Crawls a site with spider-rs, and prints the HTML pages that it got.
import { Website } from '@spider-rs/spider-rs';

const pages = [];
const website = new Website(process.argv[2]).build();
await website.crawl((_, { url, statusCode }) => statusCode === 200 && pages.push(url));
console.log(pages.filter((url) => url.endsWith('.html')).length);

// Crawls a site with spider-rs, and prints how many HTML pages it visited.
import { Website } from '@spider-rs/spider-rs';

const website = new Website(process.argv[2]).build();
await website.crawl();
console.log(website.getLinks().filter((url) => url.endsWith('.html')).length);

import type { Command } from 'commander';
import { addCrawling, startRun } from '../crawling.js';
import { examples } from '../help.js';

export function define(command: Command): void {
  const readConfig = addCrawling(command);
  command
    .description(
      'Crawl a website: follow its links and print each URL with its status. The crawl is saved in the database as a run.',
    )
    .argument('[url...]', 'the start URLs, such as example.com or localhost:3000')
    .addHelpText(
      'after',
      examples([
        'crawl example.com',
        'crawl https://example.com/docs/ --scope subtree --depth 3 -o docs.csv',
        "crawl localhost:3000 --profile discover --exclude '/admin/*' --format jsonl",
        'crawl --input urls.csv --scope url',
      ]),
    )
    .action(async (urls: string[]) => startRun(await readConfig(urls), command.opts()));
}

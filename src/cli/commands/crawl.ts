import type { Command } from 'commander';
import { addCrawling, startRun } from '../crawling.js';
import { examples } from '../help.js';

export function define(command: Command): void {
  const readConfig = addCrawling(command);
  command
    .description(
      'Map a site: fetch every page that its links lead to, and print each one. The run is kept in the database.',
    )
    .argument('[url...]', 'where to start; example.com and localhost:3000 will do')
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

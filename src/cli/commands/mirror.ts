import type { Command } from 'commander';
import { UsageError } from '../../model/errors.js';
import { addCrawling, startRun } from '../crawling.js';
import { asTrue, flag, formatFlag } from '../flags.js';
import { examples } from '../help.js';
import { FILE_SIZE_FLAG } from '../tools/download-name.js';

function asFolder(typed: string[]): unknown {
  if (typed.at(-1) !== '-') return typed.at(-1);
  throw new UsageError('bad-usage', 'A mirror cannot go to standard output.', { hint: 'Name a folder with -o.' });
}

// biome-ignore format: a table
const COPY_FLAGS = [
  flag('-o, --output <folder>', 'mirror.folder', 'the folder to save to; each host gets a subfolder (default: mirror)', asFolder),
  flag('--snapshot', 'mirror.snapshot', 'save each page as a browser renders it, without its scripts; for single-page apps', asTrue),
  flag('--no-rewrite', 'mirror.rewrite', 'save the original bytes, without converting links for offline use', () => false),
  flag('--warc <file>', 'mirror.warc', 'also write a WARC web archive; a name that ends in .gz compresses it'),
  FILE_SIZE_FLAG,
  formatFlag(),
];

export function define(command: Command): void {
  const readConfig = addCrawling(command, { Output: COPY_FLAGS });
  command
    .description(
      "Download a website for offline use: the pages under a URL's folder, with their images, styles and scripts.",
    )
    .argument('[url...]', 'the start URLs')
    .addHelpText(
      'after',
      examples([
        'mirror https://example.com/docs/ -o copy',
        'mirror https://example.com/docs/ -o copy --incremental',
        'mirror https://app.example.com/ --snapshot',
        'mirror example.com --no-rewrite --warc site.warc.gz',
      ]),
    )
    .action(async (urls: string[]) => startRun(await readConfig(urls), command.opts()));
}

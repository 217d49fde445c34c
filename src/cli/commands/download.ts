import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type Answer, requireSuccess } from '../../engine/url-fetcher.js';
import { UsageError } from '../../model/errors.js';
import { printable } from '../../util/text.js';
import { eitherOf } from '../arguments.js';
import { examples } from '../help.js';
import { checkWritable, kindOf, print, writeOutput } from '../output.js';
import { downloadName, FILE_SIZE_FLAG } from '../tools/download-name.js';
import { addUrlFlags, startOf, withFetcher } from '../tools/url-command.js';

interface Options {
  output?: string;
  force?: boolean;
}

const isFolder = (path: string): boolean => kindOf(path) === 'folder' || /[\\/]$/.test(path);

/** The server chooses this name, so it replaces nothing unasked, and never leads through a link. */
function pathIn(folder: string, { url, response }: Answer, force: boolean): string {
  const path = join(folder, downloadName(url, response.headers));
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found || (force && found.isFile())) return path;
  throw new UsageError('file-exists', `${path} already exists.`, {
    hint: `${found.isFile() ? 'Replace it with --force, or name' : 'Name'} another file with -o.`,
  });
}

export function define(command: Command): void {
  const setUp = addUrlFlags(command, { Limits: [FILE_SIZE_FLAG] });
  command
    .description("Download a URL to a file, and print the file's path. The file appears only when it is complete.")
    .argument('<url>', 'the URL')
    .argument('[path]', 'the same as -o')
    .option(
      '-o, --output <path>',
      "the file to write, or a folder to save it in under the server's file name (default: this folder)",
    )
    .option('--force', "overwrite an existing file that has the server's file name")
    .addHelpText('after', examples(['download example.com/report.pdf', 'download example.com/latest -o files/']))
    .action(async (url: string, given: string | undefined, { output: flagged, force = false }: Options) => {
      const output = eitherOf(given, flagged, '-o') ?? '.';
      if (output === '-') {
        throw new UsageError('bad-usage', 'A download goes to a file.', { hint: '`dragline fetch` prints a body.' });
      }
      const { plan } = await setUp(url);
      if (!isFolder(output)) checkWritable(output);
      const saved = await withFetcher(plan, (fetcher) =>
        fetcher.read(startOf(plan), async (answer) => {
          requireSuccess(answer);
          const path = isFolder(output) ? pathIn(output, answer, force) : output;
          await writeOutput(path, answer.response.body.stream(plan.sites.for(answer.url).limits.fileSize));
          return path;
        }),
      );
      await print(`${printable(saved)}\n`);
    });
}

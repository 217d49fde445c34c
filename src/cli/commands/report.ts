import type { Command } from 'commander';
import { renderReport } from '../../report/html/page.js';
import { flag } from '../flags.js';
import { examples } from '../help.js';
import { isFile, writeOutput } from '../output.js';
import { addReading, RUN_OPTION } from '../reading.js';
import { log } from '../terminal.js';

const DEFAULT_FILE = 'dragline-report.html';

export function define(command: Command): void {
  const read = addReading(command, [
    flag(
      '-o, --output <file>',
      'output.file',
      `the file to write, or - for standard output (default: ${DEFAULT_FILE})`,
    ),
  ]);
  command
    .description('Write a run as one HTML file: charts, problems, the site tree, and each URL with its decisions.')
    .option(...RUN_OPTION)
    .addHelpText('after', examples(['report', 'report --run 2 -o site.html']))
    .action(({ run }: { run?: number }) =>
      read(async (store, { file = DEFAULT_FILE }) => {
        const view = await store.view(run);
        await writeOutput(file, [await renderReport(view)]);
        if (isFile(file)) log(`Wrote the report of run ${view.id} to ${file}.`);
      }),
    );
}

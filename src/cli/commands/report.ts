import type { Command } from 'commander';
import { renderReport } from '../../report/html/page.js';
import { idOf, type RunName } from '../arguments.js';
import { flag } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, isFile, writeOutput } from '../output.js';
import { addReading, QUIET_OPTION, RUN_OPTION } from '../reading.js';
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
    .description(
      'Write a report of a run as one HTML file: charts, problems, the site tree, and why each URL was crawled or skipped.',
    )
    .option(...RUN_OPTION)
    .option(...QUIET_OPTION)
    .addHelpText('after', examples(['report', 'report --run 2 -o site.html']))
    .action(({ run, quiet }: { run?: RunName; quiet?: boolean }) =>
      read(async (store, { file = DEFAULT_FILE }) => {
        chooseFormat({ file }, ['html']);
        const view = await store.view(idOf(run));
        await writeOutput(file, [await renderReport(view)]);
        if (isFile(file) && !quiet) log(`Wrote the report of run ${view.id} to ${file}.`);
      }),
    );
}

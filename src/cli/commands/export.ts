import { Argument, type Command } from 'commander';
import { EXPORTS } from '../../report/exports.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addReading, RUN_OPTION } from '../reading.js';

export function define(command: Command): void {
  const read = addReading(command);
  command
    .description("Write a run's records, as JSON Lines unless --format or the file's extension says otherwise.")
    .addArgument(new Argument('<what>', 'the records').choices(Object.keys(EXPORTS)))
    .option(...RUN_OPTION)
    .addHelpText(
      'after',
      examples(['export resources -o site.csv', 'export links --run 2', 'export emails --format text']),
    )
    .action((what: keyof typeof EXPORTS, { run }: { run?: number }) =>
      read(async (store, output) => {
        const format = chooseFormat(output, ['jsonl', 'json', 'csv', 'text']);
        await writeOutput(output.file, EXPORTS[what](await store.view(run), format));
      }),
    );
}

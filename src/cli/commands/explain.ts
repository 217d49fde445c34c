import type { Command } from 'commander';
import { describeExplanation, explainUrl } from '../../report/explain.js';
import { encodeRecords } from '../../report/records.js';
import { flag, OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addReading, RUN_OPTION } from '../reading.js';

export function define(command: Command): void {
  const read = addReading(command, [
    flag('--format <name>', 'output.format', 'text, jsonl or json'),
    ...OUTPUT_FLAGS.slice(1),
  ]);
  command
    .description("Say why a URL was or was not fetched: each rule's verdict, and the links that lead to it.")
    .argument('<url>', 'a URL, or a path on the start site')
    .option(...RUN_OPTION)
    .addHelpText('after', examples(['explain https://example.com/private/', 'explain /private/ --run 2 --format json']))
    .action((url: string, { run }: { run?: number }) =>
      read(async (store, output) => {
        const format = chooseFormat(output, ['text', 'jsonl', 'json']);
        const answers = await explainUrl(await store.view(run), url);
        await writeOutput(output.file, encodeRecords([answers], format, { columns: [], text: describeExplanation }));
      }),
    );
}

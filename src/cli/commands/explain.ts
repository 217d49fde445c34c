import type { Command } from 'commander';
import { describeExplanation, explainUrl } from '../../report/explain.js';
import { encodeRecords } from '../../util/records.js';
import { idOf, type RunName } from '../arguments.js';
import { outputFlags } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addReading, RUN_OPTION } from '../reading.js';

export function define(command: Command): void {
  const read = addReading(command, outputFlags('text, jsonl or json'));
  command
    .description('Explain why a URL was or was not crawled: what each rule decided, and which pages link to it.')
    .argument('<url>', 'a URL, or a path on the start site')
    .option(...RUN_OPTION)
    .addHelpText('after', examples(['explain https://example.com/private/', 'explain /private/ --run 2 --format json']))
    .action((url: string, { run }: { run?: RunName }) =>
      read(async (store, output) => {
        const format = chooseFormat(output, ['text', 'jsonl', 'json']);
        const answers = await explainUrl(await store.view(idOf(run)), url);
        await writeOutput(output.file, encodeRecords([answers], format, { columns: [], text: describeExplanation }));
      }),
    );
}

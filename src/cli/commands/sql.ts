import { type Command, Option } from 'commander';
import { sqlRecords } from '../../report/sql.js';
import type { SqlAnswer } from '../../store/store.js';
import { RUN_VIEWS } from '../../store/tables.js';
import { alignColumns, encodeRecords, RECORD_FORMATS } from '../../util/records.js';
import { idOf, type RunName } from '../arguments.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addReading, RUN_OPTION } from '../reading.js';

/** Each batch is aligned by itself, so that a long answer need not be held. */
async function* table({ columns, rows }: SqlAnswer): AsyncIterable<string> {
  let heading = [columns];
  for await (const batch of rows) {
    yield alignColumns([...heading, ...batch.map((row) => row.map((cell) => String(cell ?? '')))]);
    heading = [];
  }
}

export function define(command: Command): void {
  const read = addReading(command);
  command
    .description(`Query a run with read-only SQL. The views are runs, ${RUN_VIEWS.join(', ')}.`)
    .argument('<query>', 'a SELECT statement')
    .option(...RUN_OPTION)
    .addOption(new Option('--all-runs', 'query all runs together; each view has a `run` column').conflicts('run'))
    .addHelpText(
      'after',
      examples([
        "sql 'SELECT status, count(*) FROM resources GROUP BY status'",
        "sql 'SELECT url, size FROM resources ORDER BY size DESC LIMIT 10' --format csv",
      ]),
    )
    .action((query: string, { run, allRuns }: { run?: RunName; allRuns?: boolean }) =>
      read(async (store, output) => {
        const format = chooseFormat(output, RECORD_FORMATS);
        const answer = await store.sql(query, allRuns ? undefined : (await store.view(idOf(run))).id);
        if (format === 'text') return writeOutput(output.file, table(answer));
        const { columns, records } = sqlRecords(answer);
        await writeOutput(output.file, encodeRecords(records, format, { columns, text: String }));
      }),
    );
}

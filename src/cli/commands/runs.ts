import { Argument, type Command } from 'commander';
import { validateConfig } from '../../config/validate.js';
import { UsageError } from '../../model/errors.js';
import type { Run } from '../../model/run.js';
import { removeOldRuns } from '../../store/retention.js';
import type { Store } from '../../store/store.js';
import { alignColumns, encodeRecords, RECORD_FORMATS } from '../../util/records.js';
import { anyCase, parseRunId } from '../arguments.js';
import { flag, OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, type OutputChoice, writeOutput } from '../output.js';
import { addReading, QUIET_OPTION } from '../reading.js';
import { log } from '../terminal.js';

const COLUMNS = ['id', 'state', 'profile', 'start', 'startedAt', 'endedAt', 'requested', 'errors', 'queued'];

const AGE_FLAG = flag(
  '--older-than <duration>',
  'runs.olderThan',
  'remove the runs that ended longer ago than this, such as 30d',
);

function table(runs: Run[]): string {
  const rows = runs.map(({ id, state, profile, start, startedAt, requested, errors, queued }) =>
    [id, state, profile, `${startedAt.slice(0, 16).replace('T', ' ')} UTC`, requested, errors, queued, start ?? ''].map(
      String,
    ),
  );
  return alignColumns([['RUN', 'STATE', 'PROFILE', 'STARTED', 'REQUESTED', 'ERRORS', 'QUEUED', 'START'], ...rows]);
}

const misuse = (message: string, hint: string): UsageError => new UsageError('bad-usage', message, { hint });

async function list(store: Store, output: OutputChoice): Promise<void> {
  const format = chooseFormat(output, RECORD_FORMATS);
  const runs = await store.runs();
  await writeOutput(
    output.file,
    format === 'text' ? [table(runs)] : encodeRecords([runs], format, { columns: COLUMNS, text: String }),
  );
}

async function remove(store: Store, ids: number[], olderThan: number | undefined, quiet = false): Promise<void> {
  const tell = (message: string): unknown => quiet || log(message);
  const onRemoved = ({ id }: { id: number }): unknown => tell(`Removed run ${id}.`);
  if (ids.length === 0 && olderThan !== undefined) {
    if ((await removeOldRuns(store, olderThan, { onRemoved })).length === 0) tell('No run ended that long ago.');
    return;
  }
  if (ids.length === 0) throw misuse('No run is named.', 'Write `dragline runs remove 1`, or add --older-than 30d.');
  // A mistyped number stops the command before anything is gone.
  for (const id of ids) await store.view(id);
  for (const id of new Set(ids)) {
    await store.removeRun(id);
    onRemoved({ id });
  }
  await store.compact();
}

export function define(command: Command): void {
  const read = addReading(command, [...OUTPUT_FLAGS, AGE_FLAG]);
  command
    .description('List the runs of a database, or remove some.')
    .addArgument(anyCase(new Argument('[action]', 'what to do'), ['list', 'remove']).default('list'))
    .argument('[run...]', 'the runs to remove', (text, ids: number[] = []) => [...ids, parseRunId(text)])
    .option(...QUIET_OPTION)
    .addHelpText('after', examples(['runs', 'runs remove 1 2', 'runs remove --older-than 30d']))
    .action((action: string, ids: number[], options: { olderThan?: string; quiet?: boolean }) =>
      read(async (store, output, { runs }) => {
        // Only the flag can be out of place: the setting and the variable are defaults.
        const hasAgeFlag = options.olderThan !== undefined;
        if (hasAgeFlag && ids.length > 0)
          throw misuse('--older-than chooses the runs, and some are named too.', 'Leave out one of them.');
        if (action === 'remove') return remove(store, ids, validateConfig({ runs }).runs.olderThan, options.quiet);
        if (ids.length > 0) throw misuse('`runs list` takes no run.', 'Leave out the number.');
        if (hasAgeFlag) throw misuse('--older-than is for `runs remove`.', 'Leave it out.');
        return list(store, output);
      }),
    );
}

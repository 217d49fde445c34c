import type { Command } from 'commander';
import { applyProfiles } from '../../config/profiles.js';
import { type Change, describeContent, type Snapshot } from '../../report/diff/change.js';
import { runsToCompare } from '../../report/diff/runs.js';
import { diffRuns } from '../../report/diff.js';
import { encodeRecords, type Layout, RECORD_FORMATS, toJson } from '../../util/records.js';
import { plural, printable } from '../../util/text.js';
import { eitherOf, idOf, parseRunId, parseRunName, type RunName } from '../arguments.js';
import { EXIT } from '../exit.js';
import { asChoice, asTrue, flag, OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addReading, QUIET_OPTION } from '../reading.js';
import { log, warn } from '../terminal.js';

function outcomeOf(snapshot: Snapshot | null): string {
  const { status, error, redirect } = snapshot ?? {};
  const cause = error?.code === 'http-status' ? undefined : error?.code;
  return [status, cause, redirect && `to ${redirect}`].filter(Boolean).join(' ');
}

function detailOf(change: Change): string {
  if (change.change === 'item') return `${change.name}: ${toJson(change.before)} -> ${toJson(change.after)}`;
  const { before, after } = change;
  if (change.change === 'status') return `${outcomeOf(before)} -> ${outcomeOf(after)}`;
  if (change.change !== 'content') return outcomeOf(before ?? after);
  if (!change.differs?.includes('body')) return change.differs?.join(', ') ?? '';
  return `${before?.size ?? '?'} -> ${after?.size ?? '?'} bytes`;
}

const LAYOUT: Layout<Change> = {
  columns: ['url', 'change', 'before', 'after', 'method', 'name', 'key', 'differs', 'words', 'links', 'transient'],
  text(change) {
    const details = change.change === 'content' ? describeContent(change).map((line) => `    ${line}`) : [];
    return [`${change.change.padEnd(7)}  ${change.url}  ${detailOf(change)}`, ...details].map(printable).join('\n');
  },
};

// biome-ignore format: a table
const FLAGS = [
  flag('--compare <what>', 'diff.compare', "what counts as a change: content (the default: a page's metadata, text and links) or bytes", asChoice),
  flag('--by-path', 'diff.byPath', 'match URLs by path, to compare two hosts such as staging and production', asTrue),
];

interface Options {
  run?: RunName;
  quiet?: boolean;
  exitCode?: boolean;
}

export function define(command: Command): void {
  const read = addReading(command, [...OUTPUT_FLAGS, ...FLAGS]);
  command
    .description('Detect changes between two runs: added, removed and changed pages, and changed scraped items.')
    .argument('[old]', 'the old run (default: the previous run with the same start URL)', parseRunId)
    .argument('[new]', 'the new run (default: the latest)', parseRunName)
    .option('--run <id>', 'the same as the second argument', parseRunName)
    .option('--exit-code', 'exit with code 1 if anything changed')
    .option(...QUIET_OPTION)
    .addHelpText(
      'after',
      examples(['diff', 'diff 3 7 -o changes.csv', 'diff 3 4 --by-path', 'diff --exit-code --format jsonl']),
    )
    .action((oldId: number | undefined, newRun: RunName | undefined, { run, exitCode, quiet }: Options) =>
      read(async (store, output, config) => {
        const format = chooseFormat(output, RECORD_FORMATS);
        const options = { ...applyProfiles(config).diff, warn };
        const runs = { before: oldId, after: idOf(eitherOf(newRun, run, '--run')) };
        const [before, after] = await runsToCompare(store, { ...options, ...runs });
        let count = 0;
        async function* counted(): AsyncIterable<Change[]> {
          for await (const changes of diffRuns(before, after, options)) {
            count += changes.length;
            yield changes;
          }
        }
        await writeOutput(output.file, encodeRecords(counted(), format, LAYOUT));
        if (!quiet) log(`${plural(count, 'change')} from run ${before.id} to run ${after.id}.`);
        if (exitCode && count > 0) process.exitCode = EXIT.found;
      }),
    );
}

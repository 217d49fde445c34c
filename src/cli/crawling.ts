// What the commands that start a run share.

import { type Command, Option } from 'commander';
import { applyProfiles, profilesOf, unaliased } from '../config/profiles.js';
import type { Config } from '../config/schema.js';
import { MAX_LIST_BYTES, parseUrlList } from '../config/url-list/index.js';
import type { JobOutput, UserFiles } from '../jobs/output.js';
import { isJob, jobOf } from '../jobs/registry.js';
import { anyCase, parsePort } from './arguments.js';
import { CRAWL_FLAGS, type FlagGroups, flag, OUTPUT_FLAGS } from './flags.js';
import { readInput } from './input.js';
import { writeOutput } from './output.js';
import { addSettings, configOfLayers, type Layers } from './settings.js';
import { supervise, type Verbosity } from './supervise.js';
import { log, warn } from './terminal.js';

const INPUT_FLAGS = [
  flag(
    '--input-column <name-or-n>',
    'inputColumn',
    'the column of --input that holds the URLs: its heading or its number',
  ),
];

export const USER_FILES: UserFiles = { read: readInput, write: writeOutput };

/** The output of a run with these profiles. */
export async function loadOutput(profiles: string[]): Promise<JobOutput> {
  return (await jobOf(profiles).output()).createOutput(USER_FILES);
}

/** Adds the flags of every command that works on a run. `own` replaces or adds groups. */
export function addRunFlags(command: Command, own: FlagGroups = {}): () => Promise<Layers> {
  const readLayers = addSettings(command, { ...own, ...CRAWL_FLAGS, Output: OUTPUT_FLAGS, ...own });
  command
    .option('-q, --quiet', 'print no progress and no summary')
    .option('-v, --verbose', 'log each retry and each skipped URL')
    .addOption(
      anyCase(new Option('--log-format <name>', 'the format of the log on standard error'), ['text', 'json']).env(
        'DRAGLINE_LOG_FORMAT',
      ),
    )
    .addOption(
      new Option('--metrics-port <n>', 'serve Prometheus metrics at /metrics on this port; 0 picks a free one')
        .argParser(parsePort)
        .env('DRAGLINE_METRICS_PORT'),
    )
    .addOption(
      new Option('--metrics-bind <address>', 'the address to serve metrics on (default: 127.0.0.1)').env(
        'DRAGLINE_METRICS_BIND',
      ),
    );
  return readLayers;
}

async function readList(file: string, layers: Layers, { logFormat }: Verbosity): Promise<string[]> {
  const noteAsJson = (msg: string): void => log(JSON.stringify({ level: 'warn', time: new Date(), msg }));
  return parseUrlList(await readInput(file, MAX_LIST_BYTES), file === '-' ? 'standard input' : file, {
    column: applyProfiles(configOfLayers(layers)).inputColumn,
    note: logFormat === 'json' ? noteAsJson : warn,
  });
}

/** Adds the flags that start a run. The function that it gives makes the configuration, with the command's own profile. */
export function addCrawling(command: Command, own?: FlagGroups): (urls: string[]) => Promise<Config & { db: string }> {
  command.addOption(
    new Option('-i, --input <file>', 'read start URLs from a text, CSV or .xlsx file; - is standard input').helpGroup(
      'Input:',
    ),
  );
  const readLayers = addRunFlags(command, { ...own, Input: INPUT_FLAGS });
  return async (urls) => {
    const layers = await readLayers();
    const { input = process.env.DRAGLINE_INPUT } = command.opts<{ input?: string }>();
    const listed = input ? await readList(input, layers, command.opts()) : [];
    const config = configOfLayers(layers, urls.concat(listed));
    // `crawl` runs whatever profile is named. Another command is a job of its own, whichever one the file was written for.
    const name = command.name();
    if (name !== 'crawl')
      config.profile = [
        name,
        ...[config.profile ?? []].flat().filter((profile) => !isJob(unaliased(profile, config.profiles))),
      ];
    return config;
  };
}

export async function startRun(config: Config & { db: string }, verbosity: Verbosity): Promise<void> {
  const job = await loadOutput(profilesOf(config));
  await supervise({
    config,
    job,
    output: applyProfiles(config).output ?? {},
    verbosity,
    begin: (spider) => spider.run(),
  });
}

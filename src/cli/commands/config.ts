import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { findConfigFile, loadConfigFile } from '../../config/file.js';
import { defaultConfig, jsonSchema } from '../../config/json-schema.js';
import { mergeConfig } from '../../config/merge.js';
import { redactConfig } from '../../config/redact.js';
import { planRun } from '../../config/resolve.js';
import { STARTER_CONFIG } from '../../config/starter.js';
import { messageOf, UsageError } from '../../model/errors.js';
import { Rulebook } from '../../rules/rulebook.js';
import { CRAWL_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, print } from '../output.js';
import { addSettings, configOfLayers } from '../settings.js';
import { log } from '../terminal.js';

async function init(file: string): Promise<void> {
  const text = file.endsWith('.json')
    ? `${JSON.stringify({ start: [], limits: {}, sites: {} }, null, 2)}\n`
    : STARTER_CONFIG;
  await writeFile(file, text, { flag: 'wx' }).catch((cause: unknown) => {
    const problem = Object(cause).code === 'EEXIST' ? 'it is there already, and was left as it is' : messageOf(cause);
    throw new UsageError('bad-usage', `Cannot write ${file}: ${problem}.`, { hint: 'Name another file.', cause });
  });
  log(`Wrote ${file}.`);
}

async function check(file = findConfigFile()): Promise<void> {
  if (file === undefined) {
    throw new UsageError('bad-usage', 'There is no dragline.yaml in this folder.', {
      hint: 'Name a file, or write one with `dragline config init`.',
    });
  }
  const config = await loadConfigFile(file);
  for (const profile of [config.profile, ...Object.keys(config.profiles ?? {})])
    await Rulebook.create(planRun({ ...config, profile }));
  log(`${file} is valid.`);
}

function defineShow(command: Command): void {
  const readLayers = addSettings(command, CRAWL_FLAGS);
  command
    .description('Print the settings that a crawl with these flags would have, with defaults and without secrets')
    .option('--format <name>', 'yaml or json')
    .action(async (output: { format?: string }) => {
      const { profiles, ...config } = planRun(configOfLayers(await readLayers())).config;
      const shown = redactConfig(mergeConfig(defaultConfig(), config));
      await print(
        chooseFormat(output, ['yaml', 'json']) === 'json' ? `${JSON.stringify(shown, null, 2)}\n` : stringify(shown),
      );
    });
}

export function define(command: Command): void {
  command.addHelpText(
    'after',
    examples(['config init', 'config check shop.yaml', 'config show --profile discover --rate 2']),
  );
  command
    .command('init')
    .description('Write a configuration to start from')
    .argument('[file]', 'where', 'dragline.yaml')
    .action(init);
  command
    .command('check')
    .description('Check a configuration')
    .argument('[file]', 'the file (default: dragline.yaml)')
    .option('--config <file>', 'the same as the argument')
    .action((file: string | undefined, { config }: { config?: string }) =>
      check(file ?? config ?? (process.env.DRAGLINE_CONFIG || undefined)),
    );
  defineShow(command.command('show'));
  command
    .command('schema')
    .description('Print the JSON Schema of the configuration')
    .action(() => print(`${JSON.stringify(jsonSchema(), null, 2)}\n`));
}

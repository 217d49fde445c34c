import { writeFile } from 'node:fs/promises';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { findConfigFile, loadConfigFile } from '../../config/file.js';
import { defaultConfig, jsonSchema } from '../../config/json-schema.js';
import { importJSpider } from '../../config/jspider/import.js';
import { mergeConfig } from '../../config/merge.js';
import { redactConfig } from '../../config/redact.js';
import { planRun } from '../../config/resolve.js';
import type { Config } from '../../config/schema.js';
import { STARTER_CONFIG } from '../../config/starter.js';
import { codeOf, UsageError } from '../../model/errors.js';
import { loadPlugins } from '../../plugins/run-plugins.js';
import { RuleSet } from '../../rules/rule-set.js';
import { reasonOf } from '../../util/file-errors.js';
import { printable } from '../../util/text.js';
import { eitherOf } from '../arguments.js';
import { CRAWL_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, isFile, print } from '../output.js';
import { addSettings, configOfLayers } from '../settings.js';
import { log, warn } from '../terminal.js';
import { withFetcher } from '../tools/url-command.js';

async function writeNew(file: string, text: string): Promise<void> {
  await writeFile(file, text, { flag: 'wx' }).catch((cause: unknown) => {
    const problem = codeOf(cause) === 'EEXIST' ? 'it already exists, and was not changed' : reasonOf(cause);
    throw new UsageError('bad-usage', `Cannot write ${file}: ${problem}.`, { hint: 'Name another file.', cause });
  });
  log(`Wrote ${file}.`);
}

function init(file: string): Promise<void> {
  const empty = `${JSON.stringify({ start: [], limits: {}, sites: {} }, null, 2)}\n`;
  return writeNew(file, file.endsWith('.json') ? empty : STARTER_CONFIG);
}

async function importFolder(folder: string, { output }: { output?: string }): Promise<void> {
  const { config, notes } = await importJSpider(folder);
  const head = ['Converted from JSpider.', ...(notes.length > 0 ? ['Not carried over:', ...notes] : [])];
  const text = output?.endsWith('.json')
    ? `${JSON.stringify(config, null, 2)}\n`
    : `${head.map((line) => `# ${printable(line)}\n`).join('')}\n${stringify(config, { lineWidth: 0 })}`;
  await (isFile(output) ? writeNew(output, text) : print(text));
  for (const note of notes) warn(`Not carried over: ${note}`);
  if (config.scope === 'any') warn('No rule keeps this crawl to its own site, so it has `scope: any`.');
}

/** Stands in for the start URL that a command line will give, which is where headers and log-ins apply. */
const ANY_START = 'https://site.invalid/';

/**
 * Sets up a client as a run does, which vets proxies, certificates, headers and log-ins, and sends nothing. Gives the
 * complaints of secrets that are not set here, as they may well be where the file is used.
 */
async function tryClient(config: Config, starts: URL[]): Promise<string[]> {
  const unset: string[] = [];
  // With no start, a secret that the start sites lack cannot hide a mistake under `sites`.
  for (const start of [[], starts.length > 0 ? (config.start ?? starts) : ANY_START]) {
    const plan = planRun({ ...config, start, context: [] });
    // Closing the client would write the cookie file.
    plan.settings.cookieFile = {};
    await withFetcher(plan, async () => undefined).catch((error: unknown) => {
      if (!(error instanceof UsageError) || error.code !== 'secret-missing') throw error;
      unset.push(error.message);
    });
  }
  return unset;
}

async function check(file = findConfigFile()): Promise<void> {
  if (file === undefined) {
    throw new UsageError('bad-usage', 'There is no dragline.yaml in this folder.', {
      hint: 'Name a file, or write one with `dragline config init`.',
    });
  }
  const config = await loadConfigFile(file);
  const unset: string[] = [];
  for (const profile of [config.profile, ...Object.keys(config.profiles ?? {})]) {
    const plan = planRun({ ...config, profile });
    await RuleSet.create(plan);
    await loadPlugins(plan.settings);
    unset.push(...(await tryClient({ ...config, profile }, plan.starts)));
  }
  for (const message of new Set(unset)) warn(`${message} What depends on it was not checked.`);
  log(`${file} is valid.`);
}

function defineShow(command: Command): void {
  const readLayers = addSettings(command, CRAWL_FLAGS);
  command
    .description('Print the settings that a crawl would use with these flags, including defaults and hiding secrets')
    .option('--format <name>', 'the output format: yaml or json')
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
    examples([
      'config init',
      'config check shop.yaml',
      'config show --profile discover --rate 2',
      'config import jspider/conf/default -o dragline.yaml',
    ]),
  );
  command
    .command('init')
    .description('Write a starter configuration file')
    .argument('[file]', 'the file to write', 'dragline.yaml')
    .action(init);
  command
    .command('check')
    .description('Validate a configuration file')
    .argument('[file]', 'the file (default: dragline.yaml)')
    .option('--config <file>', 'the same as the argument')
    .action((file: string | undefined, { config }: { config?: string }) =>
      check(eitherOf(file, config, '--config') ?? (process.env.DRAGLINE_CONFIG || undefined)),
    );
  defineShow(command.command('show'));
  command
    .command('import')
    .description('Convert a JSpider configuration, and list what could not be converted')
    .argument('<folder>', 'the folder that holds jspider.properties')
    .option('-o, --output <file>', 'a new file to write (default: standard output)')
    .action(importFolder);
  command
    .command('schema')
    .description('Print the JSON Schema of the configuration')
    .action(() => print(`${JSON.stringify(jsonSchema(), null, 2)}\n`));
}

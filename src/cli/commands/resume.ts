import type { Command } from 'commander';
import { configAt, mergeConfig, valueAt } from '../../config/merge.js';
import { withFlags } from '../../config/overrides.js';
import { applyProfiles } from '../../config/profiles.js';
import { findRedacted } from '../../config/redact.js';
import type { Config } from '../../config/schema.js';
import { openStore } from '../../store/open.js';
import { eitherOf, idOf, parseRunName, type RunName } from '../arguments.js';
import { addRunFlags, loadOutput } from '../crawling.js';
import { asAll, flag, outputFlags } from '../flags.js';
import { examples } from '../help.js';
import { configOfLayers, type Layers } from '../settings.js';
import { supervise } from '../supervise.js';

/** The part of `source` that holds what the stored configuration lacks. A list is taken whole. */
function fillGaps(stored: Config, source: Config): Config {
  const gaps = findRedacted(stored).map((dotted) => {
    // Site names have dots of their own.
    const site = Object.keys(stored.sites ?? {}).find((name) => dotted.startsWith(`sites.${name}.`));
    const prefix = site === undefined ? [] : ['sites', site];
    const path = [...prefix, dotted.slice(site === undefined ? 0 : `sites.${site}.`.length).split('.')[0] ?? ''];
    return configAt(path, valueAt(source, path));
  });
  return gaps.reduce(mergeConfig, stored);
}

/** A run keeps its own settings. Flags change them, and so does a file that is named, but not one that just lies here. */
function configToResume(stored: Config, { file, flags, isNamed }: Layers): Config {
  const { profile, start, ...settings } = file;
  const base = fillGaps(stored, applyProfiles(file));
  return withFlags(isNamed ? mergeConfig(base, settings) : base, applyProfiles({ ...flags, profiles: file.profiles }));
}

export function define(command: Command): void {
  const readLayers = addRunFlags(command, {
    Output: outputFlags('any that the command that started the run has'),
    Secrets: [
      flag(
        '--start <url>',
        'start',
        'the start URLs again, if they had credentials, which are not stored; repeatable',
        asAll,
      ),
    ],
  });
  command
    .description('Resume a run. It keeps its settings, unless flags or --config change them.')
    .argument('[run]', 'the number of the run (default: the latest)', parseRunName)
    .option('--run <id>', 'the same as the argument', parseRunName)
    .addHelpText('after', examples(['resume', 'resume 3 --max-pages 50000 --rate 2']))
    .action(async (named: RunName | undefined, options: { run?: RunName }) => {
      const id = idOf(eitherOf(named, options.run, '--run'));
      const layers = await readLayers();
      const { db } = configOfLayers(layers);
      const store = await openStore(db);
      const [run, stored] = await store
        .view(id)
        .then((view) => Promise.all([view.run(), view.config()]))
        .finally(() => store.close());
      const config = { ...configToResume(stored, layers), db };
      const job = await loadOutput(run.profile.split('+'));
      await supervise({
        config,
        job,
        output: config.output ?? {},
        verbosity: command.opts(),
        begin: (spider) => spider.resumeRun(run.id),
      });
    });
}

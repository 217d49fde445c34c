// From a command line to a configuration: flags beat DRAGLINE_* variables, which beat the file.

import { type Command, Option } from 'commander';
import { findConfigFile, loadConfigFile } from '../config/file.js';
import { configAt, mergeConfig } from '../config/merge.js';
import { withFlags } from '../config/overrides.js';
import { applyProfiles } from '../config/profiles.js';
import type { Config } from '../config/schema.js';
import { validateConfig } from '../config/validate.js';
import type { Flag, FlagGroups } from './flags.js';

export const DEFAULT_DB = '.dragline/crawl.db';

export interface Layers {
  /** From the configuration file, if there is one. */
  file: Config;
  /** Whether --config named that file. */
  isNamed: boolean;
  /** From flags and variables. */
  flags: Config;
}

const variableOf = (long: string): string => `DRAGLINE_${long.slice(2).replaceAll('-', '_').toUpperCase()}`;

function fromEnvironment(option: Option): string[] | undefined {
  const value = process.env[variableOf(option.long ?? '')];
  const takesValue = option.required || option.optional;
  return !value || (!takesValue && /^(0|false|no|off)$/i.test(value)) ? undefined : [value];
}

function configOf({ sets, read }: Flag, typed: string[], name: string): Config {
  const value = read(typed);
  const config = sets.map((path) => configAt(path.split('.'), value)).reduce(mergeConfig);
  validateConfig(configAt(sets[0]?.split('.') ?? [], value), () => name);
  return config;
}

/** Adds the flags and `--config` to a command, and gives the function that reads them once it is parsed. */
export function addSettings(command: Command, groups: FlagGroups): () => Promise<Layers> {
  const typed = new Map<Flag, string[]>();
  const options = Object.entries(groups).flatMap(([group, flags]) =>
    flags.map((flag) => {
      const option = new Option(flag.usage, flag.about).helpGroup(`${group}:`);
      command
        .addOption(option)
        .on(`option:${option.name()}`, (value = '') => typed.set(flag, [...(typed.get(flag) ?? []), value]));
      return { flag, option };
    }),
  );
  command.option('--config <file>', 'the configuration file (default: dragline.yaml, if it exists)');

  return async () => {
    const named: string | undefined = command.opts().config ?? (process.env.DRAGLINE_CONFIG || undefined);
    const path = named ?? findConfigFile();
    const flags = options.map(({ flag, option }) => {
      const long = option.long ?? '';
      const given = typed.get(flag);
      const variable = given ? undefined : fromEnvironment(option);
      if (given) return configOf(flag, given, long);
      return variable ? configOf(flag, variable, variableOf(long)) : {};
    });
    return {
      file: path === undefined ? {} : await loadConfigFile(path),
      isNamed: named !== undefined,
      flags: flags.reduce(mergeConfig, {}),
    };
  };
}

/** The configuration of a command that starts from nothing. `start` is from its arguments. */
export function configOfLayers({ file, flags }: Layers, start: string[] = []): Config & { db: string } {
  const config = withFlags(file, start.length > 0 ? { ...flags, start } : flags);
  return { ...config, db: config.db ?? applyProfiles(config).db ?? DEFAULT_DB };
}

// What the commands that read a database share.
import type { Command } from 'commander';
import type { Config } from '../config/schema.js';
import { openStore } from '../store/open.js';
import type { Store } from '../store/store.js';
import { parseRunName } from './arguments.js';
import { DB_FLAG, type Flag, OUTPUT_FLAGS } from './flags.js';
import { checkWritable, type OutputChoice } from './output.js';
import { addSettings, configOfLayers } from './settings.js';

export const RUN_OPTION = ['--run <id>', 'the number of the run to read (default: the latest)', parseRunName] as const;

export const QUIET_OPTION = ['-q, --quiet', 'print no summary'] as const;

export type Reader = <Value>(
  work: (store: Store, output: OutputChoice, config: Config) => Promise<Value>,
  /** With `toFolder`, -o names a folder, which the work checks. */
  options?: { toFolder: boolean },
) => Promise<Value>;

/** Adds --db and the output flags. The function that it gives opens the database for the length of some work. */
export function addReading(command: Command, outputFlags: Flag[] = OUTPUT_FLAGS): Reader {
  const readLayers = addSettings(command, { Options: [DB_FLAG, ...outputFlags] });
  return async (work, options) => {
    const layers = await readLayers();
    const config = configOfLayers(layers);
    const { db } = config;
    // The file's `output` is meant for its crawl, and is not to be overwritten by a look at the result.
    const output = layers.flags.output ?? {};
    if (!options?.toFolder) checkWritable(output.file, db);
    const store = await openStore(db);
    try {
      return await work(store, output, config);
    } finally {
      await store.close();
    }
  };
}

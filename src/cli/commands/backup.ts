import type { Command } from 'commander';
import { UsageError } from '../../model/errors.js';
import { backUpStore } from '../../store/open.js';
import { formatSize } from '../../util/units.js';
import { DB_FLAG } from '../flags.js';
import { examples } from '../help.js';
import { QUIET_OPTION } from '../reading.js';
import { addSettings, configOfLayers } from '../settings.js';
import { log } from '../terminal.js';

export function define(command: Command): void {
  const readLayers = addSettings(command, { Options: [DB_FLAG] });
  command
    .description('Back up an SQLite database to one file, even while it is in use.')
    .argument('<file>', 'the file to write; an earlier backup of that name is replaced')
    .option(...QUIET_OPTION)
    .addHelpText('after', examples(['backup backups/monday.db', 'backup shop-copy.db --db shop.db']))
    .action(async (file: string, { quiet }: { quiet?: boolean }) => {
      if (file === '-') {
        throw new UsageError('bad-usage', 'A backup cannot go to standard output.', { hint: 'Name a file.' });
      }
      const { db } = configOfLayers(await readLayers());
      const size = await backUpStore(db, file);
      if (!quiet) log(`Copied ${db} to ${file} (${formatSize(size)}).`);
    });
}

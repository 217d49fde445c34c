import { basename, dirname, join } from 'node:path';
import { Argument, type Command } from 'commander';
import { UsageError } from '../../model/errors.js';
import type { RunView } from '../../model/stored.js';
import { EXPORTS, exportSitemap } from '../../report/exports.js';
import { textFiles } from '../../report/text/files.js';
import { anyCase, idOf, type RunName } from '../arguments.js';
import { outputFlags } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, isFile, kindOf, type OutputChoice, writeOutput } from '../output.js';
import { addReading, QUIET_OPTION, RUN_OPTION } from '../reading.js';
import { log } from '../terminal.js';

type Exportable = keyof typeof EXPORTS | 'sitemap' | 'markdown';

const NOUNS: Partial<Record<Exportable, string>> = { emails: 'email addresses', markdown: 'Markdown files' };

async function writeSitemap(view: RunView, { file, format }: OutputChoice, base: string | undefined): Promise<void> {
  chooseFormat({ file, format }, ['xml']);
  const name = isFile(file) ? basename(file) : 'sitemap.xml';
  for await (const part of exportSitemap(view, name, base)) {
    if (!isFile(file) && part.name !== name) {
      throw new UsageError('bad-usage', 'The run has more pages than one sitemap may hold.', {
        hint: 'Add -o sitemap.xml: that becomes the index, with its parts beside it.',
      });
    }
    await writeOutput(isFile(file) ? join(dirname(file), part.name) : file, part.chunks);
  }
}

async function exportMarkdown(view: RunView, { file: folder, format }: OutputChoice): Promise<void> {
  chooseFormat({ format }, ['markdown']);
  if (!isFile(folder) || kindOf(folder) === 'file') {
    const problem = isFile(folder) ? `${folder} is not a folder.` : '`export markdown` writes a file for each page.';
    throw new UsageError('bad-usage', problem, {
      hint: 'Name a folder with -o. `export pages` writes the same text as records.',
    });
  }
  for await (const { path, chunks } of textFiles(view)) await writeOutput(join(folder, path), chunks);
}

async function exportRecords(view: RunView, output: OutputChoice, what: keyof typeof EXPORTS): Promise<void> {
  const format = chooseFormat(output, ['jsonl', 'json', 'csv', 'text']);
  await writeOutput(output.file, EXPORTS[what](view, format));
}

export function define(command: Command): void {
  const read = addReading(command, outputFlags('jsonl (the default), json, csv or text; a sitemap is xml'));
  command
    .description(
      "Export a run's URLs, pages, links or items as JSON Lines, JSON or CSV, or make a sitemap or Markdown files from it.",
    )
    .addArgument(anyCase(new Argument('<what>', 'what to export'), [...Object.keys(EXPORTS), 'sitemap', 'markdown']))
    .option(...RUN_OPTION)
    .option('--base <url>', "the URL of the folder that a split sitemap will be served from (default: the site's root)")
    .option(...QUIET_OPTION)
    .addHelpText(
      'after',
      examples([
        'export resources -o site.csv',
        'export pages -o titles.csv',
        'export links --run 2',
        'export items -o products.csv',
        'export emails --format text',
        'export sitemap -o public/sitemap.xml',
        'export markdown -o text/',
      ]),
    )
    .action((what: Exportable, { run, base, quiet }: { run?: RunName; base?: string; quiet?: boolean }) =>
      read(
        async (store, output) => {
          if (base !== undefined && what !== 'sitemap') {
            throw new UsageError('bad-usage', '--base is for `export sitemap`.', { hint: 'Leave it out.' });
          }
          const view = await store.view(idOf(run));
          if (what === 'sitemap') await writeSitemap(view, output, base);
          else if (what === 'markdown') await exportMarkdown(view, output);
          else await exportRecords(view, output, what);
          if (isFile(output.file) && !quiet)
            log(`Wrote the ${NOUNS[what] ?? what} of run ${view.id} to ${output.file}.`);
        },
        { toFolder: what === 'markdown' },
      ),
    );
}

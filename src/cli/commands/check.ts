import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { applyProfiles } from '../../config/profiles.js';
import type { Config } from '../../config/schema.js';
import { pathNamed, placePaths, withFolders } from '../../jobs/check/disk/arguments.js';
import { readBaseline } from '../../jobs/check/output.js';
import { UsageError } from '../../model/errors.js';
import { addCrawling, startRun, USER_FILES } from '../crawling.js';
import { asAll, asList, asTrue, type FlagGroups, flag, outputFlags } from '../flags.js';
import { examples } from '../help.js';
import { checkWritable } from '../output.js';

// biome-ignore format: a table
const FLAGS: FlagGroups = {
  Check: [
    flag('--ignore <pattern>', 'check.ignore', 'do not report URLs that match this glob or re:REGEX; repeatable', asAll),
    flag('--accept <statuses>', 'check.accept', 'HTTP status codes to accept as working, such as 403,5xx', asList),
    flag('--no-fragments', 'check.fragments', 'do not check anchors (#fragments)', () => false),
    flag('--markdown', 'check.markdown', "check a folder's Markdown files, even if it also has HTML", asTrue),
    flag('--fail-on <kinds>', 'check.failOn', 'the kinds of problem that give exit code 1 (default: broken,missing-fragment,malformed)', (typed) => asList(typed).map((kind) => kind.toLowerCase())),
    flag('--warnings', 'check.warnings', 'include warnings in the machine-readable formats too', asTrue),
    flag('--recheck-after <duration>', 'check.recheckAfter', 'cache results: skip external links that worked within this time, such as 7d'),
    flag('--baseline <file>', 'check.baseline', 'a file of known problems, which are hidden and do not fail the check'),
    flag('--update-baseline', 'check.updateBaseline', 'write the problems that are found to the --baseline file', asTrue),
  ],
  Output: outputFlags('text, jsonl, json, csv, markdown, junit, github or sarif'),
};

/** Fails before the crawl if the baseline would fail after it. */
async function tryBaseline({ baseline, updateBaseline }: NonNullable<Config['check']>, db: string): Promise<void> {
  if (baseline === '-' || (updateBaseline && !baseline)) {
    throw new UsageError('bad-usage', 'The baseline needs a file.', { hint: 'Name one with --baseline.' });
  }
  if (!baseline) return;
  if (updateBaseline) return checkWritable(baseline, db);
  if (!existsSync(baseline)) {
    throw new UsageError('bad-baseline', `There is no baseline ${baseline}.`, {
      hint: 'Check the path, or add --update-baseline to write it.',
    });
  }
  await readBaseline(baseline, USER_FILES);
}

export function define(command: Command): void {
  command.option('--base <url>', 'the URL where the folder is published, such as https://example.com/docs/ or /docs/');
  const readConfig = addCrawling(command, FLAGS);
  command
    .description(
      'Find broken links and missing anchors in a website, a folder or Markdown files. The exit code is 1 if there are any.',
    )
    .argument('[url-or-path...]', 'a website, a folder of built HTML or of Markdown, or single HTML or Markdown files')
    .addHelpText(
      'after',
      examples([
        'check example.com',
        'check README.md docs --recheck-after 7d --format github',
        'check dist --base https://example.com/ --no-external',
        "check localhost:3000 --ignore '*linkedin.com/*' --accept 403 -o links.xml",
        'check dist --baseline known-links.json --update-baseline',
      ]),
    )
    .action(async (targets: string[], { base }: { base?: string }) => {
      const paths = targets.map(pathNamed);
      const urls = targets.filter((_, index) => paths[index] === undefined);
      const config = await readConfig(urls);
      const settings = applyProfiles(config).check ?? {};
      await tryBaseline(settings, config.db);
      const named = await placePaths(
        paths.filter((path) => path !== undefined),
        settings.markdown ?? false,
        base,
      );
      // What the command line names replaces what the configuration file does.
      if (named.length > 0 && urls.length === 0 && !command.opts().input) config.start = [];
      const folders = targets.length > 0 ? named : (settings.folders ?? []);
      await startRun({ ...(await withFolders(config, folders)), db: config.db }, command.opts());
    });
}

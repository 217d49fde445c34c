import { Readable } from 'node:stream';
import { type Command, InvalidArgumentError } from 'commander';
import type { Plan } from '../../config/resolve.js';
import { parseLastmod } from '../../discover/sitemap/lastmod.js';
import { readSitemap, type SitemapEntry } from '../../discover/sitemap/read.js';
import type { UrlFetcher } from '../../engine/url-fetcher.js';
import { DraglineError, UsageError } from '../../model/errors.js';
import { compilePattern } from '../../model/pattern.js';
import { encodeRecords, type Layout, RECORD_FORMATS } from '../../util/records.js';
import { plural, printable } from '../../util/text.js';
import { parseDuration } from '../../util/units.js';
import { EXIT } from '../exit.js';
import { asAll, flag, OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { readInput } from '../input.js';
import { chooseFormat, writeOutput } from '../output.js';
import { log, printError, warn } from '../terminal.js';
import { type SitemapSource, sitemapsAt, walkSitemaps, webSitemap } from '../tools/sitemaps.js';
import { addUrlFlags, isFileArgument, startOf, withFetcher } from '../tools/url-command.js';

const MAX_PROBLEMS_SHOWN = 100;

interface Options {
  base?: string;
  since?: number;
  expand?: boolean;
}

interface Entry extends Pick<SitemapEntry, 'loc' | 'kind'> {
  lastmod: string | null;
  changefreq: string | null;
  priority: number | null;
}

const LAYOUT: Layout<Entry> = {
  columns: ['loc', 'lastmod', 'changefreq', 'priority', 'kind'],
  text: ({ loc }) => printable(loc),
};

const FILTER_FLAGS = [
  flag('--include <pattern>', 'include', 'list only URLs that match this glob or re:REGEX; repeatable', asAll),
  flag('--exclude <pattern>', 'exclude', 'leave out URLs that match this glob or re:REGEX; repeatable', asAll),
];

function parseSince(text: string): number {
  const age = /[a-z]$/i.test(text) ? parseDuration(text) : undefined;
  const time = age === undefined ? parseLastmod(text) : Date.now() - age;
  if (time !== undefined) return time;
  throw new InvalidArgumentError('Give a date such as 2024-12-31, or an age such as 7d.');
}

function filterOf({ settings }: Plan, since: number | undefined): (entry: SitemapEntry) => boolean {
  const [included, excluded] = [settings.include.map(compilePattern), settings.exclude.map(compilePattern)];
  return ({ loc, lastmod = '' }) => {
    if (since !== undefined && (parseLastmod(lastmod) ?? -Infinity) < since) return false;
    if (included.length + excluded.length === 0) return true;
    const url = new URL(loc);
    return (included.length === 0 || included.some((test) => test(url))) && !excluded.some((test) => test(url));
  };
}

async function fileSitemap(file: string, { starts, settings }: Plan): Promise<SitemapSource> {
  const maxBytes = settings.limits.sitemapSize;
  const chunks = Readable.from([await readInput(file, maxBytes)]);
  return { name: file, batches: readSitemap(chunks, { url: starts[0], maxBytes }) };
}

/** Lists what can be read, and tells of the rest. It fails if nothing can. */
async function* listEntries(
  fetcher: UrlFetcher,
  file: string | undefined,
  { since, expand = file === undefined }: Options,
): AsyncIterable<Entry[]> {
  const { plan } = fetcher;
  const isWanted = filterOf(plan, since);
  const open = (url: string): SitemapSource => webSitemap(fetcher, url);
  const roots = file ? [await fileSitemap(file, plan)] : (await sitemapsAt(fetcher, startOf(plan))).map(open);
  const failures: DraglineError[] = [];
  let [read, problems] = [0, 0];
  for await (const entries of walkSitemaps(roots, {
    open: expand ? open : undefined,
    onProblem: (message) => ++problems <= MAX_PROBLEMS_SHOWN && warn(fetcher.scrub(message)),
    onFailure(name, { code, message, hint }) {
      const text = fetcher.scrub(`${name}: ${message}`);
      if (code === 'external-host') warn(`${text} ${hint}`);
      else failures.push(new (name === file ? UsageError : DraglineError)(code, text, { hint }));
    },
  })) {
    read += entries.length;
    if (read === 0) continue;
    yield entries.filter(isWanted).map(({ loc, lastmod = null, changefreq = null, priority = null, kind }) => {
      return { loc: fetcher.show(loc), lastmod, changefreq, priority, kind };
    });
  }
  if (problems > MAX_PROBLEMS_SHOWN) log(`And ${plural(problems - MAX_PROBLEMS_SHOWN, 'more problem')}.`);
  const fatal = read === 0 ? failures.pop() : undefined;
  for (const failure of failures) {
    printError(failure.message, failure.hint);
    process.exitCode = failure instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
  if (fatal) throw fatal;
}

export function define(command: Command): void {
  const setUp = addUrlFlags(command, { Filters: FILTER_FLAGS, Output: OUTPUT_FLAGS });
  command
    .description('List the URLs in a sitemap or a sitemap index. Invalid entries are reported on standard error.')
    .argument('<url-or-file>', "a sitemap's URL or file, or a site's root for all of its sitemaps; - is standard input")
    .option('--since <date>', 'list only entries modified since this date, or within an age such as 7d', parseSince)
    .option('--base <url>', 'the URL at which a file is served')
    .option('--expand', 'fetch the sitemaps that a sitemap index lists (the default for a URL)')
    .option('--no-expand', 'list those sitemaps without fetching them (the default for a file)')
    .addHelpText(
      'after',
      examples([
        'sitemap example.com',
        "sitemap example.com/sitemap.xml --include '/blog/*' --since 2024-01-01 -o posts.csv",
        'sitemap sitemap.xml.gz --base https://example.com/',
      ]),
    )
    .action(async (argument: string, options: Options) => {
      const file = isFileArgument(argument, options.base) ? argument : undefined;
      const { plan, output } = await setUp(file === undefined ? argument : options.base);
      const format = chooseFormat(output, RECORD_FORMATS);
      await withFetcher(plan, (fetcher) =>
        writeOutput(output.file, encodeRecords(listEntries(fetcher, file, options), format, LAYOUT)),
      );
    });
}

import type { Command } from 'commander';
import type { UrlFetcher } from '../../engine/url-fetcher.js';
import type { RobotsOutcome } from '../../model/site.js';
import { decodeRobots } from '../../rules/robots.js';
import { robotsPolicy } from '../../rules/robots-rule.js';
import { encodeRecords, type Layout, RECORD_FORMATS } from '../../util/records.js';
import { printable } from '../../util/text.js';
import { OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { readInput } from '../input.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addUrlFlags, withFetcher } from '../tools/url-command.js';

const MAX_FILE_BYTES = 100_000_000;
/** Stands in for the site of a bare path that is tested against a file. */
const ANY_SITE = 'http://site.invalid';

interface Answer {
  url: string;
  allowed: boolean;
  /** The deciding line, and its number. */
  rule: string | null;
  line: number | null;
  reason: string;
}

const LAYOUT: Layout<Answer> = {
  columns: ['url', 'allowed', 'rule', 'line', 'reason'],
  text: ({ url, allowed, reason }) => printable(`${allowed ? 'allowed  ' : 'forbidden'} ${url} (${reason})`),
};

type Judge = (url: URL) => Answer;

function judgeOf(outcome: RobotsOutcome, userAgent: string): Judge {
  const policy = robotsPolicy(outcome, { robots: 'obey', userAgent });
  return (url) => {
    const { verdict, reason } = policy.judge(url);
    const { text = null, line = null } = policy.ruleFor(url) ?? {};
    return { url: url.href.replace(ANY_SITE, ''), allowed: verdict === 'accept', rule: text, line, reason };
  };
}

/** Judges the plan's start URLs, by each site's robots.txt or by the one that is given. */
async function judgeStarts(fetcher: UrlFetcher, given: RobotsOutcome | undefined): Promise<Answer[]> {
  const { starts, sites } = fetcher.plan;
  const judges = new Map<string, Judge>();
  const answers: Answer[] = [];
  for (const url of starts) {
    const { userAgent } = sites.for(url);
    const key = given ? userAgent : url.origin;
    const judge = judges.get(key) ?? judgeOf(given ?? (await fetcher.robots(url)), userAgent);
    judges.set(key, judge);
    answers.push(judge(url));
  }
  return answers;
}

async function readRobots(file: string): Promise<RobotsOutcome> {
  const text = decodeRobots(await readInput(file, MAX_FILE_BYTES));
  return { state: 'found', status: null, error: null, text, fetchedAt: 0 };
}

export function define(command: Command): void {
  const setUp = addUrlFlags(command, { Output: OUTPUT_FLAGS });
  command
    .description('Test whether robots.txt allows each URL, and show the line that decides it.')
    .argument('<url...>', 'the URLs to test; with --file, a path is enough')
    .option('--file <file>', "test against this robots.txt instead of the site's; - is standard input")
    .addHelpText(
      'after',
      examples(['robots example.com/private/', 'robots /a /b --file robots.txt --user-agent Googlebot']),
    )
    .action(async (urls: string[], { file }: { file?: string }) => {
      const { plan, output } = await setUp(urls.map((url) => (file && url.startsWith('/') ? ANY_SITE + url : url)));
      const format = chooseFormat(output, RECORD_FORMATS);
      const given = file === undefined ? undefined : await readRobots(file);
      const answers = await withFetcher(plan, (fetcher) => judgeStarts(fetcher, given));
      await writeOutput(output.file, encodeRecords([answers], format, LAYOUT));
    });
}

import type { Command } from 'commander';
import { planRun } from '../../config/resolve.js';
import { Visitor } from '../../engine/visitor.js';
import type { RobotsOutcome } from '../../model/site.js';
import { printable } from '../../model/text.js';
import { encodeRecords, type Layout, RECORD_FORMATS } from '../../report/records.js';
import { decodeRobots, parseRobots } from '../../rules/robots.js';
import { robotsPolicy } from '../../rules/robots-rule.js';
import { NETWORK_FLAGS, NO_EXTERNAL_FLAG, OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { readInput } from '../input.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addSettings, configOfLayers } from '../settings.js';
import { log, warn } from '../terminal.js';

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

function judge(url: URL, outcome: RobotsOutcome, userAgent: string): Answer {
  const { verdict, reason } = robotsPolicy(outcome, { robots: 'obey', userAgent }).judge(url);
  const { text = null, line = null } = parseRobots(outcome.text ?? '', userAgent).match(url) ?? {};
  return { url: url.href.replace(ANY_SITE, ''), allowed: verdict === 'accept', rule: text, line, reason };
}

export function define(command: Command): void {
  const readLayers = addSettings(command, { Network: [...NETWORK_FLAGS, NO_EXTERNAL_FLAG], Output: OUTPUT_FLAGS });
  command
    .description('Say whether robots.txt allows each URL, and by which line.')
    .argument('<url...>', 'the URLs; with --file, paths will do')
    .option('--file <file>', "read this robots.txt in place of the site's; - is standard input")
    .addHelpText(
      'after',
      examples(['robots example.com/private/', 'robots /a /b --file robots.txt --user-agent Googlebot']),
    )
    .action(async (urls: string[], { file }: { file?: string }) => {
      const layers = await readLayers();
      const output = layers.flags.output ?? {};
      const format = chooseFormat(output, RECORD_FORMATS);
      const plan = planRun({
        ...configOfLayers(layers),
        start: urls.map((url) => (file && url.startsWith('/') ? ANY_SITE + url : url)),
      });
      const text = file === undefined ? undefined : decodeRobots(await readInput(file, MAX_FILE_BYTES));
      const given =
        text === undefined ? undefined : ({ state: 'found', status: null, error: null, text, fetchedAt: 0 } as const);
      const visitor = await Visitor.open(plan, { warn, prompt: log });
      const byOrigin = new Map<string, RobotsOutcome>();
      const answers: Answer[] = [];
      try {
        for (const url of plan.starts) {
          const outcome = given ?? byOrigin.get(url.origin) ?? (await visitor.robots(url));
          byOrigin.set(url.origin, outcome);
          answers.push(judge(url, outcome, plan.sites.for(url).userAgent));
        }
      } finally {
        await visitor.close();
      }
      await writeOutput(output.file, encodeRecords([answers], format, LAYOUT));
    });
}

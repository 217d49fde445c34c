import { isUtf8 } from 'node:buffer';
import type { Command } from 'commander';
import type { Hop, UrlFetcher } from '../../engine/url-fetcher.js';
import { encodeRecords, type Layout, RECORD_FORMATS } from '../../util/records.js';
import { printable } from '../../util/text.js';
import { OUTPUT_FLAGS } from '../flags.js';
import { examples } from '../help.js';
import { chooseFormat, writeOutput } from '../output.js';
import { addUrlFlags, startOf, withFetcher } from '../tools/url-command.js';

interface Head {
  url: string;
  status: number;
  statusText: string;
  /** Set-Cookie is a list, since its values cannot be joined. */
  headers: Record<string, string | string[]>;
}

const LAYOUT: Layout<Head> = {
  columns: ['url', 'status', 'statusText', 'headers'],
  text({ url, status, statusText, headers }) {
    const fields = Object.entries(headers).flatMap(([name, value]) => [value].flat().map((one) => `${name}: ${one}`));
    return [[status, statusText, url].filter(Boolean).join(' '), ...fields, ''].map(printable).join('\n');
  },
};

function headOf({ url, response }: Hop, fetcher: UrlFetcher): Head {
  function shown(value = ''): string {
    const bytes = Buffer.from(value, 'latin1');
    return fetcher.scrub(isUtf8(bytes) ? bytes.toString() : value);
  }
  const { status, statusText, setCookies } = response;
  const headers: Head['headers'] = Object.fromEntries(
    Object.entries(response.headers).map(([name, value]) => [name, shown(value)]),
  );
  if (setCookies.length > 0) headers['set-cookie'] = setCookies.map(shown);
  return { url: fetcher.show(url), status, statusText: shown(statusText), headers };
}

export function define(command: Command): void {
  const setUp = addUrlFlags(command, { Output: OUTPUT_FLAGS });
  command
    .description('Send a GET request, and print the status and headers of the response and of each redirect.')
    .argument('<url>', 'the URL')
    .addHelpText('after', examples(['headers example.com', 'headers localhost:3000/api --format json']))
    .action(async (url: string) => {
      const { plan, output } = await setUp(url);
      const format = chooseFormat(output, RECORD_FORMATS);
      const heads = await withFetcher(plan, async (fetcher) => {
        const answer = await fetcher.get(startOf(plan));
        await answer.response.body.discard();
        return [...answer.redirects, answer].map((hop) => headOf(hop, fetcher));
      });
      await writeOutput(output.file, encodeRecords([heads], format, LAYOUT));
    });
}

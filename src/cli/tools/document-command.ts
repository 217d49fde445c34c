// Reads one document, from the web or from a file, for `links` and `emails`.
import { extname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Command } from 'commander';
import type { Plan } from '../../config/resolve.js';
import type { Config } from '../../config/schema.js';
import { createDiscoverer, type Discoverer } from '../../discover/discoverer.js';
import { declaredMediaType, SNIFF_LENGTH, sniffMediaType } from '../../discover/media-type.js';
import type { Findings } from '../../discover/source.js';
import { requireSuccess, type UrlFetcher } from '../../engine/url-fetcher.js';
import { encodeRecords, type Layout, RECORD_FORMATS } from '../../util/records.js';
import { decodeTextFile } from '../../util/text-file.js';
import { flag, OUTPUT_FLAGS, SOURCE_FLAGS } from '../flags.js';
import { readInput } from '../input.js';
import { chooseFormat, writeOutput } from '../output.js';
import { warn } from '../terminal.js';
import { addUrlFlags, isFileArgument, startOf, withFetcher } from './url-command.js';

// biome-ignore format: a table
const FILE_TYPES = new Map(Object.entries({
  html: 'text/html', htm: 'text/html', xhtml: 'application/xhtml+xml', svg: 'image/svg+xml', css: 'text/css',
  js: 'text/javascript', mjs: 'text/javascript', json: 'application/json', txt: 'text/plain',
  xml: 'text/xml', rss: 'text/xml', atom: 'text/xml',
}));

const SIZE_FLAG = flag('--max-size <size>', 'limits.bodySize', 'the largest document to read (default: 16MB)');

export type PageFindings = Findings & { page: string };

async function findInFile(file: string, plan: Plan, discoverer: Discoverer): Promise<PageFindings> {
  const url = plan.starts[0] ?? pathToFileURL(file);
  let body = await readInput(file, plan.settings.limits.bodySize);
  // Browsers take nothing for UTF-16 without a byte-order mark, but editors save it so, and sniffing needs ASCII.
  if (body.subarray(0, 4).includes(0)) body = Buffer.from(`\ufeff${await decodeTextFile(body)}`);
  const sniffed = sniffMediaType(body);
  const isFragment = sniffed === 'text/plain' && /<[a-z]+\s[^<>]*=/i.test(body.toString('latin1', 0, SNIFF_LENGTH));
  const mediaType = FILE_TYPES.get(extname(file).slice(1).toLowerCase()) ?? (isFragment ? 'text/html' : sniffed);
  return { ...(await discoverer.discover({ url, headers: {}, mediaType, body })), page: url.href };
}

function findOnWeb(fetcher: UrlFetcher, discoverer: Discoverer): Promise<PageFindings> {
  return fetcher.read(startOf(fetcher.plan), async (answer) => {
    requireSuccess(answer);
    const { url, response } = answer;
    const { headers } = response;
    const mediaType = declaredMediaType(headers) ?? sniffMediaType(await response.body.peek(SNIFF_LENGTH));
    const { bodySize } = fetcher.plan.sites.for(url).limits;
    const body = discoverer.readsBody(mediaType) ? await response.body.bytes(bodySize) : undefined;
    const { links, emails, malformed, error } = await discoverer.discover({ url, headers, mediaType, body });
    return {
      page: fetcher.show(url),
      links: links.map((link) => ({
        ...link,
        url: fetcher.show(link.url),
        body: link.body && fetcher.scrub(link.body),
      })),
      emails: emails.map((address) => fetcher.scrub(address)),
      malformed: malformed.map((link) => ({ ...link, href: fetcher.scrub(link.href) })),
      error: error && { code: error.code, message: fetcher.scrub(error.message) },
    };
  });
}

/** Makes a command print records of what one document holds. */
export function defineDocumentCommand<Row>(
  command: Command,
  layout: Layout<Row>,
  rowsOf: (findings: PageFindings) => Row[],
  defaults?: Config,
): void {
  const setUp = addUrlFlags(command, { Sources: [...SOURCE_FLAGS, SIZE_FLAG], Output: OUTPUT_FLAGS });
  command
    .argument('<url-or-file>', 'a URL or a local file; - is standard input')
    .option('--base <url>', "the URL that a file's links are relative to")
    .action(async (argument: string, { base }: { base?: string }) => {
      const isFile = isFileArgument(argument, base);
      const { plan, output } = await setUp(isFile ? base : argument, defaults);
      const format = chooseFormat(output, RECORD_FORMATS);
      const { sources, forms, limits } = plan.settings;
      const discoverer = createDiscoverer({ sources, forms, positions: false, maxLinks: limits.linksPerPage });
      const findings = await (isFile
        ? findInFile(argument, plan, discoverer)
        : withFetcher(plan, (fetcher) => findOnWeb(fetcher, discoverer)));
      if (findings.error) warn(`${findings.error.code}: ${findings.error.message}`);
      await writeOutput(output.file, encodeRecords([rowsOf(findings)], format, layout));
    });
}

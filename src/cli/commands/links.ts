import type { Command } from 'commander';
import type { Link } from '../../model/link.js';
import type { Layout } from '../../util/records.js';
import { printable } from '../../util/text.js';
import { examples } from '../help.js';
import { warn } from '../terminal.js';
import { defineDocumentCommand, type PageFindings } from '../tools/document-command.js';

type LinkRecord = Required<Pick<Link, 'url' | 'source' | 'method' | 'kind' | 'guess' | 'nofollow'>> & {
  body: string | null;
  bodyType: string | null;
};

const LAYOUT: Layout<LinkRecord> = {
  columns: ['url', 'source', 'method', 'body', 'bodyType', 'kind', 'guess', 'nofollow'],
  text: ({ url, method, body }) => printable(method === 'GET' ? url : `${method} ${url} ${body ?? ''}`.trimEnd()),
};

/** Each request once, as the first source to find it has it. */
function recordsOf({ links, malformed }: PageFindings): LinkRecord[] {
  for (const { href } of malformed) warn(`"${href}" is not a URL.`);
  const records = new Map<string, LinkRecord>();
  for (const link of links) {
    const { url, source, method = 'GET', body = null, bodyType = null, kind, guess = false, nofollow = false } = link;
    const key = `${method} ${url} ${body}`;
    if (!records.has(key)) records.set(key, { url, source, method, body, bodyType, kind, guess, nofollow });
  }
  return [...records.values()];
}

export function define(command: Command): void {
  defineDocumentCommand(command, LAYOUT, recordsOf);
  command
    .description(
      'Extract the links from a page, stylesheet, feed or text file, without following them or submitting forms.',
    )
    .addHelpText(
      'after',
      examples([
        'links example.com',
        'links page.html --base https://example.com/ --sources all',
        'links example.com/search --forms all --format jsonl',
      ]),
    );
}

// Flags that set settings. Each can also be given as a variable: --max-pages is DRAGLINE_MAX_PAGES.
import { UsageError } from '../model/errors.js';

export interface Flag {
  /** As help shows it, such as `--depth <n>`. */
  usage: string;
  about: string;
  /** The dotted paths of the settings that it sets. */
  sets: string[];
  /** Turns all that was typed for it, in order, into the setting's value. */
  read(typed: string[]): unknown;
}

export type FlagGroups = Record<string, Flag[]>;

const last = (typed: string[]): string => typed.at(-1) ?? '';
export const asAll = (typed: string[]): string[] => typed;

/** What is not a number stays text, for the schema to refuse. */
export const asNumber = (typed: string[]): unknown =>
  /^-?(\d+\.?\d*|\.\d+)$/.test(last(typed)) ? Number(last(typed)) : last(typed);
export const asList = (typed: string[]): string[] =>
  typed
    .flatMap((text) => text.split(','))
    .map((name) => name.trim())
    .filter(Boolean);
export const asChoice = (typed: string[]): string => last(typed).toLowerCase();
export const asTrue = (): boolean => true;

function asPairs(separator: string, name: string, example: string): Flag['read'] {
  return (typed) =>
    Object.fromEntries(
      typed.map((text) => {
        const at = text.indexOf(separator);
        if (at > 0) return [text.slice(0, at).trim().toLowerCase(), text.slice(at + 1).trim()];
        // The value is not quoted: it may be a secret.
        throw new UsageError('bad-usage', `A value of ${name} has no name and "${separator}" at its start.`, {
          hint: `Write it like ${name} ${example}.`,
        });
      }),
    );
}

export const flag = (usage: string, sets: string, about: string, read: Flag['read'] = last): Flag => ({
  usage,
  about,
  sets: sets.split(' '),
  read,
});

export const DB_FLAG = flag(
  '--db <file-or-url>',
  'db',
  'the database: an SQLite file or a postgres:// URL (default: .dragline/crawl.db)',
);
export const QUEUE_FLAG = flag(
  '--queue <url>',
  'queue',
  "a Redis URL for the cluster's job queue (default: keep the queue in the database)",
);
export const PROFILE_FLAG = flag(
  '--profile <name>',
  'profile',
  'a named set of settings: discover (look for URLs everywhere), or one from your configuration file',
  asList,
);
export const NO_EXTERNAL_FLAG = flag(
  '--no-external',
  'external',
  'skip external links: send no request to a host outside the scope',
  () => false,
);

export const formatFlag = (formats = 'text, jsonl, json or csv'): Flag =>
  flag('--format <name>', 'output.format', `the output format: ${formats}`);

export const outputFlags = (formats?: string): Flag[] => [
  formatFlag(formats),
  flag('-o, --output <file>', 'output.file', 'write to this file; its extension picks the format'),
];

export const OUTPUT_FLAGS = outputFlags();

// biome-ignore format: a table
export const SOURCE_FLAGS = [
  flag('--sources <list>', 'sources', 'where to look for links: default, all, or a list such as default,comment', asList),
  flag('--forms <which>', 'forms.send', 'which forms to submit: off (the default), get, or all, which includes POST', asChoice),
];

// biome-ignore format: a table
export const NETWORK_FLAGS = [
  flag('-H, --header <line>', 'headers', 'send the header "Name: value" to the sites of the start URLs; repeatable', asPairs(':', '--header', '"Name: value"')),
  flag('--user-agent <text>', 'userAgent', 'the user agent to send, which also picks the rules in robots.txt'),
  flag('--cookies <file>', 'cookieFile.load', "load cookies from a cookies.txt, a browser's JSON export or a Playwright storage state"),
  flag('--save-cookies <file>', 'cookieFile.save', 'save the cookies to this file at the end'),
  flag('--proxy <url>', 'proxy', 'use an http, https or socks5 proxy; repeat it to rotate proxies', (typed) => (typed.length > 1 ? typed : last(typed))),
  flag('--ca <file>', 'tls.ca', 'also trust the CA certificate in this file; repeatable', asAll),
  flag('--insecure', 'tls.insecure', 'skip TLS certificate verification, as for a self-signed certificate', asTrue),
  flag('--timeout <duration>', 'timeouts.total timeouts.connect timeouts.header timeouts.idle', 'the timeout for one request, such as 30s'),
  flag('--retries <n>', 'retry.times', 'how many times to retry a failed request (default: 3)', asNumber),
  flag('--resolve <host=address>', 'resolve', 'connect to this IP address for a host, without DNS; * matches any host; repeatable', asPairs('=', '--resolve', 'example.com=192.0.2.1')),
  flag('--allow-private', 'allowPrivate', 'allow requests to localhost and private IP addresses when starting from a public site', asTrue),
];

// biome-ignore format: a table
export const CRAWL_FLAGS: FlagGroups = {
  Scope: [
    flag('--scope <kind>', 'scope', 'how far to crawl: url (the start URLs only), subtree (their folders), site (their hosts), domain (subdomains too), any, or auto (subtree, or the folder above if the start URL is a page in it)', asChoice),
    flag('--context <name>', 'context', 'crawl a named scope from `contexts` in the configuration file, or all of them', asList),
    flag('--from-run <id>', 'fromRun', 'also start from the URLs in scope that an earlier run found: its number, or latest', (typed) => asNumber([asChoice(typed)])),
    flag('--include <pattern>', 'include', 'crawl only URLs that match this glob or re:REGEX; repeatable', asAll),
    flag('--exclude <pattern>', 'exclude', 'skip URLs that match this glob or re:REGEX; repeatable', asAll),
    NO_EXTERNAL_FLAG,
    flag('--respect-nofollow', 'respectNofollow', 'skip links marked nofollow', asTrue),
    flag('--follow-actions', 'followActions', 'also follow links that may change the site, such as delete links', asTrue),
    ...SOURCE_FLAGS,
  ],
  Limits: [
    flag('--depth <n>', 'limits.depth', 'the maximum depth, in links from a start URL', asNumber),
    flag('--max-pages <n>', 'limits.pages', 'stop after requesting this many URLs', asNumber),
    flag('--max-pages-per-host <n>', 'limits.pagesPerHost', 'request at most this many URLs from each host', asNumber),
    flag('--max-duration <duration>', 'limits.duration', 'stop after this time, such as 2h'),
    flag('--max-size <size>', 'limits.bodySize', 'the largest response to parse (default: 16MB)'),
  ],
  'Rate limits and robots.txt': [
    flag('--rate <n>', 'throttle.rate', 'the rate limit per host, in requests per second; 0 is unlimited (default: 8, unlimited on localhost)', asNumber),
    flag('--global-rate <n>', 'globalRate', 'the rate limit for all hosts together, in requests per second', asNumber),
    flag('--concurrency <n>', 'concurrency', 'concurrent requests for all hosts together (default: 256)', asNumber),
    flag('--host-concurrency <n>', 'throttle.concurrency', 'concurrent requests per host (default: 4, and 16 on localhost)', asNumber),
    flag('--robots <mode>', 'robots', 'robots.txt: obey (the default), ignore (read only its sitemaps) or skip (do not fetch it)', asChoice),
  ],
  Network: NETWORK_FLAGS,
  JavaScript: [
    flag('--render [when]', 'render', 'run JavaScript in headless Chromium, as a single-page app needs: always (the flag alone), auto (only pages that seem to need it) or never', asChoice),
    flag('--explore', 'explore', 'render every page, and click or hover over its buttons and menus to find more links', asTrue),
  ],
  Run: [
    DB_FLAG,
    PROFILE_FLAG,
    flag('--text', 'text', "store each page's main text as Markdown, for `export markdown` and `diff`", asTrue),
    flag('--incremental', 'incremental', 'download only what has changed since the last run', asTrue),
    flag('--cache <folder>', 'cache.folder', 'cache responses in this folder, and reuse them instead of asking the site'),
  ],
  Cluster: [
    flag('--cluster', 'cluster', 'distribute the run over `dragline worker` processes; needs --db postgres://…', asTrue),
    flag('--no-cluster', 'cluster', 'resume a distributed run in this process', () => false),
    flag('--detach', 'detach', 'with --cluster, exit once the run has started; `dragline resume` attaches again', asTrue),
    flag('--lanes <n>', 'lanes', 'how many workers may crawl one host at once; they share its rate limit', asNumber),
    QUEUE_FLAG,
  ],
};

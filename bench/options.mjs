// The benchmark's command line.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';

const USUAL = 'crawl http2 unique-links real-pages check mirror scrape text render start hosts cluster scale api'.split(
  ' ',
);
/** These run only when they are named. */
const LONG = ['large-runs', 'five-million'];

const USAGE = `usage: npm run bench -- [CASE...] [OPTION...]
  CASE              ${[...USUAL, ...LONG].join(', ')}
  --runs N          how many turns (default: 5)
  --node PATH       run Dragline under this Node
  --against DIR     also run the build in DIR/dist, in each case that has turns of contenders
  --no-slow-rivals  leave out linkinator, spider-rs, Crawlee and Readability`;

function refuse(reason) {
  console.error(`${reason}\n${USAGE}`);
  process.exit(2);
}

function parse() {
  const text = { type: 'string' };
  const options = { runs: { ...text, default: '5' }, node: text, against: text, 'no-slow-rivals': { type: 'boolean' } };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

const existing = (...parts) =>
  existsSync(resolve(...parts)) ? resolve(...parts) : refuse(`${resolve(...parts)} is missing.`);

const { values, positionals } = parse();

export const cases = positionals.length > 0 ? positionals : USUAL;
export const runs = Number(values.runs);
export const node = existing(values.node ?? process.execPath);
export const otherBuild = values.against && existing(values.against, 'dist/cli/main.js');
export const withSlowRivals = !values['no-slow-rivals'];

for (const name of cases) if (![...USUAL, ...LONG].includes(name)) refuse(`There is no case ${name}.`);
if (!(runs >= 1)) refuse('--runs takes a number from 1 up.');

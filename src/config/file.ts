import { existsSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import type { Document } from 'yaml';
import { messageOf, UsageError } from '../model/errors.js';
import { reasonOf } from '../util/file-errors.js';
import { readTextFile, type TextFile, UNKNOWN_ENCODING } from '../util/text-file.js';
import { isTree } from './merge.js';
import { anchorPaths } from './paths.js';
import type { Config } from './schema.js';
import { dotted, validateConfig } from './validate.js';

const DEFAULT_NAMES = ['dragline.yaml', 'dragline.yml', 'dragline.json'];
const MAX_BYTES = 10_000_000;
/** Some of the parser's messages end in the text that it stumbled on, which may be a secret. */
const QUOTED_SOURCE = /(?<=\w): .*|(?<=escape sequence) .*/s;

/** The configuration file of the working folder, if it has one. */
export function findConfigFile(): string | undefined {
  return DEFAULT_NAMES.find((name) => existsSync(name));
}

async function readText(file: string): Promise<TextFile> {
  try {
    if ((await stat(file)).size > MAX_BYTES) throw new Error('it is larger than 10 MB');
    return await readTextFile(await readFile(file));
  } catch (cause) {
    throw new UsageError('bad-config', `Cannot read the configuration ${file}: ${reasonOf(cause)}.`, {
      hint: 'Check the path, or write a new one with `dragline config init`.',
      cause,
    });
  }
}

/** Text pasted from a web page has no-break spaces where it is indented, and after its colons. */
function tidy(text: string): string {
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/^[ \u00a0]*(?:[\w-]+:\u00a0)?/gm, (start) => start.replaceAll('\u00a0', ' '));
}

/** A key with nothing after it, such as a section whose lines are all commented out, says nothing. */
function withoutNulls(value: unknown): unknown {
  if (!isTree(value)) return value;
  const entries = Object.entries(value).filter(([, inner]) => inner !== null);
  return Object.fromEntries(entries.map(([key, inner]) => [key, withoutNulls(inner)]));
}

/** Reads and checks a YAML or JSON configuration. Its relative paths are taken from the file's own folder. */
export async function loadConfigFile(file: string): Promise<Config> {
  const [{ text, isDoubtful }, yaml] = await Promise.all([readText(file), import('yaml')]);
  const lineCounter = new yaml.LineCounter();
  const source = tidy(text);
  const document: Document = yaml.parseDocument(source, {
    lineCounter,
    merge: true,
    prettyErrors: false, // They quote the line, which may hold a secret.
  });
  const place = (offset: number): string => {
    const { line, col } = lineCounter.linePos(offset);
    return `${file}:${line}:${col}`;
  };
  const refuse = (offset: number, cause: unknown): UsageError =>
    new UsageError('bad-config', `${place(offset)}: ${messageOf(cause)}.`, {
      hint: /\.json$/i.test(file)
        ? 'Fix the syntax there. JSON has no comments; a YAML file can have them.'
        : 'Fix the syntax there. Indent with spaces, and put a value that starts with * or holds ${…} in quotes.',
    });

  /** Where the deepest part of `path` that the file has is written. */
  const offsetOf = (path: PropertyKey[]): number => {
    if (path.length === 0) return 0;
    const parent = document.getIn(path.slice(0, -1), true);
    const pair = yaml.isMap(parent) && parent.items.find(({ key }) => String(key) === String(path.at(-1)));
    const node = pair ? pair.key : document.getIn(path, true);
    return (yaml.isNode(node) ? node.range?.[0] : undefined) ?? offsetOf(path.slice(0, -1));
  };

  const [syntaxError] = document.errors;
  if (syntaxError) throw refuse(syntaxError.pos[0], syntaxError.message.replace(QUOTED_SOURCE, ''));
  yaml.visit(document, {
    Scalar(_, { range }) {
      if (!range || !isDoubtful(source.slice(range[0], range[1]))) return;
      throw new UsageError('bad-config', `${place(range[0])}: this value ${UNKNOWN_ENCODING}.`, {
        hint: 'Save the file as UTF-8.',
      });
    },
    Alias(_, alias) {
      if (!alias.resolve(document)) throw refuse(alias.range?.[0] ?? 0, 'This is read as an alias of no anchor');
    },
  });
  let config: Config;
  try {
    config = withoutNulls(document.toJS() ?? {}) as Config;
  } catch (cause) {
    throw refuse(0, cause);
  }
  validateConfig(config, (path) => `${place(offsetOf(path))}: ${dotted(path)}`);
  return anchorPaths(config, dirname(resolve(file)));
}

// Arguments and options that set no setting, and so are not checked by the schema.
import { existsSync } from 'node:fs';
import { type Argument, type Command, InvalidArgumentError, type Option } from 'commander';
import { UsageError } from '../model/errors.js';
import { suggest } from '../util/suggest.js';

export type RunName = number | 'latest';

export function parseRunId(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give the number of a run: `dragline runs` lists them.');
}

export const parseRunName = (text: string): RunName => (/^latest$/i.test(text) ? 'latest' : parseRunId(text));

/** A run as a store is asked for it. */
export const idOf = (run: RunName | undefined): number | undefined => (run === 'latest' ? undefined : run);

export function parsePort(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a port from 0 to 65535.');
}

/** Choices that are taken in any letter case, as those of settings are. */
export function anyCase<Target extends Option | Argument>(target: Target, choices: string[]): Target {
  target.choices(choices).argParser((text: string) => {
    if (choices.includes(text.toLowerCase())) return text.toLowerCase();
    throw new InvalidArgumentError(suggest(text, choices));
  });
  return target;
}

/**
 * Writes out `--render` alone as `--render=always`, since the parser would take the URL or path after it for its value.
 * Any other word stays its value, so that a mistyped one is refused and not crawled as a host.
 */
export function spellOutRender(args: string[]): string[] {
  const isValue = (word = ''): boolean =>
    /^(never|auto|always)$/i.test(word) || (/^(?!localhost$)[a-z]+$/i.test(word) && !existsSync(word));
  return args.map((arg, index) => (arg === '--render' && !isValue(args[index + 1]) ? '--render=always' : arg));
}

/** Left empty, as by a shell variable that is not set, these would lose the run, scatter files, or pass any check. */
const NEVER_EMPTY = ['--db', '--output', '--config', '--file', '--fail-on'];

export function refuseEmpty(command: Command): void {
  const flag = command.options.find(
    (option) => NEVER_EMPTY.includes(option.long ?? '') && command.getOptionValue(option.attributeName()) === '',
  );
  if (!flag && !command.args.includes('')) return;
  throw new UsageError('bad-usage', `${flag?.long ?? 'An argument'} is empty.`, {
    hint: 'If it comes from a shell variable, check that the variable is set.',
  });
}

/** The value of an argument that a flag can stand in for. */
export function eitherOf<Value>(
  argument: Value | undefined,
  flagged: Value | undefined,
  flag: string,
): Value | undefined {
  if (argument === undefined || flagged === undefined) return argument ?? flagged;
  throw new UsageError('bad-usage', `${flag} and the argument do the same thing, and both were given.`, {
    hint: 'Leave out one of them.',
  });
}

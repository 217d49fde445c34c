import { Command, CommanderError } from 'commander';
import { DraglineError, UsageError } from '../model/errors.js';
import { VERSION } from '../model/version.js';
import { withoutPassword } from '../store/location.js';
import { reasonOf } from '../util/file-errors.js';
import { refuseEmpty, spellOutRender } from './arguments.js';
import { COMMANDS } from './commands/index.js';
import { EXIT } from './exit.js';
import { examples } from './help.js';
import { ClosedOutput } from './output.js';
import { printError } from './terminal.js';

/** The program, with the flags and action of each command that `wanted` picks. The others are only listed. */
export async function buildProgram(wanted: (names: string[]) => boolean): Promise<Command> {
  const program = new Command('dragline')
    .description(
      'Crawl websites, find broken links, scrape data, save offline copies and detect changes. Every crawl is saved in a database.',
    )
    .version(VERSION)
    .exitOverride()
    .configureOutput({ outputError: () => undefined })
    .addHelpText(
      'after',
      examples(['crawl example.com', 'check example.com', 'export pages -o pages.csv', 'crawl --help']),
    );
  for (const { name, aliases = [], group, summary, load } of COMMANDS) {
    const command = program.command(name).aliases(aliases).summary(summary).description(summary).helpGroup(`${group}:`);
    if (wanted([name, ...aliases])) (await load()).define(command);
  }
  return program.commandsGroup('Set up:').helpCommand('help [command]', "Show a command's flags and examples");
}

/** The parser's complaint as any other error: a sentence, and a next step. */
function toUsageError({ message }: CommanderError): UsageError {
  // It quotes an argument that it refuses, which may be a database's URL.
  const text = message.slice('error: '.length).replace(/\w+:\/\/.+(?=')/, withoutPassword);
  const [complaint = '', advice] = text.split(/(?<=is invalid(?: for argument '\w+')?)\. |\n\((.*)\)$/).filter(Boolean);
  const sentence = complaint
    .replace(/\.$/, '')
    .replace(/^command-argument value (.*) is invalid for argument '(\w+)'$/s, '$1 is not valid for <$2>')
    .replace(/^option '(?:-\w, )?(--[\w-]+)[^']*' argument ('.*') is invalid$/s, '$2 is not valid for $1')
    .replace(/^option .* value ('.*') from env '(\w+)' is invalid$/s, '$1 is not valid for $2')
    .replace(/^option '(?:-\w, )?(--[\w-]+)[^']*' argument missing$/, '$1 needs a value')
    .replace(/^[a-z]/, (letter) => letter.toUpperCase());
  return new UsageError('bad-usage', `${sentence}.`, { hint: advice ?? 'Add --help for usage and examples.' });
}

function describeError(error: unknown): Pick<DraglineError, 'code' | 'message' | 'hint'> {
  if (error instanceof DraglineError) return error;
  const { syscall, path, stack } = Object(error);
  // A path can become unusable at any time after it was checked, and that is no bug.
  if (syscall && path)
    return {
      code: 'file-failed',
      message: `Cannot use ${path}: ${reasonOf(error)}.`,
      hint: 'Check the path and its permissions.',
    };
  return { code: 'internal', message: String(stack ?? error), hint: 'This is a bug in Dragline.' };
}

async function reportError(error: unknown, asJson: boolean): Promise<void> {
  const { code, message, hint } = describeError(error);
  if (asJson) (await import('../service/log.js')).createLog().error({ error: { code, message, hint } }, message);
  else printError(message, hint);
}

/** Runs one command line. An action sets `process.exitCode` where it is not 0. */
export async function runProgram(args: string[]): Promise<number> {
  // A closed pipe is met by whoever writes next, and needs no report.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => undefined);
  const name = (args[0] === 'help' ? args[1] : args[0]) ?? '';
  let logsJson = false;
  try {
    if (/^[^-].*[.:]/.test(name))
      throw new UsageError('bad-usage', 'A command has to come first.', { hint: 'Try `dragline crawl URL`.' });
    const program = await buildProgram((names) => names.includes(name));
    program.hook('preAction', (_, command) => {
      logsJson = command.opts().logFormat === 'json';
      refuseEmpty(command);
    });
    await program.parseAsync(spellOutRender(args), { from: 'user' });
    return Number(process.exitCode ?? EXIT.done);
  } catch (thrown) {
    // Help or the version has been printed.
    if (thrown instanceof CommanderError && !thrown.message.startsWith('error: '))
      return thrown.exitCode === 0 ? EXIT.done : EXIT.usage;
    const error = thrown instanceof CommanderError ? toUsageError(thrown) : thrown;
    if (error instanceof ClosedOutput) return EXIT.done;
    await reportError(error, logsJson);
    return error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
}

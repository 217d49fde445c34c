import { DraglineError, messageOf, UsageError } from '../model/errors.js';
import { RUN_VIEWS } from './tables.js';

export function noSuchRun(store: string, run: number | undefined): UsageError {
  return run === undefined
    ? new UsageError('no-such-run', `${store} holds no run.`, { hint: 'Start one with `dragline crawl URL`.' })
    : new UsageError('no-such-run', `${store} has no run ${run}.`, { hint: '`dragline runs` lists them.' });
}

export function runInUse(run: number): DraglineError {
  return new DraglineError('run-in-use', `Run ${run} is being written by another process.`, {
    hint: 'Wait for it to end, or stop it first.',
  });
}

export function noDatabase(store: string): UsageError {
  return new UsageError('no-database', `There is no database at ${store}.`, {
    hint: 'Run `dragline crawl URL` first, or name the database with --db.',
  });
}

export function newerFormat(store: string, format: number, known: number): DraglineError {
  const message = `${store} has format ${format}, and this Dragline reads up to format ${known}.`;
  return new DraglineError('newer-database', message, {
    hint: 'Upgrade Dragline, or name another database with --db.',
  });
}

export function badSql(cause: unknown): UsageError {
  return new UsageError('bad-sql', `The query was refused: ${messageOf(cause)}.`, {
    hint: `It takes one SELECT on the views runs, ${RUN_VIEWS.join(', ')}.`,
    cause,
  });
}

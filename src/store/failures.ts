import { DraglineError, UsageError } from '../model/errors.js';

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

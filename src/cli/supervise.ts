// Sees a run through on the command line: signals, progress, output, summary and exit code.

import type { Config } from '../config/schema.js';
import type { JobOutput } from '../jobs/output.js';
import { observedSpider, type Spider } from '../library/spider.js';
import type { Plugin } from '../model/plugin.js';
import type { Summary } from '../model/run.js';
import { describeSummary } from '../report/summary.js';
import type { Monitoring } from '../service/monitor.js';
import { withoutPassword } from '../store/location.js';
import { openStore } from '../store/open.js';
import { EXIT } from './exit.js';
import { limitHeapGrowth } from './heap.js';
import { checkWritable, chooseFormat, isFile, type OutputChoice, print, writeOutput } from './output.js';
import { logDetails, showProgress } from './progress.js';
import { DEFAULT_DB } from './settings.js';
import { onStopSignal } from './signals.js';
import { log, paint, printError, warn } from './terminal.js';

const PRINT_CHUNK = 64 * 1024;

export interface Verbosity extends Monitoring {
  quiet?: boolean;
}

export interface Supervision {
  config: Config & { db: string };
  job: JobOutput;
  output: OutputChoice;
  verbosity: Verbosity;
  begin(spider: Spider): Promise<Summary>;
}

/** Gathers the records of one turn of the event loop into one write, and has the run wait when the reader lags. */
class LivePrinter {
  failure: unknown;
  readonly #onFailure: () => void;
  #buffer = '';
  #written: Promise<void> = Promise.resolve();
  #unwritten = 0;

  constructor(onFailure: () => void) {
    this.#onFailure = onFailure;
  }

  readonly emit = (text: string): Promise<void> | undefined => {
    if (this.#buffer === '') setImmediate(this.flush);
    this.#buffer += text;
    return this.#buffer.length + this.#unwritten > PRINT_CHUNK ? this.flush() : undefined;
  };

  readonly flush = (): Promise<void> => {
    const text = this.#buffer;
    this.#buffer = '';
    this.#unwritten += text.length;
    this.#written = this.#written.then(async () => {
      try {
        if (!this.failure) await print(text);
      } catch (error) {
        this.failure = error;
        this.#onFailure();
      }
      this.#unwritten -= text.length;
    });
    return this.#written;
  };
}

function stopOnSignals(spider: Spider, isText: boolean): () => void {
  return onStopSignal(() => {
    if (isText) log('Stopping. Press Ctrl-C again to quit at once; nothing is lost either way.');
    spider.stop();
  });
}

function quoted(argument: string): string {
  if (/^[\w./:@-]+$/.test(argument)) return argument;
  // cmd.exe knows no single quotes, and no path on Windows holds a double one.
  return process.platform === 'win32' ? `"${argument}"` : `'${argument.replaceAll("'", "'\\''")}'`;
}

function resumeCommand(run: number, db: string): string {
  return `dragline resume ${run}${db === DEFAULT_DB ? '' : ` --db ${quoted(withoutPassword(db))}`}`;
}

function close(summary: Summary, more: string[], { config, verbosity }: Supervision): void {
  const { run, state, limits, error } = summary;
  if (!verbosity.quiet) {
    const [headline, ...lines] = describeSummary(summary);
    process.stderr.write(`${paint('bold', headline ?? '')}\n`);
    for (const line of [...lines, ...more]) log(line);
  }
  if (error) printError(error.message);
  if (state === 'stopped') log(`To resume: ${resumeCommand(run, config.db)}`);
  else if (limits.length > 0 && !verbosity.quiet) {
    log(`To resume${limits.includes('duration') ? '' : ', add a higher limit to'}: ${resumeCommand(run, config.db)}`);
  }
}

export async function supervise(supervision: Supervision): Promise<void> {
  limitHeapGrowth();
  const { logFormat, metricsPort } = supervision.verbosity;
  if (logFormat !== 'json' && metricsPort === undefined) return runToEnd(supervision, []);
  const { monitor } = await import('../service/monitor.js');
  return monitor(supervision.verbosity, (observers) => runToEnd(supervision, observers));
}

async function runToEnd(supervision: Supervision, observers: Plugin[]): Promise<void> {
  const { config, job, output, verbosity, begin } = supervision;
  const format = chooseFormat(output, job.formats);
  checkWritable(output.file, config.db);
  const spider = observedSpider(config, observers);
  const isText = verbosity.logFormat !== 'json';
  const printer = new LivePrinter(() => spider.stop());
  const tail = isFile(output.file) ? undefined : await job.stream?.(spider, format, printer.emit);
  if (isText) spider.on('warning', ({ message }) => warn(message));
  if (isText) spider.on('prompt', ({ message }) => log(message));
  if (isText && verbosity.verbose) logDetails(spider, job.rewordFor?.(config));

  const endings = [stopOnSignals(spider, isText), verbosity.quiet || !isText ? undefined : showProgress(spider)];
  let summary: Summary;
  try {
    summary = await begin(spider);
    if (tail) printer.emit(tail());
  } finally {
    for (const end of endings) end?.();
    await printer.flush();
  }
  if (printer.failure) throw printer.failure;
  if (summary.state === 'running' || summary.state === 'paused') {
    if (isText)
      log(`Run ${summary.run} is running on the cluster. To attach: ${resumeCommand(summary.run, config.db)}`);
    return;
  }

  let conclusion: Awaited<ReturnType<NonNullable<JobOutput['conclude']>>> = { lines: [] };
  if (!tail || job.conclude) {
    const store = await openStore(config.db);
    try {
      const view = await store.view(summary.run);
      // A run that fetched nothing has nothing to put in place of an earlier output.
      if (!tail && !(summary.error && isFile(output.file)))
        await writeOutput(output.file, job.document(view, format, verbosity));
      conclusion = (await job.conclude?.(view, summary)) ?? conclusion;
    } finally {
      await store.close();
    }
  }
  if (isText) close(summary, conclusion.lines, supervision);
  if (summary.state === 'stopped') process.exitCode = EXIT.interrupted;
  else process.exitCode = summary.error ? EXIT.failed : conclusion.found ? EXIT.found : EXIT.done;
}

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { createDiscoverer, type Discoverer } from '../discover/discoverer.js';
import type { DocumentInput } from '../discover/document.js';
import type { DiscoveryOptions, Findings } from '../discover/source.js';
import { createUnpacker, fromMessage, type Message, type PackedFindings } from '../discover/wire.js';
import type { HeaderMap } from '../model/http.js';
import { readBuiltFile } from '../util/built-files.js';

/** A thread takes time to start and some 35 MB, so a run that is likely to read fewer bytes than this goes without. */
const WORTH_A_THREAD = 4_000_000;
/** So many pages say how large the rest will be. */
const SAMPLE = 8;
/** Pages that are smaller than this on average are scanned sooner than they are handed over. */
const SMALLEST_AVERAGE = 8192;
/** Each thread is quicker at many of a kind in a row, but with all in one message they would take turns at waiting. */
const JOBS_PER_MESSAGE = 16;
const RING_BYTES = 8 * 1024 * 1024;

export interface ScanSetup {
  options: DiscoveryOptions;
  /** Bodies are copied into this, in turn, which spares both threads a new buffer for each. */
  ring: SharedArrayBuffer;
}

export type ScanJob = [url: string, mediaType: string, headers: HeaderMap, offset: number, length: number];

interface Waiting {
  input: DocumentInput;
  start: number;
  end: number;
  resolve(findings: Findings | Promise<Findings>): void;
}

/** A discoverer that moves to a second thread once a run is large enough. Whatever that cannot take is scanned here. */
export class ScanThread implements Discoverer {
  readonly readsBody: Discoverer['readsBody'];
  readonly has: Discoverer['has'];
  readonly #options: DiscoveryOptions;
  readonly #pagesQueued: () => number;
  readonly #local: Discoverer;
  readonly #unpack = createUnpacker();
  /** Those whose bodies are in the ring, oldest first, as their answers come. */
  readonly #sent: Waiting[] = [];
  readonly #unsent: Waiting[] = [];
  readonly #read = { bytes: 0, pages: 0 };
  /** The bytes of all that waits. */
  #backlog = 0;
  #mayStart: boolean;
  #thread: { worker: Promise<Worker | undefined>; ring: Buffer } | undefined;
  #sending: NodeJS.Immediate | undefined;

  constructor(options: DiscoveryOptions, pagesQueued: () => number) {
    this.#pagesQueued = pagesQueued;
    this.#options = options;
    this.#local = createDiscoverer(options);
    this.readsBody = this.#local.readsBody;
    this.has = this.#local.has;
    // A user's own source is code, which cannot cross to another thread.
    this.#mayStart = availableParallelism() > 1 && options.sources.every((source) => typeof source === 'string');
  }

  discover(input: DocumentInput, onQueued?: () => void): Promise<Findings> {
    const size = input.body?.length ?? 0;
    if (this.#mayStart && size > 0) this.#count(size);
    if (!this.#thread || size === 0 || size > RING_BYTES) return this.#local.discover(input);
    this.#backlog += size;
    // Whoever is told of this fetches more, so it is said only while there is room for more.
    if (this.#backlog < RING_BYTES / 2) onQueued?.();
    return new Promise((resolve) => {
      if (this.#unsent.push({ input, start: 0, end: size, resolve }) >= JOBS_PER_MESSAGE) this.#send();
      else this.#sending ??= setImmediate(this.#send);
    });
  }

  async close(): Promise<void> {
    const worker = this.#thread?.worker;
    this.#mayStart = false;
    this.#thread = undefined;
    for (const { input, resolve } of [...this.#sent.splice(0), ...this.#unsent.splice(0)])
      resolve(this.#local.discover(input));
    await (await worker)?.terminate();
  }

  #count(size: number): void {
    this.#read.bytes += size;
    const [pages, bytes] = [++this.#read.pages, this.#read.bytes];
    const average = bytes / pages;
    if (pages < SAMPLE || average < SMALLEST_AVERAGE || bytes + average * this.#pagesQueued() < WORTH_A_THREAD) return;
    this.#mayStart = false;
    const ring = new SharedArrayBuffer(RING_BYTES);
    const worker = this.#start(ring).catch(() => void this.close());
    this.#thread = { worker, ring: Buffer.from(ring) };
  }

  async #start(ring: SharedArrayBuffer): Promise<Worker> {
    const worker = new Worker(await readBuiltFile('scan-worker.js'), {
      eval: true,
      workerData: { options: this.#options, ring } satisfies ScanSetup,
      execArgv: [],
      // With positions, a page's links are several times as many objects, which should still die young.
      resourceLimits: { maxYoungGenerationSizeMb: this.#options.positions ? 48 : 12 },
    });
    worker.on('error', () => this.close());
    worker.on('message', (message: Message) => {
      const answers = fromMessage(message);
      for (const [index, { start, end, resolve }] of this.#sent.splice(0, answers.length).entries()) {
        this.#backlog -= end - start;
        resolve(this.#unpack(answers[index] as PackedFindings));
      }
      if (this.#unsent.length > 0) this.#send();
    });
    return worker;
  }

  readonly #send = (): void => {
    clearImmediate(this.#sending);
    this.#sending = undefined;
    const jobs: ScanJob[] = [];
    for (const waiting of this.#unsent) {
      const { url, mediaType, headers, body = Buffer.alloc(0) } = waiting.input;
      const start = this.#roomFor(body.length);
      if (start === undefined) break;
      [waiting.start, waiting.end] = [start, start + body.length];
      // Into shared memory, `set` and `copy` go a word at a time.
      this.#thread?.ring.fill(body, start, waiting.end);
      this.#sent.push(waiting);
      jobs.push([url.href, mediaType, headers, start, body.length]);
    }
    this.#unsent.splice(0, jobs.length);
    if (jobs.length > 0) this.#thread?.worker.then((worker) => worker?.postMessage(JSON.stringify(jobs)));
  };

  /** Where in the ring a body fits, between the newest one and the oldest. */
  #roomFor(length: number): number | undefined {
    const [oldest, newest] = [this.#sent[0], this.#sent.at(-1)];
    if (!oldest || !newest) return 0;
    const hasWrapped = newest.start < oldest.start;
    if (!hasWrapped && length <= oldest.start) return 0;
    return newest.end + length <= (hasWrapped ? oldest.start : RING_BYTES) ? newest.end : undefined;
  }
}

import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { createDiscoverer, type Discoverer } from '../discover/discoverer.js';
import type { DocumentInput } from '../discover/document.js';
import type { DiscoveryOptions, Findings } from '../discover/source.js';
import { createUnpacker, type PackedFindings } from '../discover/wire.js';
import type { HeaderMap } from '../model/http.js';

/** A thread takes time to start and some 35 MB, so a run that reads less than this goes without. */
const START_AFTER = { bytes: 1_000_000, pages: 20 };
/** Pages that are smaller than this on average are scanned sooner than they are handed over. */
const SMALLEST_AVERAGE = 8192;
const RING_BYTES = 16 * 1024 * 1024;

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
  readonly #local: Discoverer;
  readonly #unpack = createUnpacker();
  /** Oldest first, as their answers come. */
  readonly #waiting: Waiting[] = [];
  readonly #read = { bytes: 0, pages: 0 };
  #mayStart: boolean;
  #worker: Worker | undefined;
  /** Set while the worker takes jobs. */
  #ring: Uint8Array | undefined;

  constructor(options: DiscoveryOptions) {
    this.#options = options;
    this.#local = createDiscoverer(options);
    this.readsBody = this.#local.readsBody;
    this.has = this.#local.has;
    // A user's own source is code, which cannot cross to another thread.
    this.#mayStart = availableParallelism() > 1 && options.sources.every((source) => typeof source === 'string');
  }

  get isThreaded(): boolean {
    return this.#ring !== undefined;
  }

  discover(input: DocumentInput): Promise<Findings> {
    const { url, mediaType, headers, body } = input;
    if (!body?.length) return this.#local.discover(input);
    if (this.#mayStart) this.#count(body);
    const start = this.#roomFor(body.length);
    if (start === undefined) return this.#local.discover(input);
    this.#ring?.set(body, start);
    this.#worker?.postMessage([url.href, mediaType, headers, start, body.length] satisfies ScanJob);
    return new Promise((resolve) => this.#waiting.push({ input, start, end: start + body.length, resolve }));
  }

  async close(): Promise<void> {
    const worker = this.#worker;
    this.#mayStart = false;
    this.#worker = this.#ring = undefined;
    for (const { input, resolve } of this.#waiting.splice(0)) resolve(this.#local.discover(input));
    await worker?.terminate();
  }

  #count(body: Buffer): void {
    this.#read.bytes += body.length;
    const [pages, bytes] = [++this.#read.pages, this.#read.bytes];
    if (pages < START_AFTER.pages || bytes < START_AFTER.bytes || bytes < pages * SMALLEST_AVERAGE) return;
    this.#mayStart = false;
    const ring = new SharedArrayBuffer(RING_BYTES);
    // By way of dist/, so that it is found from the sources too.
    const worker = new Worker(new URL('../../dist/engine/scan-worker.js', import.meta.url), {
      workerData: { options: this.#options, ring } satisfies ScanSetup,
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 12 },
    });
    this.#worker = worker;
    worker.on('error', () => this.close());
    worker.on('message', (packed: PackedFindings | 'ready') => {
      if (this.#worker !== worker) return;
      if (packed === 'ready') this.#ring = new Uint8Array(ring);
      else this.#waiting.shift()?.resolve(this.#unpack(packed));
    });
  }

  /** Where in the ring a body fits, between the newest one and the oldest. */
  #roomFor(length: number): number | undefined {
    if (!this.#ring || length > RING_BYTES) return undefined;
    const [oldest, newest] = [this.#waiting[0], this.#waiting.at(-1)];
    if (!oldest || !newest) return 0;
    const hasWrapped = newest.start < oldest.start;
    if (!hasWrapped && length <= oldest.start) return 0;
    return newest.end + length <= (hasWrapped ? oldest.start : RING_BYTES) ? newest.end : undefined;
  }
}

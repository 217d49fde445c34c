// The other end of scan-thread.ts.
import { parentPort, workerData } from 'node:worker_threads';
import { createDiscoverer } from '../discover/discoverer.js';
import { createPacker, type PackedFindings, toMessage } from '../discover/wire.js';
import type { ScanJob, ScanSetup } from './scan-thread.js';

const { options, ring }: ScanSetup = workerData;
const discoverer = createDiscoverer(options);
const pack = createPacker();
let previous = Promise.resolve();

parentPort?.on('message', (jobs: string) => {
  previous = previous.then(async () => {
    const answers: PackedFindings[] = [];
    for (const [url, mediaType, headers, offset, length] of JSON.parse(jobs) as ScanJob[]) {
      const body = Buffer.from(ring, offset, length);
      answers.push(pack(await discoverer.discover({ url: new URL(url), headers, mediaType, body })));
    }
    const message = toMessage(answers);
    parentPort?.postMessage(message, [message[1].buffer]);
  });
});

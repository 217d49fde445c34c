/** Once a flag is set, Node no longer takes its own modules from their code cache, so this waits until they are loaded. */
const STARTED_MS = 1500;

/**
 * On a machine with much memory, V8 lets garbage grow to four times the live heap before it collects. Half of that takes
 * 50 MB off a long crawl. It is for the command alone, since a library does not own its process.
 */
export function limitHeapGrowth(): void {
  const limit = (): void => process.getBuiltinModule('node:v8').setFlagsFromString('--heap-growing-percent=100');
  setTimeout(limit, STARTED_MS).unref();
}

// An append-only log of bodies, by resource id. A page that is going to be rewritten needs no file of its own until
// then, and one sync of the log stands for those of a whole commit's pages.
import { closeSync, constants, fstatSync, openSync, readdirSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { FileRange } from './reused-buffer.js';
import { syncFolders } from './sync.js';

const { O_WRONLY, O_APPEND, O_CREAT, O_EXCL, O_NOFOLLOW } = constants;

/** A segment is removed once its pages are in the copy, so this bounds the room that they take twice. */
const SEGMENT_BYTES = 256 * 2 ** 20;
/** A record's id and size, as doubles, and the checksum of those. Its body follows. */
const HEADER_BYTES = 20;
/** The size in a record that only cancels the earlier ones of its id. */
const DELETED = -1;

export interface LogEntry extends Required<FileRange> {
  segment: number;
}

export class BodyLog {
  readonly #folder: string;
  readonly #segmentBytes: number;
  /** The last record of each id. */
  readonly #entries = new Map<number, LogEntry>();
  readonly #unsynced = new Set<string>();
  /** In ascending order. */
  readonly #segments: number[];
  /** The size of the last segment, unless a crash or a failed write may have left half a record at its end. */
  #end: number | undefined;

  constructor(folder: string, segmentBytes = SEGMENT_BYTES) {
    this.#folder = folder;
    this.#segmentBytes = segmentBytes;
    const numbers = readdirSync(folder).flatMap((name) => /^log-(\d+)$/.exec(name)?.[1] ?? []);
    this.#segments = numbers.map(Number).sort((a, b) => a - b);
    for (const segment of this.#segments) this.#replay(segment);
  }

  get segments(): number[] {
    return [...this.#segments];
  }

  ids(): Iterable<number> {
    return this.#entries.keys();
  }

  find(id: number): LogEntry | undefined {
    return this.#entries.get(id);
  }

  put(id: number, body: Buffer): void {
    this.#entries.set(id, this.#append(id, body));
  }

  delete(id: number): void {
    if (this.#entries.delete(id)) this.#append(id);
  }

  /** The paths of the segments that have grown since the last call. */
  takeUnsynced(): string[] {
    const paths = [...this.#unsynced];
    this.#unsynced.clear();
    return paths;
  }

  /** Segments go in their order, or a power cut could bring back a body that a later record had replaced. */
  async removeOldest(): Promise<void> {
    const segment = this.#segments.shift();
    if (segment === undefined) return;
    this.#end = undefined;
    for (const [id, entry] of this.#entries) if (entry.segment === segment) this.#entries.delete(id);
    rmSync(this.#pathOf(segment));
    await syncFolders([this.#folder]);
  }

  #pathOf(segment: number): string {
    return `${this.#folder}/log-${segment}`;
  }

  #append(id: number, body?: Buffer): LogEntry {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeDoubleLE(id, 0);
    header.writeDoubleLE(body?.length ?? DELETED, 8);
    header.writeUInt32LE(crc32(header.subarray(0, 16)), 16);
    const at = this.#end !== undefined && this.#end < this.#segmentBytes ? this.#end : 0;
    const segment = (this.#segments.at(-1) ?? 0) + (at === 0 ? 1 : 0);
    const entry = { segment, path: this.#pathOf(segment), start: at + HEADER_BYTES, size: body?.length ?? 0 };
    this.#end = undefined;
    const file = openSync(entry.path, O_WRONLY | O_APPEND | O_NOFOLLOW | (at === 0 ? O_CREAT | O_EXCL : 0));
    if (at === 0) this.#segments.push(segment);
    try {
      writeFileSync(file, header);
      if (body) writeFileSync(file, body);
    } finally {
      closeSync(file);
    }
    this.#unsynced.add(entry.path);
    this.#end = entry.start + entry.size;
    return entry;
  }

  /** Reads up to the first damaged header. A body that is cut short counts with the size that is left of it. */
  #replay(segment: number): void {
    const path = this.#pathOf(segment);
    const header = Buffer.alloc(HEADER_BYTES);
    const file = openSync(path, 'r');
    try {
      const length = fstatSync(file).size;
      for (let at = 0; readSync(file, header, 0, HEADER_BYTES, at) === HEADER_BYTES; ) {
        if (header.readUInt32LE(16) !== crc32(header.subarray(0, 16))) return;
        const [id, size, start] = [header.readDoubleLE(0), header.readDoubleLE(8), at + HEADER_BYTES];
        if (size === DELETED) this.#entries.delete(id);
        else this.#entries.set(id, { segment, path, start, size: Math.min(size, length - start) });
        at = start + Math.max(size, 0);
      }
    } finally {
      closeSync(file);
    }
  }
}

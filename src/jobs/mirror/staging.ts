import { createHash } from 'node:crypto';
import { constants, openSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Run } from '../../model/run.js';
import { BodyLog } from './body-log.js';
import { entryAt, makeFolders } from './disk.js';
import { type FileRange, readInto } from './reused-buffer.js';
import { syncFiles, syncFolders } from './sync.js';

const { O_WRONLY, O_CREAT, O_TRUNC, O_NOFOLLOW } = constants;

/**
 * Where a run's downloads wait, by resource id, until all are in. Each is either in the log or a file of its own.
 * The folder is on the mirror's disk, so a rename moves such a file.
 */
export class Staging {
  readonly #root: string;
  readonly #prefix: string;
  readonly #name: string;
  readonly #folder: string;
  /** The ids whose downloads have been put in files. It spares the others a look at the disk. */
  readonly #inFiles: Set<number>;
  readonly log: BodyLog;

  static async open(root: string, { start, startedAt }: Run): Promise<Staging> {
    const prefix = `.dragline-${createHash('sha256').update(String(start)).digest('hex').slice(0, 8)}-`;
    const name = `${prefix}${Date.parse(startedAt)}`;
    await syncFolders(makeFolders(root, [name]));
    return new Staging(root, prefix, name);
  }

  private constructor(root: string, prefix: string, name: string) {
    this.#root = root;
    this.#prefix = prefix;
    this.#name = name;
    this.#folder = join(root, name);
    this.#inFiles = new Set(readdirSync(this.#folder).map(Number));
    this.log = new BodyLog(this.#folder);
  }

  pathOf(name: number | string): string {
    return `${this.#folder}/${name}`;
  }

  /** Where a file is written as it is to be in the copy. */
  draftPathOf(id: number): string {
    return this.pathOf(`${id}-draft`);
  }

  /** Removes those that a crash has left. */
  removeDrafts(): void {
    for (const name of readdirSync(this.#folder)) if (name.endsWith('-draft')) rmSync(this.pathOf(name));
  }

  ids(): Set<number> {
    return new Set([...readdirSync(this.#folder).map(Number), ...this.log.ids()]);
  }

  /** Where a download's bytes lie. */
  rangeOf(id: number): FileRange {
    return this.log.find(id) ?? { path: this.pathOf(id) };
  }

  /** Undefined for a resource that has no download here. */
  sizeOf(id: number): number | undefined {
    return (this.log.find(id) ?? entryAt(this.pathOf(id)))?.size;
  }

  read(id: number): Buffer {
    return readInto(Buffer.allocUnsafe, this.rangeOf(id));
  }

  /** Opens a file for a download, in place of any that the resource has. */
  create(id: number): number {
    this.log.delete(id);
    this.#inFiles.add(id);
    return openSync(this.pathOf(id), O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW);
  }

  /** Puts a download into the log, in place of any that the resource has. */
  append(id: number, body: Buffer): void {
    this.#removeFile(id);
    this.log.put(id, body);
  }

  delete(id: number): void {
    this.#removeFile(id);
    this.log.delete(id);
  }

  /** Gets these downloads and named parts onto the disk, and all that is in the log. */
  async sync(names: string[]): Promise<void> {
    const files = names.filter((name) => !this.log.find(Number(name))).map((name) => this.pathOf(name));
    const paths = [...new Set(files), ...this.log.takeUnsynced()];
    if (paths.length > 0) await Promise.all([syncFiles(paths), syncFolders([this.#folder])]);
  }

  remove(): void {
    rmSync(this.#folder, { recursive: true, force: true });
  }

  /** Removes what earlier runs from the same start URL left when they were stopped. */
  removeEarlier(): void {
    for (const name of readdirSync(this.#root)) {
      if (name.startsWith(this.#prefix) && name < this.#name) rmSync(join(this.#root, name), { recursive: true });
    }
  }

  #removeFile(id: number): void {
    if (this.#inFiles.delete(id)) rmSync(this.pathOf(id), { force: true });
  }
}

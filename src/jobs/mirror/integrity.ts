// Whether the files that a run's rows speak of are there, and whole.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import type { PluginContext } from '../../model/plugin.js';
import type { Records, StoredResource } from '../../model/stored.js';
import { entryAt } from './disk.js';
import { type FileNote, findFile, readFileNotes } from './layout.js';
import { isRewritable } from './publish.js';
import type { Staging } from './staging.js';
import { stagedPartsOf, type WarcNote } from './warc-notes.js';

const RECORD_ID = 'sizes';

/** The files in a mirror's folder. The sizes of rewritten ones are known only after their rows, so a record has them. */
export class PublishedFiles {
  readonly #root: string;
  readonly #records: Records;
  readonly #kind: string;
  #sizes: Record<string, number> = {};

  constructor(root: string, start: string | null, records: Records) {
    this.#root = root;
    this.#records = records;
    this.#kind = `mirror-${createHash('sha256').update(`${root} ${start}`).digest('hex').slice(0, 16)}`;
  }

  async load(): Promise<void> {
    this.#sizes = Object((await this.#records.list(this.#kind))[0]?.value);
  }

  /** Until `save`, the size of a document is unknown. */
  forget(): Promise<void> {
    return this.#records.remove(this.#kind, RECORD_ID);
  }

  async save(sizes: Record<string, number>): Promise<void> {
    await this.#records.put(this.#kind, RECORD_ID, sizes, 0);
  }

  /** The full path of a resource's file, if it is there with the size that it should have. */
  findWhole(resource: StoredResource, note: FileNote): string | undefined {
    const path = findFile(this.#root, resource);
    if (path === undefined) return undefined;
    const size = entryAt(join(this.#root, path))?.size ?? 0;
    const expected = this.#sizes[path] ?? (size > 0 && isRewritable({ ...resource, ...note }) ? size : note.size);
    return size === expected ? join(this.#root, path) : undefined;
  }
}

/** The ids of a resumed run's resources whose files are missing, or of the wrong size. */
export async function findDamaged(
  { view }: PluginContext,
  staging: Staging,
  published: PublishedFiles,
): Promise<number[]> {
  const damaged = new Set<number>();
  const notes = await readFileNotes(view);
  for await (const batch of view.resources({ requested: true })) {
    for (const resource of batch) {
      const note = notes.get(resource.id);
      if (!note) continue;
      const staged = staging.sizeOf(resource.id);
      if (staged !== undefined ? staged !== note.size : !published.findWhole(resource, note)) damaged.add(resource.id);
    }
  }
  // What is no longer staged is in the WARC file.
  for await (const batch of view.notes('warc')) {
    for (const { pageId, value } of batch) {
      const parts = stagedPartsOf(pageId, value as WarcNote);
      if (parts.some(({ name, size }) => (entryAt(staging.pathOf(name))?.size ?? size) !== size)) damaged.add(pageId);
    }
  }
  return [...damaged];
}

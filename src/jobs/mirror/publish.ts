// Moves a finished run's files into the mirror. Doing it again after a crash or a power cut gives the same folder.
import { renameSync } from 'node:fs';
import { unlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { isHtml, isMarkupOrCss } from '../../discover/media-type.js';
import { messageOf } from '../../model/errors.js';
import { plural } from '../../util/text.js';
import { entryAt, makeFolders } from './disk.js';
import type { Layout, SavedFile } from './layout.js';
import { folderOf } from './local-urls.js';
import { createReusedBuffer, type FileRange, readInto } from './reused-buffer.js';
import { createRewriter } from './rewrite.js';
import type { Staging } from './staging.js';
import { createSynced, syncFolders } from './sync.js';

const FILES_PER_BATCH = 128;

/** A file as it is to be in the copy, on its way to the disk. */
interface Draft {
  path: string;
  synced: Promise<void>;
}

export interface Publication {
  root: string;
  staging: Staging;
  layout: Layout;
  /** The largest document whose links are rewritten; with undefined, none is. */
  rewriteLimit: number | undefined;
  warn(message: string): void;
}

/** Whether its links are rewritten, so that its size in the copy is not that of its download. */
export function isRewritable({ contentType, usesModules }: Pick<SavedFile, 'contentType' | 'usesModules'>): boolean {
  return usesModules === true || isMarkupOrCss(contentType ?? '');
}

/** Gives the size of each document as it now lies in the folder, by its path. */
export async function publish(publication: Publication): Promise<Record<string, number>> {
  const { root, staging, layout, rewriteLimit = -1, warn } = publication;
  const targetOf = ({ path }: SavedFile): string => join(root, path);
  const waiting = new Set(layout.files.filter(({ isStaged }) => isStaged));
  const sourceOf = (file: SavedFile): FileRange =>
    waiting.has(file) ? staging.rangeOf(file.id) : { path: targetOf(file) };
  const segmentOf = ({ id }: SavedFile): number | undefined => staging.log.find(id)?.segment;
  const isLogged = (file: SavedFile): boolean => segmentOf(file) !== undefined;
  const rewrite = createRewriter(layout, (file) => readInto(Buffer.allocUnsafe, sourceOf(file)));
  const allocate = createReusedBuffer();
  const isDocument = (file: SavedFile): boolean => file.size <= rewriteLimit && isRewritable(file);
  const sizes: Record<string, number> = {};

  /** Undefined for a file that lies ready as it is. */
  async function draft(file: SavedFile): Promise<Draft | undefined> {
    const body = readInto(allocate, sourceOf(file));
    const keepLinks = (error: unknown): void => warn(`${file.path} keeps its links: ${messageOf(error)}`);
    const rewritten = isDocument(file) ? await rewrite(file, body).catch(keepLinks) : undefined;
    if (isDocument(file)) sizes[file.path] = (rewritten ?? body).length;
    if (!rewritten && !isLogged(file)) return undefined;
    const path = staging.draftPathOf(file.id);
    const synced = createSynced(path, rewritten ?? body);
    // A failure is met when the batch moves in, and must not count as unhandled until then.
    synced.catch(() => {});
    return { path, synced };
  }

  async function draftAll(batch: SavedFile[]): Promise<Map<SavedFile, Draft>> {
    const drafts = new Map<SavedFile, Draft>();
    for (const file of batch.filter((file) => isDocument(file) || isLogged(file))) {
      const made = await draft(file);
      if (made) drafts.set(file, made);
      await nextTurn();
    }
    return drafts;
  }

  /** A download is removed only once what takes its place is sure to be there. */
  async function moveIn(batch: SavedFile[], drafts: Map<SavedFile, Draft>): Promise<void> {
    await Promise.all(Array.from(drafts.values(), ({ synced }) => synced));
    const changed = batch.filter((file) => file.isStaged || drafts.has(file));
    for (const file of changed) {
      renameSync((drafts.get(file) ?? sourceOf(file)).path, targetOf(file));
      waiting.delete(file);
    }
    await syncFolders(changed.map((file) => dirname(targetOf(file))));
    const replaced = [...drafts.keys()].filter((file) => file.isStaged && !isLogged(file));
    await Promise.all(replaced.map(({ id }) => unlink(staging.pathOf(id))));
  }

  /** The disk works on one batch while the next is rewritten. */
  async function place(files: SavedFile[]): Promise<void> {
    let moving = Promise.resolve();
    for (let at = 0; at < files.length; at += FILES_PER_BATCH) {
      const batch = files.slice(at, at + FILES_PER_BATCH);
      const [drafts] = await Promise.all([draftAll(batch), moving]);
      moving = moveIn(batch, drafts);
    }
    await moving;
  }

  staging.removeDrafts();
  await syncFolders(makeFolders(root, new Set(layout.files.map(({ path }) => dirname(path)))));
  const present = layout.files.filter((file) => file.isStaged || entryAt(targetOf(file))?.isFile());
  const missing = layout.files.length - present.length;
  if (missing > 0) warn(`${plural(missing, 'file')} went missing from ${root} during the run. Mirror the site again.`);
  // What a file needs or embeds goes before it. Documents go folder by folder, which the rewriter is quick at.
  const stageOf = (file: SavedFile): number =>
    !isDocument(file) ? 0 : file.contentType === 'image/svg+xml' ? 1 : isHtml(file.contentType ?? '') ? 3 : 2;
  const sorted = present.map((file) => ({ file, folder: folderOf(file.path) }));
  sorted.sort((a, b) => Number(a.folder > b.folder) - Number(a.folder < b.folder));
  const inStage = (stage: number): SavedFile[] => sorted.flatMap(({ file }) => (stageOf(file) === stage ? file : []));
  for (const stage of [0, 1, 2]) await place(inStage(stage));
  const pages = inStage(3);
  await place(pages.filter((file) => !isLogged(file)));
  for (const segment of staging.log.segments) {
    await place(pages.filter((file) => segmentOf(file) === segment));
    await staging.log.removeOldest();
  }
  return sizes;
}

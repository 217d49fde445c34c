// Downloads wait in a staging folder while the crawl goes on. The copy is touched only once the crawl is over.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Settings } from '../../config/schema.js';
import type { MirrorSettings } from '../../config/sections/mirror.js';
import { contentTypeOf, isHtml, isMarkupOrCss } from '../../discover/media-type.js';
import { hasRoute, withoutFragment } from '../../model/hash-route.js';
import { type FetchRequest, NOT_MODIFIED } from '../../model/http.js';
import type { Plugin, PluginContext, Visit } from '../../model/plugin.js';
import type { Task } from '../../model/resource.js';
import { gather, type RunView, type StoredResource } from '../../model/stored.js';
import { plural } from '../../util/text.js';
import { comparableRuns, findEarlier } from '../earlier-runs.js';
import type { Job } from '../job.js';
import { customPropertyLinks, noteCustomProperties } from './custom-properties.js';
import { diskFailure } from './disk.js';
import { Download, keepingArchivesPacked, type Saved } from './download.js';
import { EMBED_MARK } from './embed.js';
import { followImports, mappedImports } from './imports.js';
import { findDamaged, PublishedFiles } from './integrity.js';
import { type FileNote, findFile, planLayout } from './layout.js';
import { PageExchanges } from './page-exchanges.js';
import { publish } from './publish.js';
import { takeSnapshot } from './snapshot.js';
import { Staging } from './staging.js';
import { checkWarc, writeWarc } from './warc.js';
import { exchangeOf, stagedPartsOf, type WarcNote } from './warc-notes.js';

/** Sitemaps are read for their links, and are no part of what a visitor sees. */
function isFile({ kind, method }: Task, status: number): boolean {
  return method === 'GET' && status < 300 && status !== 204 && kind !== 'sitemap';
}

export function createPlugin(settings: Settings, _env: unknown, jobs: Job[]): Plugin {
  const { mirror, incremental, limits } = settings;
  const { folder, rewrite, snapshot, warc } = mirror as MirrorSettings;
  const root = resolve(folder);
  /** An archive and a snapshot need a download as a file, and one that is not rewritten is only renamed. */
  const usesLog = rewrite && !warc && !snapshot;
  const downloads = new WeakMap<Task, { download: Download; request: FetchRequest; replaces: boolean }>();
  /** The earlier runs that an incremental one builds on, and those of them whose files are in this folder. */
  let earlier: RunView[] = [];
  const publishers = new Set<RunView>();
  /** The names of what is staged, and not yet sure to be on the disk. */
  const unsynced = new WeakMap<Visit, string[]>();
  let context: PluginContext;
  let staging: Staging;
  let published: PublishedFiles;
  let pageExchanges: PageExchanges;

  async function findPublishers(): Promise<void> {
    earlier = await comparableRuns(context, jobs);
    for (const run of earlier) {
      const { folder: theirs = folder, rewrite: rewritten = true } = Object((await run.config()).mirror);
      if ((await run.run()).state === 'done' && resolve(theirs) === root && rewritten === rewrite) publishers.add(run);
    }
  }

  /** Whether an earlier version is in the folder, and whether a 304 would leave it right. */
  async function earlierVersion({ key }: Task): Promise<'none' | 'usable' | 'embeds'> {
    const found = await findEarlier(earlier, key);
    if (!found || !publishers.has(found.view)) return 'none';
    const { view, resource } = found;
    const [note] = await gather(view.notes('file', resource.id));
    const path = note && published.findWhole(resource, note.value as FileNote);
    if (!path) return 'none';
    return isMarkupOrCss(resource.contentType ?? '') && readFileSync(path).includes(EMBED_MARK) ? 'embeds' : 'usable';
  }

  /** What is to be known of a download that becomes a file of the copy. Undefined if it does not. */
  async function noteFile(visit: Visit, saved: Saved, archived?: WarcNote): Promise<FileNote | undefined> {
    const { task, result, response, fingerprint } = visit;
    const path = staging.pathOf(task.id);
    const rendered = takeSnapshot(visit);
    // The renderer may have found that a page whose document came is missing all the same.
    if (!isFile(task, result.status ?? 0)) return undefined;
    await noteCustomProperties(rendered ? { ...visit, body: rendered.body } : visit);
    if (rendered) {
      if (archived) {
        archived.staged = `${task.id}-sent`;
        renameSync(path, staging.pathOf(archived.staged));
      }
      writeFileSync(path, rendered.body);
      return { size: rendered.body.length, snapshot: { idIsAnchor: rendered.idIsAnchor } };
    }
    if (snapshot && result.error && isHtml(result.contentType ?? '')) return undefined;
    if (hasRoute(task.url)) {
      // Its document shows it, given the scripts and the data that its visit has found.
      visit.links.push({ url: withoutFragment(task.url), source: 'route', kind: 'asset' });
      return undefined;
    }
    result.size = saved.size;
    fingerprint.checksum ??= saved.checksum();
    const read = (): Buffer | undefined => (saved.size <= limits.bodySize ? staging.read(task.id) : undefined);
    const scripts = await followImports(visit, read);
    return { size: saved.size, charset: contentTypeOf(response?.headers ?? {})?.charset, ...scripts };
  }

  function readSaved(resource: StoredResource): Buffer | undefined {
    if (staging.sizeOf(resource.id) !== undefined) return staging.read(resource.id);
    const path = findFile(root, resource);
    return path ? readFileSync(join(root, path)) : undefined;
  }

  async function finishCopy(): Promise<void> {
    const { view, resumed, warn, keyOf } = context;
    if (warc) await writeWarc({ file: warc, view, staging, resumed, warn });
    const layout = await planLayout(view, root, staging.ids(), keyOf);
    if (layout.kept > 0)
      warn(
        `${plural(layout.kept, 'file')} could not be fetched, so the copy keeps what it had. Mirror the site again later.`,
      );
    await published.forget();
    await published.save(
      await publish({ root, staging, layout, rewriteLimit: rewrite ? limits.bodySize : undefined, warn }),
    );
    staging.removeEarlier();
    staging.remove();
  }

  async function start(): Promise<void> {
    const run = await context.view.run();
    if (warc) checkWarc(warc);
    staging = await Staging.open(root, run);
    pageExchanges = new PageExchanges(staging, context);
    published = new PublishedFiles(root, run.start, context.records);
    if (incremental || context.resumed) await published.load();
    if (incremental) await findPublishers();
    const damaged = context.resumed ? await findDamaged(context, staging, published) : [];
    if (damaged.length === 0) return;
    context.warn(`Fetching ${plural(damaged.length, 'file')} again: missing, or of the wrong size.`);
    await context.refetch(damaged);
  }

  const orDiskFailure = (error: unknown): Promise<never> => Promise.reject(diskFailure(error));

  return {
    name: 'mirror',

    start(given) {
      context = given;
      return start().catch(orDiskFailure);
    },

    async fetch(request, next, task) {
      if (request.method !== 'GET' && !warc) return next(request);
      downloads.delete(task);
      if (warc) pageExchanges.open(task.id);
      const version = incremental ? await earlierVersion(task) : 'none';
      const wantsWhole = incremental && (warc !== undefined || (version !== 'usable' && task.kind !== 'sitemap'));
      const headers = wantsWhole ? { ...request.headers, 'cache-control': 'no-cache' } : request.headers;
      const response = await next(
        task.kind === 'sitemap' ? { ...request, headers } : keepingArchivesPacked({ ...request, headers }),
      );
      // A try that was killed may have left part of a body.
      if (response.status === NOT_MODIFIED) staging.delete(task.id);
      if (response.status === NOT_MODIFIED || !(warc || isFile(task, response.status))) return response;
      const fileLimit = context.optionsOf(request.url).limits.fileSize;
      const download = new Download(response.body, { staging, id: task.id, fileLimit, usesLog });
      downloads.set(task, { download, request, replaces: version !== 'none' });
      return { ...response, body: download };
    },

    ...(warc && { send: (request, next) => pageExchanges.send(request, next) }),

    async visit(visit) {
      const { task, response, notes } = visit;
      const fetched = downloads.get(task);
      if (visit.retryIn !== undefined) return;
      const subrequests = pageExchanges.take(task.id);
      const saved = fetched?.download.saved;
      if (!response || !saved) return;
      let archived: WarcNote | undefined;
      if (warc) {
        const { request } = fetched;
        const headers = { 'user-agent': context.optionsOf(request.url).userAgent, ...request.headers };
        archived = { ...exchangeOf({ ...request, headers }, response, saved.size, context.redact), subrequests };
        notes.warc = archived;
      }
      const note = await noteFile(visit, saved, archived).catch(orDiskFailure);
      if (note) notes.file = { ...note, replaces: fetched.replaces || undefined } satisfies FileNote;
      const parts = archived ? stagedPartsOf(task.id, archived).map(({ name }) => name) : [];
      unsynced.set(visit, [String(task.id), ...parts]);
    },

    beforeCommit: (visits) => staging.sync(visits.flatMap((visit) => unsynced.get(visit) ?? [])).catch(orDiskFailure),

    async idle({ view, add }) {
      const links = [...(await mappedImports(view)), ...(await customPropertyLinks(view, readSaved))];
      if (links.length > 0) await add(links);
    },

    async finish(_context, { state, error }) {
      if (state === 'done' && !error) await finishCopy().catch(orDiskFailure);
      else if (staging.ids().size === 0) staging.remove();
    },
  };
}

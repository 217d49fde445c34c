// What a link check needs beyond a crawl: cheap requests to other hosts, their anchors, answers whose status is false,
// and files on disk.

import type { Settings } from '../../config/schema.js';
import type { CheckSettings } from '../../config/sections/check.js';
import { isHtml } from '../../discover/media-type.js';
import { DraglineError } from '../../model/errors.js';
import type { Fetch, FetchRequest, FetchResponse } from '../../model/http.js';
import type { Plugin, RunScope } from '../../model/plugin.js';
import type { Task } from '../../model/resource.js';
import { comparableRuns } from '../earlier-runs.js';
import type { Job } from '../job.js';
import { AnchorNeeds, anchorsRequest } from './anchor-needs.js';
import { Disk } from './disk/disk.js';
import { mayBeBotWall } from './false-status.js';
import { sortOutMistyped } from './mistyped.js';
import { inspectLinks } from './problems.js';
import { readPage } from './read-page.js';
import { RecentResults } from './recheck.js';

/** Ways to fail in which the server may have choked on the method. */
const AFTER_CONNECTING = new Set([
  'bad-response',
  'connection-reset',
  'http2-error',
  'timeout-header',
  'timeout-total',
]);

export async function createPlugin(settings: Settings, _env: unknown, jobs: Job[]): Promise<Plugin> {
  const { check, incremental, limits } = settings;
  const { fragments, folders, recheckAfter } = check as CheckSettings;
  const disk = await Disk.open(folders, limits.linksPerPage);
  let scope: RunScope;
  let needs: AnchorNeeds;
  let recent: RecentResults | undefined;
  const isExternal = (url: string): boolean => !scope.coversHost(new URL(url));
  const askedByHead = new WeakSet<Task>();

  const isLinkElsewhere = ({ method, attempts, kind, url }: Task): boolean =>
    method === 'GET' && attempts === 0 && (kind === 'page' || kind === 'asset') && isExternal(url);

  async function askByHead(request: FetchRequest, next: Fetch, task: Task): Promise<FetchResponse> {
    try {
      const response = await next({ ...request, method: 'HEAD' });
      askedByHead.add(task);
      return response;
    } catch (error) {
      if (error instanceof DraglineError && AFTER_CONNECTING.has(error.code)) return next(request);
      throw error;
    }
  }

  return {
    name: 'check',
    borrowsBody: true,

    async start(context) {
      scope = context.scope;
      needs = new AnchorNeeds(context.keyOf, isExternal);
      for (const run of [context.view, ...(incremental ? await comparableRuns(context, jobs) : [])])
        await needs.recall(run);
      if (recheckAfter) recent = await RecentResults.load(context, recheckAfter);
    },

    recall(task) {
      const known = recent && isLinkElsewhere(task) ? recent.outcomeOf(task) : undefined;
      const lacksAnchors =
        known && isHtml(known.result.contentType ?? '') && !known.result.redirect && !known.notes.anchors;
      return lacksAnchors && needs.has(task) ? undefined : known;
    },

    fetch: (request, next, task) =>
      isLinkElsewhere(task) && !needs.has(task) ? askByHead(request, next, task) : next(request),

    // Innermost, so that a page in the browser gets its scripts and data from the folder too.
    send: (request, next) => disk.fetch(request.url) ?? next(request),

    needsBody(visit) {
      const {
        task,
        result: { state, status, contentType },
      } = visit;
      if (disk.needsBody(visit)) return true;
      if (askedByHead.has(task) || !isHtml(contentType ?? '')) return false;
      return mayBeBotWall(status ?? 0) || (fragments && state === 'parse-ignored');
    },

    async visit(visit) {
      const { task, response, result } = visit;
      // Only a success is believed of HEAD: some servers send it to an error page, and GET to the real one.
      if (askedByHead.delete(task) && (result.error || result.redirect)) {
        // The second try is a GET. It goes through the queue, and so keeps the host's pace.
        visit.retryIn = response?.headers['retry-after'] ? (visit.retryIn ?? 0) : 0;
        return;
      }
      await disk.visit(visit);
      await readPage(visit, { fragments, isExternal: isExternal(task.url) });
      sortOutMistyped(visit);
      if (fragments) needs.note(visit);
    },

    async idle({ view, add, keyOf }) {
      // A fragment that an earlier run's anchors lack may have been added since.
      const outdated = recent && fragments ? (await inspectLinks(view)).outdated : [];
      await add([
        ...(await disk.unlinkedPages(view, keyOf)),
        ...(await needs.unmet(view)),
        ...outdated.map(anchorsRequest),
      ]);
    },
  };
}

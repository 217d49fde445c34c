import type { Resource } from '../../src/model/resource.js';
import { isShown, type Outcome, outcomeOf } from '../../src/report/html/outcome.js';
import type { Params } from '../../src/service/api/routes.js';
import type { Referrers, RunSource } from '../source.js';
import { call, paged } from './api.js';

const RESOURCES_AT_ONCE = 1000;
const BRANCHES_AT_ONCE = 200;
const REFERRING_LINKS = 500;
const NAMED_REFERRERS = 20;

/** The narrowest filter of the API that holds all URLs of an outcome. */
const FILTERS: Record<Outcome, Partial<Params<'listResources'>>> = {
  ok: { state: 'fetched,parse-ignored,parse-error,parsed' },
  redirect: { status: '3xx' },
  failed: { state: 'fetch-error' },
  skipped: { state: 'fetch-ignored,fetch-forbidden,fetch-error' },
  waiting: { state: 'discovered' },
};

async function referrersOf(id: number, url: string): Promise<Referrers> {
  const { rows, next } = await call('listLinks', { id, to: url, limit: REFERRING_LINKS });
  const pages = [...new Set(rows.map(({ page }) => page))].filter((page) => page !== url);
  return { pages: pages.slice(0, NAMED_REFERRERS), count: next === null ? pages.length : null };
}

/** Answers from the service. */
export function apiSource(id: number): RunSource {
  return {
    resources: ({ search, outcome }) =>
      paged(async (after) => {
        const filter = outcome && FILTERS[outcome];
        const { rows, next } = await call('listResources', { ...filter, id, search, after, limit: RESOURCES_AT_ONCE });
        return { rows: rows.filter((row) => isShown(row) && (!outcome || outcomeOf(row) === outcome)), next };
      }),
    branches: (folder) => paged((after) => call('listTree', { id, folder, after, limit: BRANCHES_AT_ONCE })),
    problems: (kind) => paged((after) => call('listProblems', { id, kind, after })),
    problemCounts: async () => (await call('listProblems', { id, limit: 1 })).counts,
    async details(url) {
      const explanations = await call('explain', { id, url });
      return explanations
        .filter(({ state }) => state !== null)
        .map(({ decisions, path, ...resource }) => ({
          resource: resource as Resource,
          decisions,
          path: path.map((step) => step.url),
          referrers: () => referrersOf(id, url),
        }));
    },
  };
}

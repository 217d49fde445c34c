// A run's rows, a page at a time.
import { toResource } from '../../model/resource.js';
import { gather, type LinkQuery, type RunView, type StoredResource } from '../../model/stored.js';
import { findRequests } from '../../report/requests.js';
import type { Input } from '../api/routes.js';
import type { ItemRow, LinkRow, Page, ResourceRow, TreeNode } from '../api/schemas.js';
import { type Folder, foldersOf } from './aggregates.js';

/** Items are filtered here and not by the store, so one request reads no more than this many. */
const MAX_SCANNED_ITEMS = 20_000;

interface Paging {
  after?: string | undefined;
  limit: number;
}

export const holds = (text: string, search = ''): boolean => text.toLowerCase().includes(search.toLowerCase());

const toRow = (row: StoredResource): ResourceRow => ({
  id: row.id,
  ...toResource(row, row, row.reason),
  title: row.title,
});

/** A page of a list that is held whole. */
export function slice<Row>(all: Row[], { after = '0', limit }: Paging): Page<Row> {
  const from = Number.parseInt(after, 10);
  return {
    rows: all.slice(from, from + limit),
    next: from + limit < all.length ? String(from + limit) : null,
    total: all.length,
  };
}

function byId<Row extends { id: number }>(found: Row[], limit: number): Page<Row> {
  const rows = found.slice(0, limit);
  return { rows, next: found.length > limit ? String(rows.at(-1)?.id) : null };
}

export async function resourcePage(view: RunView, input: Input<'listResources'>): Promise<Page<ResourceRow>> {
  const { search, prefix, state: states, status: code, after = '0', limit } = input;
  const status = code
    ? ([Number(code.replace('xx', '00')), Number(code.replace('xx', '99'))] as [number, number])
    : undefined;
  const found: StoredResource[] = [];
  for await (const batch of view.resources({
    search,
    prefix,
    states,
    status,
    order: 'id',
    after: Number.parseInt(after, 10),
  })) {
    if (found.push(...batch) > limit) break;
  }
  return byId(found.slice(0, limit + 1).map(toRow), limit);
}

export async function itemPage(
  view: RunView,
  { name, search, after = '0', limit }: Input<'listItems'>,
): Promise<Page<ItemRow>> {
  const rows: ItemRow[] = [];
  let scanned = 0;
  for await (const batch of view.items(undefined, Number.parseInt(after, 10))) {
    for (const item of batch) {
      if ((name ?? item.name) !== item.name || (search && !holds(JSON.stringify(item.data), search))) continue;
      if (rows.push({ id: item.id, name: item.name, page: item.page, data: item.data }) > limit)
        return byId(rows, limit);
    }
    scanned += batch.length;
    if (scanned >= MAX_SCANNED_ITEMS) return { rows, next: String(batch.at(-1)?.id) };
  }
  return { rows, next: null };
}

async function resourcesById(view: RunView, ids: number[]): Promise<Map<number, StoredResource>> {
  return new Map((await gather(view.resources({ ids }))).map((resource) => [resource.id, resource]));
}

type Placed = Omit<LinkRow, 'url' | 'method' | 'body'> & { target: number; cursor: string };

/** A cursor is a link set's id and a place in it. */
async function placedLinks(view: RunView, query: LinkQuery, { after = '0', limit }: Paging): Promise<Placed[]> {
  const [firstSet = 0, firstIndex = 0] = after.split('.').map(Number);
  const found: Placed[] = [];
  for await (const sets of view.linkSets({ ...query, after: Math.max(0, firstSet - 1) })) {
    for (const { id, page, source, kind, guess, nofollow, targets, places } of sets) {
      for (const [index, target] of targets.entries()) {
        if ((id === firstSet && index < firstIndex) || target !== (query.to ?? target)) continue;
        const [fragment = null, line = null, column = null, text = null] = places?.[index] ?? [];
        const link = { page, source, kind, guess, nofollow, fragment, line, column, text };
        if (found.push({ ...link, target, cursor: `${id}.${index}` }) > limit) return found;
      }
    }
  }
  return found;
}

export async function linkPage(view: RunView, input: Input<'listLinks'>): Promise<Page<LinkRow>> {
  const idOf = async (text: string | undefined): Promise<number | undefined> => {
    if (text === undefined) return undefined;
    const url = URL.parse(text);
    return url ? ((await findRequests(view, url))[0]?.id ?? 0) : 0;
  };
  const [from, to] = [await idOf(input.from), await idOf(input.to)];
  const found = from === 0 || to === 0 ? [] : await placedLinks(view, { from, to }, input);
  const targets = await resourcesById(
    view,
    found.map(({ target }) => target),
  );
  const rows = found.slice(0, input.limit).flatMap(({ page, target, cursor, ...link }) => {
    const resource = targets.get(target);
    return resource ? { page, url: resource.url, method: resource.method, body: resource.body, ...link } : [];
  });
  return { rows, next: found[input.limit]?.cursor ?? null };
}

export async function treePage(view: RunView, root: Folder, input: Input<'listTree'>): Promise<Page<TreeNode>> {
  const path = input.folder === undefined ? [] : foldersOf(input.folder);
  const base = path.join('');
  const folder = path.reduce<Folder | undefined>((at, name) => at?.folders.get(name), root);
  const folders = [...(folder?.folders ?? [])];
  if (folder === root) folders.sort(([, a], [, b]) => a.first - b.first);
  const page = slice([...folders, ...(folder?.files ?? [])], input);
  const files = await resourcesById(
    view,
    page.rows.filter((row) => typeof row === 'number'),
  );
  const rows = page.rows.flatMap((row): TreeNode | [] => {
    if (typeof row !== 'number') {
      const [name, { urls, errors }] = row;
      return { name, url: base + name, urls, errors, resource: null };
    }
    const resource = files.get(row);
    if (!resource) return [];
    const { url, state } = resource;
    return {
      name: url.slice(base.length),
      url,
      urls: 1,
      errors: Number(state === 'fetch-error'),
      resource: toRow(resource),
    };
  });
  return { ...page, rows };
}

import { FOLDER_NOTE } from '../model/scope.js';
import { gather, type RunView } from '../model/stored.js';
import { folderOf } from '../model/url.js';
import { formatCount } from '../util/text.js';

const LISTED_FOLDERS = 3;

/** A line that says which folders were crawled, if a start URL such as `/guide/intro` left that open. */
export async function describeScope(view: RunView): Promise<string[]> {
  const { scope, context = [] } = await view.config();
  if (scope !== 'auto' || [context].flat().length > 0) return [];
  const noted = new Map((await gather(view.notes(FOLDER_NOTE))).map(({ pageId, value }) => [pageId, String(value)]));
  const folders = new Set<string>();
  let wasOpen = false;
  for await (const starts of view.resources({ kind: 'start', status: [200, 399] })) {
    for (const { id, url: href, redirect } of starts) {
      const url = new URL(href);
      wasOpen ||= folderOf(url) === `${url.pathname}/`;
      if (redirect === null) folders.add(noted.get(id) ?? url.origin + folderOf(url));
    }
  }
  if (!wasOpen || folders.size === 0) return [];
  const more = folders.size > LISTED_FOLDERS ? ` and ${formatCount(folders.size - LISTED_FOLDERS)} more` : '';
  const listed = [...folders].sort().slice(0, LISTED_FOLDERS).join(', ');
  return [`Crawled only under ${listed}${more} (change this with --scope).`];
}

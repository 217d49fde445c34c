import type { Resource } from '../../src/model/resource.js';
import { outcomeOf } from '../../src/report/html/outcome.js';
import type { Branch } from '../source.js';

/** Where the name of the next folder after `folder` ends; 0 if the URL lies in `folder` itself. */
function nextFolderEnd(url: string, folder: string): number {
  const query = url.indexOf('?');
  const slash = url.indexOf('/', folder === '' ? url.indexOf('//') + 2 : folder.length);
  return query >= 0 && query < slash ? 0 : slash + 1;
}

/** One level of the site tree, folders first. In the folder '' are the sites, in the order that they were found. */
export function branchesOf(resources: Resource[], folder: string): Branch[] {
  const folders = new Map<string, Branch>();
  const files: Branch[] = [];
  for (const resource of resources) {
    if (!resource.url.startsWith(folder)) continue;
    const errors = Number(outcomeOf(resource) === 'failed');
    const url = resource.url.slice(0, nextFolderEnd(resource.url, folder));
    if (url === '') {
      files.push({ name: resource.url.slice(folder.length), url: resource.url, urls: 1, errors, resource });
      continue;
    }
    const branch = folders.get(url) ?? { name: url.slice(folder.length), url, urls: 0, errors: 0, resource: null };
    folders.set(url, branch);
    branch.urls++;
    branch.errors += errors;
  }
  const byName = (a: Branch, b: Branch): number => Number(a.name > b.name) - Number(a.name < b.name);

  const inner = [...folders.values()];
  return [...(folder === '' ? inner : inner.sort(byName)), ...files.sort(byName)];
}

// Also bundled for the browser, so it imports nothing of Node's.
import type { Resource } from '../../model/resource.js';
import { isShown, outcomeOf } from './outcome.js';

/** A site, a folder or a file in the site tree. */
export interface Branch {
  /** The start of every URL in it. */
  url: string;
  /** URLs in it, its own included. */
  urls: number;
  failed: number;
  /** Whether it has URLs below it. */
  folder: boolean;
  /** The resource at `url` itself, if the run knows one. */
  resource: Resource | null;
}

/** Where the step after `prefix` ends: after the next slash of the path, or else with the URL. */
function stepEnd(url: string, prefix: string): number {
  const query = url.indexOf('?');
  const slash = url.indexOf('/', prefix === '' ? url.indexOf('//') + 2 : prefix.length);
  return slash < 0 || (query >= 0 && query < slash) ? url.length : slash + 1;
}

/** One level of the tree, folders first. Under the prefix '' are the sites, the largest first. */
export async function branchesOf(
  batches: AsyncIterable<Resource[]> | Iterable<Resource[]>,
  prefix: string,
): Promise<Branch[]> {
  const branches = new Map<string, Branch>();
  for await (const batch of batches) {
    for (const resource of batch) {
      if (resource.url === prefix || !resource.url.startsWith(prefix) || !isShown(resource)) continue;
      const url = resource.url.slice(0, stepEnd(resource.url, prefix));
      const branch = branches.get(url) ?? { url, urls: 0, failed: 0, folder: false, resource: null };
      branches.set(url, branch);
      branch.urls++;
      if (outcomeOf(resource) === 'failed') branch.failed++;
      if (url === resource.url) branch.resource ??= resource;
      else branch.folder = true;
    }
  }
  return [...branches.values()].sort(
    (a, b) => (prefix === '' ? b.urls - a.urls : Number(b.folder) - Number(a.folder)) || (a.url < b.url ? -1 : 1),
  );
}

import type { RunView } from './stored.js';

/** A step in the paths of a site's URLs. */
export interface Folder {
  /** With its closing slash. */
  url: string;
  /** As the URL spells it; empty for a site's root. */
  name: string;
  /** 0 for a site's root. */
  depth: number;
  /** The URL of the folder that holds it. */
  parent: string | null;
  /** The URLs of the folders right inside it. */
  folders: string[];
  /** How many resources lie right inside it, requested or not. */
  resources: number;
}

/** The folders that a run's http and https URLs imply, sorted so that each follows its parent. */
export async function foldersOf(view: Pick<RunView, 'resources'>): Promise<Folder[]> {
  const folders = new Map<string, Folder>();

  function enter(parent: Folder | undefined, name: string, url: string): Folder {
    let folder = folders.get(url);
    if (!folder) {
      folder = {
        url,
        name,
        depth: parent ? parent.depth + 1 : 0,
        parent: parent?.url ?? null,
        folders: [],
        resources: 0,
      };
      folders.set(url, folder);
      parent?.folders.push(url);
    }
    return folder;
  }

  for await (const batch of view.resources({ prefix: 'http' })) {
    for (const { url } of batch) {
      const [, root, path = ''] = /^(https?:\/\/[^/]*\/)([^?#]*)/.exec(url) ?? [];
      if (root === undefined) continue;
      let folder = enter(undefined, '', root);
      for (const name of path.split('/').slice(0, -1)) folder = enter(folder, name, `${folder.url}${name}/`);
      folder.resources++;
    }
  }
  for (const folder of folders.values()) folder.folders.sort();
  return [...folders.values()].sort((a, b) => (a.url < b.url ? -1 : 1));
}

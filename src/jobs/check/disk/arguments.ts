// From the files and folders on a command line to the settings that have them checked.
import { accessSync, constants, existsSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { mergeConfig } from '../../../config/merge.js';
import type { Config } from '../../../config/schema.js';
import type { SiteFolder } from '../../../config/sections/check.js';
import { UsageError } from '../../../model/errors.js';
import { parseStartUrl } from '../../../model/url.js';
import { reasonOf } from '../../../util/file-errors.js';
import { openMount } from './disk.js';
import { unignoredFiles } from './gitignore.js';
import { type Mount, withSlashes } from './mount.js';
import { madeUpUrl } from './paths.js';
import { MARKDOWN_FILE } from './repository.js';
import { HTML_FILE, hasIndex, htmlFiles } from './static-site.js';

/** Nobody needs sparing and nothing is changed when the answers come from disk, and a preview's robots.txt often forbids everything. */
const FROM_DISK = {
  robots: 'skip',
  followActions: true,
  throttle: { rate: 0, concurrency: 16, adaptive: false },
} as const;

type Unplaced = Omit<SiteFolder, 'url'>;

const isPage = (path: string): boolean => MARKDOWN_FILE.test(path) || HTML_FILE.test(path);

/** A check of a file that cannot be read would find no links, and pass. */
function requireReadable(path: string): string {
  try {
    accessSync(path, constants.R_OK);
    return path;
  } catch (cause) {
    throw new UsageError('bad-folder', `Cannot read ${path}: ${reasonOf(cause)}.`, {
      hint: 'Check its permissions.',
      cause,
    });
  }
}

/** The file or folder that an argument names, or nothing if it is a URL. */
export function pathNamed(argument: string): string | undefined {
  const path = argument.startsWith('file:///') ? fileURLToPath(argument) : argument;
  if (path.includes('://')) return undefined;
  if (existsSync(path)) {
    if (statSync(path).isDirectory() || isPage(path)) return requireReadable(path);
    throw new UsageError('bad-folder', `${path} is neither Markdown nor HTML.`, {
      hint: 'Name a .md or .html file, or a folder. A list of URLs goes with --input.',
    });
  }
  // `README.md` would pass for a host in Moldova.
  const [first = ''] = path.split('/');
  const isWindowsPath = /^[a-z]:(?!\d+$)|\\/i.test(first);
  if (/^(localhost$|[^.]+[.:])/.test(first) && !isPage(first) && !isWindowsPath) return undefined;
  throw new UsageError('bad-folder', `There is no ${isPage(path) ? 'file' : 'folder'} ${path}.`, {
    hint: 'Check the path, and build the site first. If this is a host, write http:// or https:// before it.',
  });
}

/** The git repository that a folder is in, or else the working folder if it is in that, or else itself. */
function rootOf(named: string): string {
  const folder = resolve(named);
  for (let at = folder; at !== dirname(at); at = dirname(at)) if (existsSync(join(at, '.git'))) return at;
  const fromHere = relative('.', folder);
  return fromHere.split(sep)[0] === '..' || isAbsolute(fromHere) ? folder : resolve('.');
}

/** A page's links may climb as far as its site goes. */
async function siteRootOf(file: string): Promise<string> {
  let root = rootOf(dirname(file));
  while (root !== dirname(root) && (await hasIndex(dirname(root)))) root = dirname(root);
  return root;
}

/** HTML that git ignores, such as a coverage report, does not make a site of a folder of Markdown. */
async function holdsMarkdown(folder: string, isAskedFor: boolean): Promise<boolean> {
  const root = rootOf(folder);
  const files = await unignoredFiles(root, withSlashes(relative(root, folder)), /./);
  const hasMarkdown = files.some((path) => MARKDOWN_FILE.test(path));
  if (isAskedFor && !hasMarkdown) {
    throw new UsageError('bad-folder', `The folder ${folder} has no Markdown file that git does not ignore.`, {
      hint: 'Check the path, or leave out --markdown.',
    });
  }
  if (isAskedFor || !hasMarkdown) return hasMarkdown;
  const unignored = new Set(files.map((path) => join(root, path)));
  for await (const path of htmlFiles(folder)) if (unignored.has(resolve(folder, path))) return false;
  return true;
}

/** Sites first, and then for each root, the single files that are named in it: those of Markdown, and those of HTML. */
async function sortPaths(paths: string[], markdown: boolean): Promise<Unplaced[]> {
  const sites: Unplaced[] = [];
  const groups = new Map<string, Unplaced>();
  for (const path of paths) {
    const isFolder = statSync(path).isDirectory();
    const isMarkdown = isFolder ? await holdsMarkdown(path, markdown) : MARKDOWN_FILE.test(path);
    if (isFolder && !isMarkdown) {
      sites.push({ path });
      continue;
    }
    const root = isMarkdown ? rootOf(isFolder ? path : dirname(path)) : await siteRootOf(path);
    const name = `${isMarkdown} ${root}`;
    groups.set(name, { path: root, markdown: isMarkdown, only: [...(groups.get(name)?.only ?? []), path] });
  }
  return [...sites, ...groups.values()];
}

/** Gives each folder its address. */
export async function placePaths(paths: string[], markdown: boolean, base: string | undefined): Promise<SiteFolder[]> {
  const folders = await sortPaths(paths, markdown);
  if (base !== undefined && folders.filter(({ only }) => !only).length !== 1) {
    throw new UsageError('bad-usage', '--base says where one folder of HTML is published.', {
      hint: 'Name one such folder.',
    });
  }
  return folders.map((folder, index) => {
    const own = madeUpUrl(index);
    if (base === undefined || folder.only) return { ...folder, url: own };
    return { ...folder, url: base.startsWith('/') ? new URL(base, own).href : parseStartUrl(base).href };
  });
}

/** Where its check starts: at the single files, or the folder's own URL, or where that has no index, its first page. */
async function entrancesOf(mount: Mount, { path, markdown, only }: SiteFolder): Promise<string[]> {
  if (markdown || (!only && 'entry' in (await mount.answer(mount.url)))) return [mount.url.href];
  const urls: string[] = [];
  for await (const [url] of mount.pages()) if (urls.push(url as string) && !only) break;
  if (urls.length > 0) return urls;
  throw new UsageError('bad-folder', `The folder ${path} has no HTML or Markdown file.`, {
    hint: 'Build the site first.',
  });
}

export async function withFolders(config: Config, folders: SiteFolder[]): Promise<Config> {
  let result = mergeConfig(config, { check: { folders } });
  for (const folder of folders) {
    const mount = await openMount(folder);
    const entrances = await entrancesOf(mount, folder);
    // The subtree of a page deep inside would leave the rest of the folder out.
    const scope = folder.only || entrances[0] === mount.url.href ? undefined : 'site';
    result = mergeConfig({ scope, sites: { [mount.url.host]: FROM_DISK } }, result);
    result.start = [result.start ?? [], entrances].flat();
  }
  return result;
}

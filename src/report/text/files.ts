// A run's main text as a folder: a Markdown file for each page, and an llms.txt (llmstxt.org) that lists them.
import { posix } from 'node:path';
import { UsageError } from '../../model/errors.js';
import { fileNameOf, foldPath, plainFileNameOf } from '../../model/file-name.js';
import type { KeyOf } from '../../model/key.js';
import { gather, type RunView, type StoredPage } from '../../model/stored.js';
import { escapeUnit, printable } from '../../util/text.js';
import { keyOfRun } from '../requests.js';
import { pagesWithText } from './repeats.js';
import { changeLinks } from './syntax.js';

export interface TextFile {
  /** Relative, with `/` between its parts. */
  path: string;
  chunks: AsyncIterable<string> | Iterable<string>;
}

const FRONT_MATTER = ['url', 'title', 'description', 'lang', 'canonical', 'noindex'] as const;
const MAX_REDIRECTS = 10;

const asMarkdownFile = (path: string): string => path.replace(/\.html?$/i, '.md');
/** A safe file name has little else that a link would misread. */
const asHref = (path: string): string => encodeURI(path).replaceAll('(', '%28').replaceAll(')', '%29');
const asText = (text: string): string => printable(text).replace(/[\\*_`[\]<~]|&(?=#?\w+;)|^[#>+-]/g, '\\$&');

/** Each page's file, by the page's id and by the URLs that lead to it. */
class FileNames {
  readonly byId = new Map<number, string>();
  readonly #byKey = new Map<string, string>();
  readonly #redirects = new Map<string, string>();
  readonly #keyOf: KeyOf;

  private constructor(keyOf: KeyOf) {
    this.#keyOf = keyOf;
  }

  static async of(view: RunView): Promise<FileNames> {
    const names = new FileNames(await keyOfRun(view));
    const withText = new Set<number>();
    for await (const pages of view.pages({ markdown: true })) {
      for (const { id, markdown } of pages) if (markdown !== undefined) withText.add(id);
    }
    const taken = new Set<string>();
    // In the order of keys, the same page gets the plain name in every run.
    for await (const resources of view.resources({ requested: true, order: 'key' })) {
      for (const { id, key, url, redirect } of resources) {
        if (redirect) names.#redirects.set(key, redirect);
        if (!withText.has(id)) continue;
        const plain = asMarkdownFile(plainFileNameOf(new URL(url), 'text/html'));
        const path = taken.has(foldPath(plain)) ? asMarkdownFile(fileNameOf(new URL(url), 'text/html', key)) : plain;
        taken.add(foldPath(path));
        names.byId.set(id, path);
        names.#byKey.set(key, path);
      }
    }
    return names;
  }

  /** The link from one file to the file of a URL, if it has one. */
  link(from: string, href: string): string | undefined {
    if (!/^https?:/.test(href)) return undefined;
    // A route of a single-page application is a page of its own.
    const [address = '', fragment] = this.pathOf(href) ? [href] : href.split(/(#.*)/);
    const to = this.pathOf(address);
    if (to === undefined) return undefined;
    if (to === from && fragment) return fragment;
    return asHref(posix.relative(`/${posix.dirname(from)}`, `/${to}`)) + (fragment ?? '');
  }

  pathOf(url: string, hops = 0): string | undefined {
    const key = this.#keyOf({ url });
    const next = hops < MAX_REDIRECTS ? this.#redirects.get(key) : undefined;
    return this.#byKey.get(key) ?? (next && this.pathOf(next, hops + 1));
  }
}

/** JSON's strings are YAML's too, once the characters that YAML cannot print are escaped. */
function frontMatter(page: StoredPage): string {
  const lines = FRONT_MATTER.filter((name) => page[name]).map((name) => `${name}: ${JSON.stringify(page[name])}\n`);
  return `---\n${lines.join('').replace(/[\x7f-\x9f\u2028\u2029\ufffe\uffff]/g, escapeUnit)}---\n`;
}

/** Pages that ask not to be indexed, or that name another as their original, go in the section that may be skipped. */
async function* llmsTxt(view: RunView, names: FileNames): AsyncIterable<string> {
  const [home] = await gather(view.pages({ ids: [[...names.byId.keys()].reduce((a, b) => Math.min(a, b))] }));
  if (home) yield `# ${asText(home.title ?? new URL(home.url).host)}\n`;
  if (home?.description) yield `\n> ${asText(home.description)}\n`;
  for (const section of ['Pages', 'Optional']) {
    let heading = `\n## ${section}\n\n`;
    for await (const pages of view.pages()) {
      const lines = pages.flatMap(({ id, url, title, h1, description, canonical, noindex }) => {
        const path = names.byId.get(id);
        const isCopy = canonical !== null && (names.pathOf(canonical) ?? path) !== path;
        if (!path || (noindex || isCopy) !== (section === 'Optional')) return [];
        return `- [${asText(title ?? h1 ?? url)}](${asHref(path)})${description ? `: ${asText(description)}` : ''}\n`;
      });
      if (lines.length === 0) continue;
      yield heading + lines.join('');
      heading = '';
    }
  }
}

export async function* textFiles(view: RunView): AsyncIterable<TextFile> {
  const names = await FileNames.of(view);
  if (names.byId.size === 0) {
    throw new UsageError('bad-usage', `Run ${view.id} has no page with main text.`, {
      hint: (await view.config()).text
        ? 'See what it fetched with `dragline export resources`.'
        : 'Crawl with --text, or name another run with --run.',
    });
  }
  for await (const pages of pagesWithText(view)) {
    for (const page of pages) {
      const path = names.byId.get(page.id);
      if (!path) continue;
      const text = changeLinks(page.markdown ?? '', (url) => names.link(path, url));
      yield { path, chunks: [frontMatter(page), text && `\n${text}\n`] };
    }
  }
  yield { path: 'llms.txt', chunks: llmsTxt(view, names) };
}

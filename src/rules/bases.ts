import { folderOf } from '../model/url.js';

/** The start URLs, and the places where their redirects landed. http and https count as one. */
export class Bases {
  readonly #urls = new Set<string>();
  readonly #folders = new Map<string, Set<string>>();

  add(url: URL): void {
    this.#urls.add(url.href);
    this.#folders.set(url.host, (this.#folders.get(url.host) ?? new Set<string>()).add(folderOf(url)));
  }

  hasUrl(url: URL): boolean {
    return this.#urls.has(url.href);
  }

  hasHost(url: URL): boolean {
    return this.#folders.has(url.host);
  }

  /** Whether the URL is in a base's folder, or deeper. */
  hasAbove(url: URL): boolean {
    const folders = this.#folders.get(url.host);
    if (!folders) return false;
    const path = `${url.pathname}/`;
    for (let slash = 0; slash >= 0; slash = path.indexOf('/', slash + 1)) {
      if (folders.has(path.slice(0, slash + 1))) return true;
    }
    return false;
  }
}

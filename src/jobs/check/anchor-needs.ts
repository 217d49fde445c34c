// A page on another host is downloaded only if a link needs one of its anchors. That link can turn up after the page
// has been asked for with HEAD. Then the page is asked for once more, so the result does not depend on the order.
import { isHtml } from '../../discover/media-type.js';
import { ANCHORS_REQUEST, needsAnchor } from '../../model/fragment.js';
import type { KeyOf } from '../../model/key.js';
import type { Link } from '../../model/link.js';
import type { Visit } from '../../model/plugin.js';
import type { Task } from '../../model/resource.js';
import { gather, type RunView, type StoredResource } from '../../model/stored.js';
import { CLIENT_REDIRECT } from './client-redirect.js';

const NOTE = 'needs-anchors';

export function anchorsRequest(url: string): Link {
  return { url, kind: 'page', source: ANCHORS_REQUEST, variant: ANCHORS_REQUEST };
}

export class AnchorNeeds {
  readonly #keyOf: KeyOf;
  readonly #isExternal: (url: string) => boolean;
  readonly #keys = new Set<string>();

  constructor(keyOf: KeyOf, isExternal: (url: string) => boolean) {
    this.#keyOf = keyOf;
    this.#isExternal = isExternal;
  }

  has({ key, source }: Task): boolean {
    return source === ANCHORS_REQUEST || this.#keys.has(key);
  }

  /** Takes in what a run has noted. */
  async recall(view: RunView): Promise<void> {
    for (const key of await this.#noted(view)) this.#keys.add(key);
  }

  note({ task, links, notes }: Visit): void {
    const own = `${new URL(task.url).origin}/`;
    const keys = new Set<string>();
    for (const link of links) {
      const leadsOn = link.redirect || link.source === CLIENT_REDIRECT;
      // A slice is compared in half the time that `startsWith` takes, and this runs for every link.
      if (!leadsOn && (link.fragment === undefined || link.url.slice(0, own.length) === own)) continue;
      // Nobody keeps track of the fragments of links within the site, so any of its redirects may be handed one.
      const isNeeded =
        needsAnchor(link.fragment ?? null) || (leadsOn && (this.has(task) || !this.#isExternal(task.url)));
      if (isNeeded && !link.guess && this.#isExternal(link.url)) keys.add(this.#keyOf(link));
    }
    for (const key of keys) this.#keys.add(key);
    if (keys.size > 0) notes[NOTE] = [...keys];
  }

  /** Requests for the pages whose anchors were needed too late. */
  async unmet(view: RunView): Promise<Link[]> {
    const links: Link[] = [];
    for (const key of await this.#noted(view)) {
      const end = await this.#endOf(view, key);
      if (!end || end.error || !isHtml(end.contentType ?? '')) continue;
      if ((await gather(view.notes('anchors', end.id))).length > 0) continue;
      links.push(anchorsRequest(end.url));
    }
    return links;
  }

  async #noted(view: RunView): Promise<Set<string>> {
    const keys = new Set<string>();
    for await (const notes of view.notes(NOTE))
      for (const key of notes.flatMap(({ value }) => value as string[])) keys.add(key);
    return keys;
  }

  async #endOf(view: RunView, first: string): Promise<StoredResource | undefined> {
    const passed = new Set<string>();
    for (let key = first; !passed.has(key); ) {
      passed.add(key);
      const resource = await view.resource({ key });
      if (resource?.key !== key) return undefined;
      if (!resource.redirect) return resource;
      key = this.#keyOf({ url: resource.redirect });
    }
    return undefined;
  }
}

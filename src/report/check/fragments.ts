import { unescape as percentDecode } from 'node:querystring';
import { gather, type RunView } from '../../model/stored.js';

/** Anchors that are held at once, over all pages. */
const MAX_ANCHORS = 1_000_000;

/** Whether it takes an element to match a fragment. Routes and text directives are not looked up by id. */
export function needsAnchor(fragment: string | null): fragment is string {
  return fragment !== null && !/^$|^[/!]|:~:/.test(fragment);
}

/** HTML, "select the indicated part": as written, then percent-decoded, and last the top of the page. */
export function matchesAnchor(fragment: string, anchors: ReadonlySet<string>): boolean {
  if (anchors.has(fragment)) return true;
  const decoded = percentDecode(fragment);
  return anchors.has(decoded) || /^top$/i.test(decoded);
}

/** The anchors of a run's pages, read when first asked for. Null stands for a resource whose anchors are unknown. */
export class Anchors {
  readonly #view: RunView;
  readonly #byPage = new Map<number, ReadonlySet<string> | null>();
  #held = 0;

  constructor(view: RunView) {
    this.#view = view;
  }

  get(page: number): ReadonlySet<string> | null | undefined {
    return this.#byPage.get(page);
  }

  async load(page: number): Promise<ReadonlySet<string> | null> {
    const [note] = await gather(this.#view.notes('anchors', page));
    const anchors = note ? new Set(note.value as string[]) : null;
    if (this.#held > MAX_ANCHORS) {
      this.#byPage.clear();
      this.#held = 0;
    }
    this.#held += 1 + (anchors?.size ?? 0);
    this.#byPage.set(page, anchors);
    return anchors;
  }
}

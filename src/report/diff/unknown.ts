// What one run cannot speak of, because it failed at the page that leads there, or never came to it.
import { ANCHORS_REQUEST } from '../../model/fragment.js';
import type { RunView, StoredResource } from '../../model/stored.js';
import { type Both, type Pair, SIDES } from './pairs.js';

/** A URL that a rule refused was not found, and neither was a wrong guess. */
export function ifFound(resource: StoredResource | undefined): StoredResource | undefined {
  if (!resource || (resource.guess && resource.error) || resource.source === ANCHORS_REQUEST) return undefined;
  return resource.state !== 'discovered' && (resource.status !== null || resource.error) ? resource : undefined;
}

/** It failed, and not by saying that it is gone. */
export function isUnread({ error, status }: StoredResource): boolean {
  return error !== null && status !== 404 && status !== 410;
}

/** A failure that may be over by the next run. */
export function isTransient({ state, status, error }: StoredResource): boolean {
  if (status === null) return error !== null;
  if (status < 400) return state === 'fetch-error' && !error?.code.includes('redirect');
  return status === 408 || status === 429 || status >= 500;
}

/** The rules that bound a run. Which URLs they cut can differ between two runs of one site. */
async function boundsOf(view: RunView): Promise<Set<string | null>> {
  const { summary } = await view.run();
  return new Set([
    ...Object.keys(summary?.traps ?? {}),
    'variants',
    'depth',
    'maxResourcesPerSite',
    'include',
    'exclude',
  ]);
}

/** Is shown every pair, and then knows the resources of each run that the other could not have found. */
export class UnknownResources {
  readonly #views: Both<RunView>;
  readonly #bounds: Both<Set<string | null>>;
  /** By id: those that the other run knew of and did not read, and those that it did not find. */
  readonly #unread: Both<number[]> = [[], []];
  readonly #missing: Both<Set<number>> = [new Set(), new Set()];
  readonly #unknown: Both<Set<number>> = [new Set(), new Set()];

  private constructor(views: Both<RunView>, bounds: Both<Set<string | null>>) {
    this.#views = views;
    this.#bounds = bounds;
  }

  static async between(views: Both<RunView>): Promise<UnknownResources> {
    return new UnknownResources(views, [await boundsOf(views[0]), await boundsOf(views[1])]);
  }

  /** A resource may be shown again, once its counterpart under another key is known. */
  add(pair: Pair): void {
    for (const side of SIDES) {
      const [own, other] = [ifFound(pair[side]), pair[1 - side]];
      if (!own) continue;
      const isCut = other && (other.state === 'discovered' || this.#bounds[1 - side]?.has(other.rule));
      const isOpen = other && (isCut || isUnread(other));
      if (isOpen) this.#unread[side].push(own.id);
      if (ifFound(other)) this.#missing[side].delete(own.id);
      else (isOpen ? this.#unknown : this.#missing)[side].add(own.id);
    }
  }

  /** Follows each run's links from what the other did not read, as far as the other did not find them. */
  async follow(): Promise<void> {
    for (const side of SIDES) {
      const [missing, queue] = [this.#missing[side], [...this.#unread[side]]];
      for (let from = queue.pop(); from !== undefined && missing.size > 0; from = queue.pop()) {
        for await (const sets of this.#views[side].linkSets({ from })) {
          for (const id of sets.flatMap(({ targets }) => targets)) {
            if (!missing.delete(id)) continue;
            this.#unknown[side].add(id);
            queue.push(id);
          }
        }
      }
    }
  }

  has([before, after]: Pair): boolean {
    return this.#unknown[0].has(before?.id ?? 0) || this.#unknown[1].has(after?.id ?? 0);
  }

  /** Whether the other run left unread anything that this one found. */
  hasGaps(side: 0 | 1): boolean {
    return this.#unread[side].length > 0;
  }

  /** How many of a run's resources the other cannot speak of. */
  count(side: 0 | 1): number {
    return this.#unknown[side].size;
  }
}

// Also bundled for the browser, so it imports nothing of Node's.
import type { Run } from '../../model/run.js';

type Identity = Pick<Run, 'id' | 'start' | 'profile'>;

/** The last run before this one that had the same start, or by path another one, and if there is one, the same job. */
export function predecessorOf<Other extends Identity>(
  run: Identity,
  others: Other[],
  byPath = false,
): Other | undefined {
  const alike = others
    .filter(({ id, start }) => id < run.id && (start === run.start) !== byPath)
    .sort((a, b) => b.id - a.id);
  return alike.find(({ profile }) => profile === run.profile) ?? alike[0];
}

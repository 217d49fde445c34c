import { DraglineError } from '../model/errors.js';

const MOST_CHARACTERS = 64_000_000;

/** A long base is repeated in every link, so a small page can spell gigabytes of URLs. This counts them, and throws. */
export function urlBudget(): (url: string) => void {
  let left = MOST_CHARACTERS;
  return (url) => {
    left -= url.length;
    if (left < 0) throw new DraglineError('too-many-links', "The document's URLs add up to more than 64 MB.");
  };
}

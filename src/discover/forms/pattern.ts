// A page's pattern is never run, as it could backtrack without end. Only its single characters and classes are.

const MAX_PATTERN_LENGTH = 200;
const MAX_SAMPLE_LENGTH = 4096;
/** A class, an escape or a character, and how often it stands. */
const PIECE = /(\[(?:\\.|[^\]\\])*\]|\\[dwsDWS\W]|[^\\()[|?*+{])(?:([?*+])|\{(\d+)(,\d*)?\})?/gy;
const CHARACTERS = [...'d1D023456789abcefghijklmnopqrstuvwxyzABCEFGHIJKLMNOPQRSTUVWXYZ-_ .,:/+@#()'];

function characterOf(atom: string): string | undefined {
  if (atom !== '.' && !/^\[|^\\\w/.test(atom)) return atom.at(-1);
  try {
    const pattern = new RegExp(atom, 'v');
    return CHARACTERS.find((character) => pattern.test(character));
  } catch {
    // A browser ignores a pattern that does not compile.
    return undefined;
  }
}

/** The shortest text of a pattern without groups or alternatives, such as `[A-Z]{2}-\d{4}`, within the lengths. */
export function sampleOf(pattern: string | undefined, lengths: { min: number; max: number }): string | undefined {
  if (!pattern || pattern.length > MAX_PATTERN_LENGTH) return undefined;
  const source = pattern.replace(/^\^|(?<!\\)\$$/g, '');
  const matches = [...source.matchAll(PIECE)];
  if (matches.map(([piece]) => piece).join('') !== source) return undefined;
  const pieces = matches.map(([, atom = '', sign, from = '1', to]) => {
    const least = sign ? Number(sign === '+') : Number(from);
    const isOpen = sign === '*' || sign === '+' || to === ',';
    const most = isOpen ? Number.POSITIVE_INFINITY : Number(to?.slice(1) ?? from);
    return { character: characterOf(atom), least, spare: Math.max(0, most - least) };
  });
  const shortest = pieces.reduce((sum, { least }) => sum + least, 0);
  if (shortest > Math.min(lengths.max, MAX_SAMPLE_LENGTH)) return undefined;
  let missing = Math.max(0, Math.max(lengths.min, 1) - shortest);
  let sample = '';
  for (const { character, least, spare } of pieces) {
    if (character === undefined) return undefined;
    const extra = Math.min(missing, spare);
    missing -= extra;
    sample += character.repeat(least + extra);
  }
  return sample;
}

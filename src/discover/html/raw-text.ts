import { spells } from './names.js';

/** Elements whose content is text and not markup. `noscript` is absent: a crawler runs no scripts. */
export const RAW_TEXT = ['script', 'style', 'title', 'textarea', 'xmp', 'iframe', 'noembed', 'noframes', 'plaintext'];

const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const DASH = 0x2d;

function isTagAt(bytes: Buffer, at: number, opening: string): boolean {
  return spells(bytes, at, opening) && '\t\n\f\r />'.includes(String.fromCharCode(bytes[at + opening.length] ?? 0));
}

/** Where the end tag of a raw-text element starts, or the end of the input. */
export function rawTextEnd(bytes: Buffer, from: number, name: string): number {
  if (name === 'plaintext') return bytes.length;
  const endTag = `</${name}`;
  for (let at = bytes.indexOf(LESS_THAN, from); at !== -1; at = bytes.indexOf(LESS_THAN, at + 1)) {
    if (isTagAt(bytes, at, endTag)) return at;
    if (name === 'script' && spells(bytes, at, '<!--')) at = scriptEscapeEnd(bytes, at + 4) - 1;
  }
  return bytes.length;
}

/** After `<!--` in a script, a `<script>` hides the next `</script>` (HTML, 13.2.5.20 to 13.2.5.31). */
function scriptEscapeEnd(bytes: Buffer, from: number): number {
  let nested = false;
  for (let at = from; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === GREATER_THAN && bytes[at - 1] === DASH && bytes[at - 2] === DASH) return at;
    if (byte !== LESS_THAN) continue;
    if (isTagAt(bytes, at, '</script')) {
      if (!nested) return at;
      nested = false;
    } else if (isTagAt(bytes, at, '<script')) {
      nested = true;
    }
  }
  return bytes.length;
}

/** Where the `>` that closes a comment is, or the end of the input. `from` is just past its `<!--`. */
export function commentEnd(bytes: Buffer, from: number): number {
  for (let at = bytes.indexOf(GREATER_THAN, from); at !== -1; at = bytes.indexOf(GREATER_THAN, at + 1)) {
    // The opening dashes count, as in `<!-->`, but not before `!>`.
    if (spells(bytes, at - 2, '--') || (at - 3 >= from && spells(bytes, at - 3, '--!'))) return at;
  }
  return bytes.length;
}

// The classes of element that tree construction tells apart (HTML, 13.2.4.2 and 13.2.6.4.7).
export const VOID = 1;
export const CLOSES_P = 1 << 1;
export const SPECIAL = 1 << 2;
export const FORMATTING = 1 << 3;
export const HEADING = 1 << 4;
export const IN_HEAD = 1 << 5;
export const RAW_TEXT = 1 << 6;
export const ESCAPABLE_TEXT = 1 << 7;
export const TABLE_PART = 1 << 8;
/** Holds table parts alone: anything else is moved out of the table. */
export const TABLE_FRAME = 1 << 9;
export const SCOPE = 1 << 10;
const LEAVES_SVG = 1 << 11;
/** Has a rule of its own for its start tag. */
export const OWN_RULE = 1 << 12;
/** Left to parse5. */
export const UNUSUAL = 1 << 13;

const CLASSES: [number, string][] = [
  [VOID, 'area base basefont bgsound br col embed hr img input keygen link meta param source track wbr'],
  [CLOSES_P | SPECIAL, 'address article aside blockquote center dd details dir div dl dt fieldset figcaption figure'],
  [CLOSES_P | SPECIAL, 'footer form header hgroup hr li main menu nav ol p pre section summary ul'],
  [CLOSES_P | SPECIAL | HEADING, 'h1 h2 h3 h4 h5 h6'],
  [CLOSES_P, 'dialog search'],
  [SPECIAL, 'body button select'],
  [FORMATTING, 'a b big code em font i s small strike strong tt u'],
  [IN_HEAD, 'base basefont bgsound link meta noframes noscript script style title'],
  [RAW_TEXT, 'iframe noembed noframes noscript script style'],
  [ESCAPABLE_TEXT, 'textarea title'],
  [TABLE_PART | SPECIAL, 'caption col colgroup tbody td tfoot th thead tr'],
  [TABLE_FRAME, 'colgroup table tbody tfoot thead tr'],
  [SCOPE | SPECIAL, 'caption html table td th'],
  [LEAVES_SVG, 'ruby span sub sup var'],
  [OWN_RULE, 'a button dd dt form li optgroup option select svg table'],
  [UNUSUAL, 'applet body frame frameset head html image listing marquee math nobr object plaintext'],
  [UNUSUAL, 'rb rp rt rtc selectedcontent template xmp'],
];

export interface Tag {
  name: string;
  is: number;
}

function classify(): ReadonlyMap<string, Tag> {
  const tags = new Map<string, Tag>();
  for (const [flags, names] of CLASSES) {
    for (const name of names.split(' ')) tags.set(name, { name, is: (tags.get(name)?.is ?? 0) | flags });
  }
  return tags;
}

const TAGS = classify();

export function lowerAscii(name: string): string {
  return name.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

export function tagNamed(written: string): Tag {
  const known = TAGS.get(written);
  if (known) return known;
  const name = lowerAscii(written);
  return TAGS.get(name) ?? { name, is: 0 };
}

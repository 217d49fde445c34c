// AssemblyScript, which `npm run generate` compiles into src/discover/html/skim-module.ts.
//
// Runs over a page's text and its ordinary tags, sixteen bytes at a time, and stops before anything else, which is left
// to scanner.ts and text-buffer.ts. What it does is what they would do, and the tests hold it to that.
// Addresses are given by skimmer.ts. Past the end stand sixteen `<`, so that no loop needs a bound of its own.

/** The fields of the state, which is at address 0. */
const TEXT_END: usize = 0;
const WORDS: usize = 4;
const IS_AFTER_BLANK: usize = 8;
const HAS_IDEOGRAPHS: usize = 12;
const LINKS_END: usize = 16;

/** A byte of flags for each signature of a name. */
const NAMES: usize = 64;
const BLOCK = 1;
const STOP_TAG = 2;
const STOP_ATTRIBUTE = 4;

const HREF = 0x66657268;

function byteAt(at: u32): u32 {
  return load<u8>(at);
}

function equal(sixteen: v128, byte: i8): v128 {
  return i8x16.eq(sixteen, i8x16.splat(byte));
}

/** Tab, line feed, form feed, carriage return and space: each is what a table of 16 has at its low four bits. */
function blanks(sixteen: v128): v128 {
  const table = i8x16(0x20, 0, 0, 0, 0, 0, 0, 0, 0, 0x09, 0x0a, 0, 0x0c, 0x0d, 0, 0);
  return i8x16.eq(i8x16.swizzle(table, v128.and(sixteen, i8x16.splat(15))), sixteen);
}

function isBlank(byte: u32): bool {
  return byte <= 0x20 && ((<u64>0x100003600 >>> byte) & 1) !== 0;
}

function flagsOf(from: u32, to: u32): u32 {
  const letters = ((byteAt(from) & 31) << 10) | ((byteAt(from + ((to - from) >> 1)) & 31) << 5) | (byteAt(to - 1) & 31);
  return load<u8>((((to - from) & 15) << 15) | letters, NAMES);
}

/** The first blank, `<`, `>`, or one of two more bytes. */
function wordEnd(from: u32, one: i8, other: i8): u32 {
  let at = from - 16;
  let ends = 0;
  while (ends === 0) {
    at += 16;
    const sixteen = v128.load(at);
    const brackets = equal(v128.or(sixteen, i8x16.splat(2)), 0x3e);
    const more = v128.or(equal(sixteen, one), equal(sixteen, other));
    ends = i8x16.bitmask(v128.or(v128.or(blanks(sixteen), brackets), more));
  }
  return at + ctz(ends);
}

function nameEnd(from: u32): u32 {
  return wordEnd(from, 0x2f, 0x3d);
}

/** The first such quote, or `<`. */
function quoteEnd(from: u32, quote: u32): u32 {
  let at = from - 16;
  let ends = 0;
  while (ends === 0) {
    at += 16;
    const sixteen = v128.load(at);
    ends = i8x16.bitmask(v128.or(equal(sixteen, <i8>quote), equal(sixteen, 0x3c)));
  }
  return at + ctz(ends);
}

/** The length of a reference in the low byte, and above it the character that it stands for; 0 for a rare one. */
function commonReference(at: u32): u32 {
  const four = load<u32>(at);
  if (four === 0x3b746c26) return 0x3c04; // &lt;
  if (four === 0x3b746726) return 0x3e04; // &gt;
  if (four === 0x706d6126 && byteAt(at + 4) === 0x3b) return 0x2605; // &amp;
  if (four === 0x73626e26 && load<u16>(at + 4) === 0x3b70) return 0x2006; // &nbsp;
  if (four === 0x6f757126 && load<u16>(at + 4) === 0x3b74) return 0x2206; // &quot;
  return 0;
}

/** Gives the address at which it has stopped. It stops at any tag whose name is `watchedLength` long too. */
export function skim(from: u32, watchedLength: u32): u32 {
  let text = load<u32>(TEXT_END);
  let words = load<u32>(WORDS);
  let last = load<u32>(IS_AFTER_BLANK);
  let links = load<u32>(LINKS_END);
  let at = from;
  while (true) {
    const byte = byteAt(at);
    if (byte !== 0x3c) {
      // Each mask has a bit for each of the sixteen bytes.
      const sixteen = v128.load(at);
      const isBlankByte = blanks(sixteen);
      const blank = <u32>i8x16.bitmask(isBlankByte);
      const afterBlank = (blank << 1) | last;
      const markup = v128.or(equal(sixteen, 0x3c), equal(sixteen, 0x26));
      const special = <u32>i8x16.bitmask(v128.or(markup, v128.or(equal(sixteen, 0), equal(sixteen, <i8>0xc2))));
      const count = ctz(special | (blank & afterBlank) | 0x10000);
      const taken = (1 << count) - 1;
      v128.store(text, v128.bitselect(i8x16.splat(0x20), sixteen, isBlankByte));
      const ideographs = i8x16.lt_u(i8x16.sub(sixteen, i8x16.splat(<i8>0xe3)), i8x16.splat(7));
      if (i8x16.bitmask(ideographs) & taken) store<u32>(HAS_IDEOGRAPHS, 1);
      words += popcnt(afterBlank & ~blank & taken);
      last = (afterBlank >> count) & 1;
      text += count;
      // The rest of a run of blanks is passed over.
      at += count + ctz(~(blank >> count));
      if ((special & 1) === 0) continue;

      const isNoBreakSpace = byte === 0xc2 && byteAt(at + 1) === 0xa0;
      const reference = byte !== 0xc2 ? commonReference(at) : isNoBreakSpace ? 0x2002 : 0xc201;
      if (reference === 0) break;
      const isSpace = <u32>(reference >> 8 === 0x20);
      store<u8>(text, reference >> 8);
      text += 1 - (isSpace & last);
      words += last & ~isSpace;
      last = isSpace;
      at += reference & 0xff;
      continue;
    }

    const isClosing = <u32>(byteAt(at + 1) === 0x2f);
    const name = at + 1 + isClosing;
    if ((byteAt(name) | 0x20) - 0x61 >= 26) break;
    let next = nameEnd(name);
    const nameLength = next - name;
    const flags = flagsOf(name, next);
    if (nameLength === watchedLength || (flags & STOP_TAG & (isClosing - 1)) !== 0) break;

    // Attributes, while each is a blank and a name, with no blanks around any `=`. Any other leaves `next` off a `>`.
    const isAnchor = nameLength === 1 && (byteAt(at + 1) | 0x20) === 0x61;
    let hrefStart: u32 = 0;
    let hrefEnd: u32 = 0;
    while (isBlank(byteAt(next))) {
      const attribute = next + 1;
      next = nameEnd(attribute);
      if (next === attribute) continue;
      const hasValue = byteAt(next) === 0x3d;
      const isHref = isAnchor && hasValue && hrefStart === 0 && next - attribute === 4 && load<u32>(attribute) === HREF;
      if (!isHref && flagsOf(attribute, next) & STOP_ATTRIBUTE) next = at;
      if (next === at || !hasValue) continue;
      const quote = byteAt(next + 1);
      const isQuoted = quote === 0x22 || quote === 0x27;
      const value = next + 1 + <u32>isQuoted;
      const valueEnd = isQuoted ? quoteEnd(value, quote) : wordEnd(value, 0x20, 0x20);
      if (isQuoted ? byteAt(valueEnd) !== quote : valueEnd === value) break;
      if (isHref) {
        hrefStart = value;
        hrefEnd = valueEnd;
      }
      next = valueEnd + <u32>isQuoted;
    }
    if (byteAt(next) === 0x2f) next++;
    if (byteAt(next) !== 0x3e) break;
    if (hrefStart !== 0) {
      v128.store(links, i32x4(at, next + 1, hrefStart, hrefEnd));
      links += 16;
    }
    const isBlock = flags & BLOCK;
    store<u8>(text, 0x20);
    text += isBlock & ~last;
    last |= isBlock;
    at = next + 1;
  }
  store<u32>(TEXT_END, text);
  store<u32>(WORDS, words);
  store<u32>(IS_AFTER_BLANK, last);
  store<u32>(LINKS_END, links);
  return at;
}

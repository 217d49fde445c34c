// Drives wasm/skim.ts, which takes the text and the ordinary tags of a page off the scanner. Together they take half
// the time of the scanner alone. Where there is no WebAssembly with SIMD, the scanner does it all.
import type { NameTable } from './names.js';
import { SKIM_MODULE } from './skim-module.js';
import { BLOCKS, SIGNATURES, signatureOf, type VisibleText } from './visible-text.js';

type Skim = (from: number, watchedLength: number) => number;

/** As much as is used of an API that Node's types leave out. */
declare const WebAssembly: {
  Memory: new (size: { initial: number }) => { buffer: ArrayBuffer };
  Module: new (code: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { exports: { skim: Skim } };
};

const LESS_THAN = 0x3c;
const [TEXT_END, WORDS, IS_AFTER_BLANK, HAS_IDEOGRAPHS, LINKS_END] = [0, 1, 2, 3, 4];
const [BLOCK, STOP_TAG, STOP_ATTRIBUTE] = [1, 2, 4];

/** So much of a page is in the module's memory at a time. */
const WINDOW = 64 * 1024;
/** Addresses in that memory. A window's text is no longer than it, and its links take under twice its bytes. */
const NAMES = 64;
const SOURCE = NAMES + SIGNATURES;
const TEXT = SOURCE + WINDOW + 64;
const LINKS = TEXT + WINDOW + 64;
const MEMORY_PAGES = Math.ceil((LINKS + 2 * WINDOW) / 65_536);

export class Skimmer {
  readonly #skim: Skim;
  readonly #bytes: Buffer;
  readonly #numbers: Int32Array;
  #windowStart = 0;
  #windowEnd = 0;

  /** It stops at these tags, and at those with one of these attributes, but for the `href` of an `<a>`. */
  static create(tags: NameTable, attributes: NameTable): Skimmer | undefined {
    try {
      return new Skimmer(tags, attributes);
    } catch {
      return undefined;
    }
  }

  private constructor(tags: NameTable, attributes: NameTable) {
    const memory = new WebAssembly.Memory({ initial: MEMORY_PAGES });
    const module = new WebAssembly.Module(Buffer.from(SKIM_MODULE, 'base64'));
    this.#skim = new WebAssembly.Instance(module, { env: { memory } }).exports.skim;
    this.#bytes = Buffer.from(memory.buffer);
    this.#numbers = new Int32Array(memory.buffer);
    this.#flag([BLOCKS], BLOCK);
    this.#flag(tags, STOP_TAG);
    this.#flag(attributes, STOP_ATTRIBUTE);
  }

  /** Comes before each page. */
  reset(): void {
    this.#windowEnd = 0;
  }

  /** Goes on from an offset outside any tag, and gives the one at which the scanner has to take over. */
  skim(page: Buffer, from: number, text: VisibleText | undefined, plainLinks: number[]): number {
    const watched = text ? text.watchedLength : 0;
    if (watched === undefined || (from >= this.#windowEnd && !this.#load(page, from))) return from;
    const numbers = this.#numbers;
    numbers[TEXT_END] = TEXT;
    numbers[LINKS_END] = LINKS;
    numbers[WORDS] = numbers[HAS_IDEOGRAPHS] = 0;
    numbers[IS_AFTER_BLANK] = Number(text?.buffer.isAfterBlank);
    const shift = SOURCE - this.#windowStart;
    const stop = this.#skim(from + shift, watched) - shift;
    for (let at = LINKS / 4; at < numbers[LINKS_END] / 4; at++) plainLinks.push((numbers[at] as number) - shift);
    if (numbers[TEXT_END] > TEXT)
      text?.buffer.append(this.#bytes.subarray(TEXT, numbers[TEXT_END]), numbers[WORDS], numbers[HAS_IDEOGRAPHS] > 0);
    return stop;
  }

  /** A window ends before a `<` or with the page, and so never within a character. */
  #load(page: Buffer, from: number): boolean {
    const end = from + WINDOW >= page.length ? page.length : page.lastIndexOf(LESS_THAN, from + WINDOW);
    if (end <= from) return false;
    const after = SOURCE + end - from;
    // Out of shared memory, `set` and `copy` go a byte or a word at a time.
    this.#bytes.fill(page.subarray(from, end), SOURCE, after);
    this.#bytes.fill(LESS_THAN, after, after + 16);
    this.#windowStart = from;
    this.#windowEnd = end;
    return true;
  }

  #flag(table: NameTable, flag: number): void {
    for (const name of table.flatMap((names) => names ?? [])) {
      const at = NAMES + signatureOf(Buffer.from(name), 0, name.length);
      this.#bytes[at] = (this.#bytes[at] as number) | flag;
    }
  }
}

/** Blocks are kept in the sizes that are powers of two, from the first of these exponents to the second. */
const [SMALLEST, LARGEST] = [14, 20];
const MOST_BYTES = 12 * 1024 * 1024;

const exponentFor = (size: number): number => Math.max(SMALLEST, 32 - Math.clz32(size - 1));

/** The memory of bodies that nobody needs any more. Left to the garbage collector, some 60 MB of it would pile up. */
export class BlockPool {
  readonly #free: Buffer[][] = Array.from({ length: LARGEST + 1 }, () => []);
  #bytes = 0;
  /** Rounding a size up pays only in a run that gives blocks back. */
  #getsBlocksBack = false;

  /** At least so many bytes, which hold anything. */
  take(size: number): Buffer {
    const exponent = exponentFor(size);
    if (!this.#getsBlocksBack || exponent > LARGEST) return Buffer.allocUnsafe(size);
    const block = this.#free[exponent]?.pop();
    if (!block) return Buffer.allocUnsafeSlow(1 << exponent);
    this.#bytes -= block.length;
    return block;
  }

  give(block: Buffer): void {
    this.#getsBlocksBack = true;
    const exponent = exponentFor(block.length);
    if (exponent > LARGEST || block.length !== 1 << exponent || this.#bytes + block.length > MOST_BYTES) return;
    this.#bytes += block.length;
    this.#free[exponent]?.push(block);
  }
}

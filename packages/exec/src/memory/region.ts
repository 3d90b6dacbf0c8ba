import type { Allocator } from '@wimble/vector';

/** Blocks double up to this size, so that a small result takes little and a large one takes few. */
const MAX_STEP = 1 << 20;

export interface Block {
  readonly buffer: ArrayBufferLike;
  readonly offset: number;
  readonly size: number;
}

export function wholeBlock(buffer: ArrayBufferLike): Block {
  return { buffer, offset: 0, size: buffer.byteLength };
}

/** Hands out arrays from a series of blocks, and frees them all at once. */
export class Region implements Allocator {
  readonly #newBlock: (bytes: number) => Block;
  readonly #padding: number;
  readonly #blocks: Block[] = [];
  #current = 0;
  #used = 0;
  /** The size of all its blocks. */
  size = 0;

  /** `padding` is left unused after each array. */
  constructor(newBlock: (bytes: number) => Block, padding = 0) {
    this.#newBlock = newBlock;
    this.#padding = padding;
  }

  bytes(length: number): Uint8Array {
    const offset = this.#reserve(length);
    return new Uint8Array(this.#blocks[this.#current].buffer, offset, length);
  }

  int32(length: number): Int32Array {
    const offset = this.#reserve(4 * length);
    return new Int32Array(this.#blocks[this.#current].buffer, offset, length);
  }

  float64(length: number): Float64Array {
    const offset = this.#reserve(8 * length);
    return new Float64Array(this.#blocks[this.#current].buffer, offset, length);
  }

  /** Makes every array so far invalid, and starts to reuse their memory. */
  reset(): void {
    this.#current = 0;
    this.#used = 0;
  }

  #reserve(wanted: number): number {
    const bytes = wanted + this.#padding;
    while (this.#current < this.#blocks.length && this.#used + bytes > this.#blocks[this.#current].size) {
      this.#current++;
      this.#used = 0;
    }
    if (this.#current === this.#blocks.length) {
      const block = this.#newBlock(Math.max(bytes, Math.min(this.size, MAX_STEP)));
      this.#blocks.push(block);
      this.size += block.size;
    }
    const offset = this.#blocks[this.#current].offset + this.#used;
    this.#used += Math.ceil(bytes / 8) * 8;
    return offset;
  }
}

import { type OperatorKernels, PADDING } from '@wimble/kernels';
import { type Allocator, allocateLike, copyArray, type NumberArray } from '@wimble/vector';
import type { Account } from './account.ts';
import { type KernelHeap, roomyHeap } from './kernel-heap.ts';
import { type Block, Region } from './region.ts';

/** Memory is counted in whole KiB. */
const GRAIN = 1024;

/** Memory that kernels can reach, charged to an account and freed with it. Each array is followed by `PADDING`. */
export class Workspace implements Allocator {
  readonly kernels: OperatorKernels;
  /** For what is needed only briefly. Whoever owns the workspace resets it. */
  readonly scratch: Region;
  readonly #account: Account;
  readonly #heap: KernelHeap;
  /** By address. */
  readonly #sizes = new Map<number, number>();

  constructor(account: Account) {
    this.#account = account;
    this.#heap = roomyHeap();
    this.kernels = this.#heap.kernels;
    this.scratch = new Region((bytes) => this.#take(bytes), PADDING);
    account.onRelease(() => {
      for (const address of this.#sizes.keys()) this.#give(address);
    });
  }

  bytes(length: number): Uint8Array {
    const { buffer, offset } = this.#take(length);
    return new Uint8Array(buffer, offset, length);
  }

  int32(length: number): Int32Array {
    const { buffer, offset } = this.#take(4 * length);
    return new Int32Array(buffer, offset, length);
  }

  float64(length: number): Float64Array {
    const { buffer, offset } = this.#take(8 * length);
    return new Float64Array(buffer, offset, length);
  }

  /** An array with the same first `kept` items and at least `length`. The old one becomes invalid. */
  grow<Values extends NumberArray>(array: Values, length: number, kept = array.length): Values {
    if (length <= array.length) return array;
    if (kept === 0) this.free(array);
    const grown = allocateLike(array, Math.max(length, 2 * array.length), this) as Values;
    if (kept === 0) return grown;
    copyArray(array.subarray(0, kept), grown, 0);
    this.free(array);
    return grown;
  }

  free(array: NumberArray): void {
    if (this.holds(array)) this.#give(array.byteOffset);
  }

  /** All that addresses can name. */
  get buffer(): ArrayBufferLike {
    return this.#heap.buffer;
  }

  holds(array: NumberArray): boolean {
    return this.#heap.holds(array);
  }

  /** The array, if kernels can reach it, or else a copy in `scratch`. */
  near<Values extends NumberArray>(array: Values): Values {
    if (this.holds(array)) return array;
    const copy = allocateLike(array, array.length, this.scratch) as Values;
    copyArray(array, copy, 0);
    return copy;
  }

  /** The address of `near`, or 0 for no array. */
  addressOf(array: NumberArray | null | undefined): number {
    return array ? this.near(array).byteOffset : 0;
  }

  /** Cleared, in `scratch`. */
  zeros(length: number): Int32Array {
    const array = this.scratch.int32(length);
    this.kernels.zero(array.byteOffset, array.byteLength);
    return array;
  }

  #take(bytes: number): Block {
    const size = GRAIN * Math.ceil((bytes + PADDING) / GRAIN);
    this.#account.count(size);
    try {
      const offset = this.#heap.allocate(size);
      this.#sizes.set(offset, size);
      return { buffer: this.#heap.buffer, offset, size };
    } catch (error) {
      this.#account.count(-size);
      throw error;
    }
  }

  #give(address: number): void {
    const size = this.#sizes.get(address);
    if (size === undefined) return;
    this.#sizes.delete(address);
    this.#heap.free(address, size);
    this.#account.count(-size);
  }
}

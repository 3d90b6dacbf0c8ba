import { type Allocator, copyArray, type NumberArray } from '@wimble/vector';
import type { Ledger } from '../host.ts';
import { blockSize, privatePool } from './pool.ts';
import { Region, wholeBlock } from './region.ts';

type ArrayClass<Values> = new (buffer: ArrayBufferLike, offset: number, length: number) => Values;

/** Told of each block before it is taken, which it may refuse by throwing, and with a negative size of each freed. */
export type Meter = (bytes: number) => void;

/** The meter, and then the ledger by which a test finds leaks. */
export function withLedger(meter: Meter, ledger: Ledger | undefined): Meter {
  if (!ledger) return meter;
  return (bytes) => {
    meter(bytes);
    ledger('bytes of operator memory', bytes);
  };
}

/** The working memory of one operator on one thread. Each array it allocates has a block to itself. */
export class Account implements Allocator {
  readonly #blocks = new Set<ArrayBufferLike>();
  readonly #children = new Set<Account>();
  readonly #releases: (() => void)[] = [];
  readonly #parent: Account | undefined;
  readonly #meter: Meter | undefined;
  /** The bytes held now, and the most held at once, those of its children included. */
  size = 0;
  peak = 0;

  constructor(owner?: Account | Meter) {
    this.#parent = owner instanceof Account ? owner : undefined;
    this.#meter = owner instanceof Account ? undefined : owner;
    if (this.#parent) this.#parent.#children.add(this);
  }

  /** Lets the meter stop long work that takes no memory. */
  checkpoint(): void {
    this.count(0);
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(this.#take(length), 0, length);
  }

  int32(length: number): Int32Array {
    return new Int32Array(this.#take(4 * length), 0, length);
  }

  float64(length: number): Float64Array {
    return new Float64Array(this.#take(8 * length), 0, length);
  }

  /** A region for many short-lived arrays. */
  region(): Region {
    return new Region((bytes) => wholeBlock(this.#take(bytes)));
  }

  /** An array with the same start and at least `length` items. The old one becomes invalid. */
  grow<Values extends NumberArray>(array: Values, length: number): Values {
    if (length <= array.length) return array;
    const wanted = Math.max(length, 2 * array.length);
    const bytes = wanted * array.BYTES_PER_ELEMENT;
    const fits = this.#blocks.has(array.buffer) && bytes <= array.buffer.byteLength;
    const grown = new (array.constructor as ArrayClass<Values>)(fits ? array.buffer : this.#take(bytes), 0, wanted);
    if (!fits) {
      copyArray(array, grown, 0);
      this.free(array);
    }
    return grown;
  }

  free(array: NumberArray): void {
    if (this.#blocks.delete(array.buffer)) this.#give(array.buffer);
  }

  onRelease(release: () => void): void {
    this.#releases.push(release);
  }

  /** Frees everything, in its children too. */
  release(): void {
    for (const child of this.#children) child.release();
    for (const release of this.#releases) release();
    for (const block of this.#blocks) this.#give(block);
    this.#blocks.clear();
    if (this.#parent) this.#parent.#children.delete(this);
  }

  #take(bytes: number): ArrayBufferLike {
    this.count(blockSize(bytes));
    const block = privatePool.take(bytes);
    this.#blocks.add(block);
    return block;
  }

  #give(block: ArrayBufferLike): void {
    this.count(-block.byteLength);
    privatePool.give(block);
  }

  /** Counts memory that is about to be taken from elsewhere or, if negative, has been given back. */
  count(bytes: number): void {
    this.#meter?.(bytes);
    if (this.#parent) this.#parent.count(bytes);
    this.size += bytes;
    this.peak = Math.max(this.peak, this.size);
  }
}

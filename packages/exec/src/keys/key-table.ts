import type { Allocator, DataType, Vector } from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import { copyInSteps } from '../pipeline/arrays.ts';
import { atOnce, inSteps, STEP_ROWS, type Work } from '../pipeline/work.ts';
import { type Axis, axesFor, cellsOf, covers } from './grid.ts';
import { writePlaces } from './places.ts';
import { bitsOf, emptySlots, slotsFor } from './slots.ts';
import type { Strings } from './string-table.ts';
import { type Extent, joinExtents, NO_EXTENT, WordCodec } from './words.ts';

/** A key table that other threads can probe. With `axes` its slots are a grid, which needs no `tuples`. */
export interface FrozenKeys {
  readonly slots: Int32Array;
  readonly axes: readonly Axis[] | null;
  readonly tuples: Float64Array;
  readonly strings: readonly (Strings | undefined)[];
}

/** Kernels read tuples in fours. */
const SPARE_TUPLES = 3;

/** Numbers the distinct values of some key columns, in order of first appearance. NULLs are equal. */
export class KeyTable {
  readonly #space: Workspace;
  readonly #codecs: readonly WordCodec[];
  /** The range of each key's words so far, while all are integers. */
  readonly #extents: (Extent | null)[];
  /** For each key, the words of the rows that are being added. */
  readonly #words: Float64Array[];
  #slots: Int32Array = new Int32Array(0);
  #axes: readonly Axis[] | null = null;
  /** Each id's words, side by side. */
  #tuples: Float64Array = new Float64Array(0);
  #ids: Int32Array = new Int32Array(0);
  #expected = 0;
  size = 0;

  constructor(types: readonly DataType[], memory: Account) {
    this.#space = new Workspace(memory);
    this.#codecs = types.map((type) => new WordCodec(type, memory, this.#space));
    this.#extents = types.map(() => NO_EXTENT);
    this.#words = types.map(() => new Float64Array(0));
  }

  /** Sizes the table for about so many keys, when it is first used. */
  expect(keys: number): void {
    this.#expected = keys;
  }

  /** The id of each given row's key. Valid until the next call. */
  add(keys: readonly Vector[], rows: Int32Array | undefined, count: number): Int32Array {
    this.#prepare(count);
    for (let k = 0; k < this.#codecs.length; k++) {
      const extent = this.#codecs[k].encode(keys[k], rows, this.#words[k].subarray(0, count));
      this.#extents[k] = joinExtents(this.#extents[k], extent);
    }
    const capacity = Math.max(this.#expected, this.size + count);
    if (!this.#hasRoom(capacity)) atOnce(this.#rebuild(capacity));
    this.#addWords(0, count);
    return this.#ids.subarray(0, count);
  }

  /** As `add`, for very many rows. */
  *addInSteps(keys: readonly Vector[], rows: Int32Array | undefined, count: number): Work<Int32Array> {
    if (count <= STEP_ROWS) return this.add(keys, rows, count);
    this.#prepare(count);
    for (const [k, codec] of this.#codecs.entries()) {
      const extent = yield* codec.encodeInSteps(keys[k], rows, this.#words[k].subarray(0, count));
      this.#extents[k] = joinExtents(this.#extents[k], extent);
    }
    if (!this.#hasRoom(this.size + count)) yield* this.#rebuild(this.size + count);
    this.#expected = this.size + count;
    yield* inSteps(count, (from, to) => this.#addWords(from, to));
    for (const [k, words] of this.#words.entries()) {
      this.#space.free(words);
      this.#words[k] = new Float64Array(0);
    }
    return this.#ids.subarray(0, count);
  }

  /** The keys of some ids. Valid until the next call of any method. */
  keys(from: number, to: number): Vector[] {
    const [{ scratch }, width] = [this.#space, this.#codecs.length];
    const first = this.#tuples.byteOffset + 8 * width * from;
    scratch.reset();
    return this.#codecs.map((codec, k) => codec.decode(first + 8 * k, 8 * width, to - from, scratch));
  }

  *freeze(allocator: Allocator): Work<FrozenKeys> {
    const axes = this.#axes;
    const strings: (Strings | undefined)[] = [];
    for (const { table } of this.#codecs) strings.push(table.count > 0 ? yield* table.copyTo(allocator) : undefined);
    const tuples = yield* copyInSteps(this.#tuples.subarray(0, axes ? 0 : this.size * strings.length), allocator);
    return { slots: yield* copyInSteps(this.#slots, allocator), axes, tuples, strings };
  }

  #prepare(count: number): void {
    // An array of no items would have no address.
    const length = Math.max(1, count);
    for (let k = 0; k < this.#words.length; k++) this.#words[k] = this.#space.grow(this.#words[k], length, 0);
    this.#ids = this.#space.grow(this.#ids, length, 0);
  }

  #addWords(from: number, to: number): void {
    const [space, width, count] = [this.#space, this.#codecs.length, to - from];
    const { kernels, scratch } = space;
    const capacity = Math.max(this.#expected, this.size + count) + SPARE_TUPLES;
    this.#tuples = space.grow(this.#tuples, width * capacity, width * this.size);
    scratch.reset();
    const columns = scratch.int32(width);
    for (let k = 0; k < width; k++) columns[k] = this.#words[k].byteOffset + 8 * from;
    const [slots, tuples, ids] = [this.#slots.byteOffset, this.#tuples.byteOffset, this.#ids.subarray(from, to)];
    const places = this.#axes ? ids : scratch.int32(count);
    writePlaces(columns, 8, this.#axes, places, space);
    const [words, at] = [columns.byteOffset, ids.byteOffset];
    this.size = this.#axes
      ? kernels.addCells(slots, tuples, this.size, words, width, count, at)
      : kernels.addTuples(slots, bitsOf(this.#slots), tuples, this.size, words, width, places.byteOffset, count, at);
  }

  #hasRoom(capacity: number): boolean {
    return this.#axes ? covers(this.#axes, this.#extents) : 2 * capacity < this.#slots.length;
  }

  *#rebuild(capacity: number): Work {
    const [space, width] = [this.#space, this.#codecs.length];
    const axes = axesFor(this.#extents, this.#axes, this.size > 0, capacity);
    space.free(this.#slots);
    const slots = yield* emptySlots(axes ? 1 + cellsOf(axes) : slotsFor(capacity), space);
    [this.#slots, this.#axes] = [slots, axes];
    yield* inSteps(this.size, (from, to) => {
      space.scratch.reset();
      const places = space.scratch.int32(to - from);
      const columns = this.#codecs.map((_, k) => this.#tuples.byteOffset + 8 * (from * width + k));
      writePlaces(columns, 8 * width, axes, places, space);
      if (axes) space.kernels.placeCells(slots.byteOffset, places.byteOffset, to - from, from);
      else space.kernels.placeHashes(slots.byteOffset, bitsOf(slots), places.byteOffset, to - from, from);
    });
  }
}

import { type DataType, gatherFloat64, gatherInt32, type Vector } from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import type { FrozenKeys } from './key-table.ts';
import { writePlaces } from './places.ts';
import { findCandidates, search } from './slots.ts';
import { WordCodec } from './words.ts';

/** Looks rows up in a frozen table. That lies in memory which all threads share, out of their kernels' reach. */
export class KeyProbe {
  readonly #space: Workspace;
  readonly #table: FrozenKeys;
  readonly #codecs: readonly WordCodec[];
  readonly #words: Float64Array[];

  constructor(table: FrozenKeys, keys: readonly { type: DataType; nullsEqual: boolean }[], memory: Account) {
    this.#space = new Workspace(memory);
    this.#table = table;
    this.#codecs = keys.map(
      ({ type, nullsEqual }, k) => new WordCodec(type, memory, this.#space, { strings: table.strings[k], nullsEqual }),
    );
    this.#words = keys.map(() => this.#space.float64(0));
  }

  /** The id of each given row's key, or -1. Valid until the next call. */
  find(keys: readonly Vector[], rows: Int32Array | undefined, count: number): Int32Array {
    const [space, { slots, axes }, words] = [this.#space, this.#table, this.#words];
    const columns = this.#codecs.map((codec, k) => {
      words[k] = space.grow(words[k], count, 0);
      codec.encode(keys[k], rows, words[k].subarray(0, count));
      return words[k].byteOffset;
    });
    const places = space.scratch.int32(count);
    writePlaces(columns, 8, axes, places, space);
    if (!axes) return this.#verified(findCandidates(slots, places, space), places);
    gatherInt32(slots, places, places, 0);
    space.kernels.subtract(places.byteOffset, count, 1, places.byteOffset);
    return places;
  }

  /** Puts right the few candidates whose tuples are not the rows'. */
  #verified(ids: Int32Array, hashes: Int32Array): Int32Array {
    const [{ kernels, scratch }, { slots, tuples }, width] = [this.#space, this.#table, this.#words.length];
    const [starts, found] = [scratch.int32(ids.length), scratch.float64(ids.length)];
    const isTuple = (id: number, j: number): boolean =>
      this.#words.every((words, k) => tuples[id * width + k] === words[j]);
    kernels.listTupleStarts(ids.byteOffset, ids.length, width, starts.byteOffset);
    for (let k = 0; k < width && tuples.length > 0; k++) {
      gatherFloat64(tuples.subarray(k), starts, found, 0);
      const next = (from: number): number =>
        kernels.nextMismatch(found.byteOffset, this.#words[k].byteOffset, ids.byteOffset, from, ids.length);
      for (let j = next(0); j < ids.length; j = next(j + 1)) ids[j] = search(slots, hashes[j], (id) => isTuple(id, j));
    }
    return ids;
  }
}

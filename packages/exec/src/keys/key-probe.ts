import { type DataType, gatherInt32, type Vector } from '@wimble/vector';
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
    const [space, { slots, axes, tuples }, words] = [this.#space, this.#table, this.#words];
    const columns = this.#codecs.map((codec, k) => {
      words[k] = space.grow(words[k], count, 0);
      codec.encode(keys[k], rows, words[k].subarray(0, count));
      return words[k].byteOffset;
    });
    const [places, ids] = [space.scratch.int32(count), space.scratch.int32(count)];
    writePlaces(columns, 8, axes, places, space);
    if (axes) {
      gatherInt32(slots, places, ids, 0);
      space.kernels.decrement(ids.byteOffset, count);
      return ids;
    }
    findCandidates(slots, places, ids);
    for (let k = 0; k < words.length; k++) {
      for (let j = 0; j < count; j++) {
        j = nextMismatch(tuples, words.length, k, words[k], ids, j);
        if (j < count) ids[j] = search(slots, places[j], (id) => this.#isTuple(id, j));
      }
    }
    return ids;
  }

  #isTuple(id: number, j: number): boolean {
    return this.#words.every((words, k) => this.#table.tuples[id * this.#words.length + k] === words[j]);
  }
}

/** The first row from `from` on whose candidate has another word `k`, or the number of rows. */
function nextMismatch(
  tuples: Float64Array,
  width: number,
  k: number,
  words: Float64Array,
  ids: Int32Array,
  from: number,
): number {
  let j = from;
  while (j < ids.length && (ids[j] < 0 || tuples[Math.imul(ids[j], width) + k] === words[j])) j++;
  return j;
}

import {
  type Allocator,
  type BytesVector,
  bytesVector,
  MAX_OFFSET,
  type NumberArray,
  viewOf,
  WimbleError,
} from '@wimble/vector';
import type { Workspace } from '../memory/workspace.ts';
import { copyInSteps } from '../pipeline/arrays.ts';
import { atOnce, inSteps, type Work } from '../pipeline/work.ts';
import { equalViewed } from '../scalar/bytes.ts';
import { hashesOfTexts, type Texts } from './operands.ts';
import { bitsOf, emptySlots, findCandidates, search, slotsFor } from './slots.ts';

/** A table of strings that other threads can read. */
export interface Strings {
  readonly slots: Int32Array;
  readonly offsets: Int32Array;
  readonly text: Uint8Array;
}

/** Numbers byte strings from 0, in order of first appearance. */
export class StringTable {
  readonly #space: Workspace;
  #slots: Int32Array = new Int32Array(0);
  #hashes: Int32Array = new Int32Array(0);
  #offsets: Int32Array = new Int32Array(1);
  #text: Uint8Array = new Uint8Array(0);
  #vector: BytesVector | undefined;
  count = 0;

  constructor(space: Workspace) {
    this.#space = space;
  }

  /** The bytes of all the strings. */
  get bytes(): number {
    return this.#offsets[this.count];
  }

  /** Makes room for so many more strings, of so many bytes in all. */
  *reserve(strings: number, bytes: number): Work {
    const [space, capacity, end] = [this.#space, this.count + strings, this.bytes + bytes];
    if (end > MAX_OFFSET) throw new WimbleError('RESOURCE', 'the text of one operator passes 2 GiB');
    this.#vector = undefined;
    if (end >= this.#text.length) this.#text = yield* this.#grown(this.#text, this.bytes, end + 1);
    if (capacity >= this.#hashes.length) {
      this.#hashes = yield* this.#grown(this.#hashes, this.count, capacity + 1);
      this.#offsets = yield* this.#grown(this.#offsets, this.count + 1, this.#hashes.length + 1);
    }
    if (2 * capacity < this.#slots.length) return;
    space.free(this.#slots);
    const slots = yield* emptySlots(slotsFor(capacity), space);
    this.#slots = slots;
    yield* inSteps(this.count, (from, to) => {
      space.kernels.placeHashes(slots.byteOffset, bitsOf(slots), this.#hashes.byteOffset + 4 * from, to - from, from);
    });
  }

  *#grown<Values extends NumberArray>(array: Values, kept: number, length: number): Work<Values> {
    const grown = yield* copyInSteps(
      array.subarray(0, kept) as Values,
      this.#space,
      Math.max(length, 2 * array.length),
    );
    this.#space.free(array);
    return grown;
  }

  /** The id of each text, in the workspace's scratch. That of a NULL is unspecified. */
  intern(texts: Texts): Int32Array {
    const { data, offsets, entries } = texts;
    const { kernels, scratch } = this.#space;
    const [hashes, ids] = [hashesOfTexts(texts, this.#space), scratch.int32(entries.length)];
    atOnce(
      this.reserve(
        ids.length,
        kernels.measureTexts(offsets.byteOffset, entries.byteOffset, ids.length, ids.byteOffset),
      ),
    );
    this.count = kernels.addTexts(
      this.#slots.byteOffset,
      bitsOf(this.#slots),
      this.#text.byteOffset,
      this.#offsets.byteOffset,
      this.#hashes.byteOffset,
      this.count,
      data,
      offsets.byteOffset,
      entries.byteOffset,
      hashes.byteOffset,
      ids.length,
      ids.byteOffset,
    );
    return ids;
  }

  /** The strings by id. Valid until the next is added. */
  vector(): BytesVector {
    this.#vector ??= bytesVector(this.#offsets.subarray(0, this.count + 1), this.#text);
    return this.#vector;
  }

  *copyTo(allocator: Allocator): Work<Strings> {
    return {
      slots: yield* copyInSteps(this.#slots, allocator),
      offsets: yield* copyInSteps(this.#offsets.subarray(0, this.count + 1), allocator),
      text: yield* copyInSteps(this.#text.subarray(0, this.bytes), allocator),
    };
  }
}

/** As `intern`, but a text that is absent gets -1. */
export function findStrings(table: Strings | undefined, texts: Texts, space: Workspace): Int32Array {
  if (!table) return space.scratch.int32(texts.entries.length).fill(-1);
  const hashes = hashesOfTexts(texts, space);
  const ids = findCandidates(table.slots, hashes, space);
  const [kept, given] = [viewOf(table.text), new DataView(space.buffer)];
  const isText = (id: number, entry: number): boolean =>
    equalViewed(
      kept,
      table.offsets[id],
      table.offsets[id + 1],
      given,
      texts.data + texts.offsets[entry],
      texts.data + texts.offsets[entry + 1],
    );
  for (let j = 0; j < ids.length; j++) {
    const entry = texts.entries[j];
    if (entry < 0 || ids[j] < 0 || isText(ids[j], entry)) continue;
    ids[j] = search(table.slots, hashes[j], (id) => isText(id, entry));
  }
  return ids;
}

import { Buffer } from 'node:buffer';
import { RUN_CURSOR_BYTES } from '@wimble/kernels';
import {
  type BytesVector,
  bytesVector,
  concat,
  copyArray,
  dictionaryVector,
  flatVector,
  type Vector,
} from '@wimble/vector';
import { convertArrays, convertFixed, type Target } from './conversion.ts';
import { checkRuns } from './levels.ts';
import { Block, type Range, type Scratch, viewOf } from './memory.ts';
import { type DictionaryHeader, Encoding } from './page-header.ts';
import { gatherRows } from './rows.ts';
import type { Leaf } from './schema.ts';
import { asPlain } from './transcoding.ts';

/** Picking a code costs about as much as unpacking this many. */
const PICK_COST = 4;

/** The values of one column chunk that are not NULL, a page at a time. */
export class Values {
  readonly #leaf: Leaf;
  readonly #scratch: Scratch;
  readonly #target: Target;
  readonly #plain: Block;
  readonly #cursor: number;
  #dictionary: Vector | undefined;
  /** What the page's runs are indexes of. If undefined, the page is PLAIN, from `#at` to `#end`. */
  #entries: Vector | undefined;
  #booleans: Vector | undefined;
  #at = 0;
  #end = 0;

  constructor(leaf: Leaf, scratch: Scratch, warn: Target['warn']) {
    this.#leaf = leaf;
    this.#scratch = scratch;
    this.#target = { arena: scratch.arena, allocator: scratch, warn };
    this.#plain = new Block(scratch.arena);
    this.#cursor = scratch.arena.allocate(RUN_CURSOR_BYTES);
  }

  /** Converts a dictionary once, so that its pages need only gather. */
  setDictionary({ encoding, count }: DictionaryHeader, page: Range): void {
    if (this.#dictionary) throw new Error('a chunk has two dictionaries');
    if (encoding !== Encoding.plain && encoding !== Encoding.plainDictionary) {
      throw new Error(`a dictionary has the unknown encoding ${encoding}`);
    }
    this.open(Encoding.plain, page, count);
    const entries = this.read(count);
    this.#dictionary = entries.form === 'bytes' ? onHeap(entries) : concat([{ vector: entries }], this.#scratch.arena);
  }

  /** Starts on a page of `count` values. */
  open(encoding: number, page: Range, count: number): void {
    const { arena } = this.#scratch;
    const { start, end } = page;
    this.#entries = undefined;
    if (count === 0) {
      this.#at = this.#end = start;
    } else if (encoding === Encoding.dictionary || encoding === Encoding.plainDictionary) {
      if (!this.#dictionary) throw new Error('a page refers to a dictionary that is missing');
      const width = viewOf(arena, page)[0];
      if (!(width <= 32)) throw new Error("a page's dictionary indexes have no valid width");
      arena.kernels.openRuns(this.#cursor, start + 1, end, width);
      this.#entries = this.#dictionary;
    } else if (this.#leaf.physical === 'boolean') {
      this.#openBooleans(encoding, page, count);
    } else {
      const plain = asPlain(this.#leaf, encoding, page, count, this.#plain, this.#scratch);
      // A byte array takes at least the 4 bytes of its length.
      if (count * (this.#leaf.width || 4) > plain.end - plain.start) throw new Error('a page has too few values');
      this.#at = plain.start;
      this.#end = plain.end;
    }
  }

  /** Booleans are read as indexes of [false, true]. Their runs follow a u32 length. */
  #openBooleans(encoding: number, { start, end }: Range, count: number): void {
    const { arena } = this.#scratch;
    if (encoding === Encoding.runs) arena.kernels.openRuns(this.#cursor, start + 4, end, 1);
    else if (encoding !== Encoding.plain) throw new Error(`a page of booleans has the unknown encoding ${encoding}`);
    else if (count > 8 * (end - start)) throw new Error('a page has too few values');
    else arena.kernels.openBits(this.#cursor, start, end);
    this.#booleans ??= flatVector(arena.bytes(2).fill(0).fill(1, 1));
    this.#entries = this.#booleans;
  }

  /** The page's next `count` values, or only those at `picks`, which lie in the arena. */
  read(count: number, picks?: Int32Array): Vector {
    const entries = this.#entries;
    if (!entries) return this.#leaf.width > 0 ? this.#readFixed(count, picks) : this.#readArrays(count, picks);
    const codes = this.#readCodes(count, picks, entries.length);
    return entries.form === 'bytes' ? dictionaryVector(codes, entries) : gatherRows(entries, codes, this.#scratch);
  }

  skip(count: number): void {
    const { kernels } = this.#scratch.arena;
    if (this.#entries) checkRuns(kernels.pickRuns(this.#cursor, count, 0, 0, 0, 0), 'dictionary indexes');
    else if (this.#leaf.width > 0) this.#at += count * this.#leaf.width;
    else this.#readArrays(count, this.#scratch.int32(0));
  }

  #readCodes(count: number, picks: Int32Array | undefined, limit: number): Int32Array {
    const { kernels } = this.#scratch.arena;
    const sparse = picks !== undefined && picks.length * PICK_COST < count;
    const codes = this.#scratch.int32(sparse ? picks.length : count);
    const status = sparse
      ? kernels.pickRuns(this.#cursor, count, picks.byteOffset, picks.length, limit, codes.byteOffset)
      : kernels.readRuns(this.#cursor, count, limit, codes.byteOffset);
    checkRuns(status, 'dictionary indexes');
    if (sparse || !picks) return codes;
    kernels.gather(codes.byteOffset, 4, picks.byteOffset, picks.length, codes.byteOffset);
    return codes.subarray(0, picks.length);
  }

  #readFixed(count: number, picks: Int32Array | undefined): Vector {
    const { width } = this.#leaf;
    const from = this.#at;
    this.#at += count * width;
    if (!picks) return convertFixed(this.#leaf, from, count, this.#target);
    const picked = this.#scratch.allocate(picks.length * width);
    this.#scratch.arena.kernels.gather(from, width, picks.byteOffset, picks.length, picked);
    return convertFixed(this.#leaf, picked, picks.length, this.#target);
  }

  #readArrays(count: number, picks: Int32Array | undefined): Vector {
    const scratch = this.#scratch;
    const { kernels } = scratch.arena;
    const offsets = scratch.int32((picks?.length ?? count) + 1);
    const data = scratch.allocate(this.#end - this.#at);
    this.#at = picks
      ? kernels.pickArrays(this.#at, this.#end, count, picks.byteOffset, picks.length, offsets.byteOffset, data)
      : kernels.readArrays(this.#at, this.#end, count, offsets.byteOffset, data);
    if (this.#at === 0) throw new Error('a value is longer than its page');
    const size = offsets[offsets.length - 1];
    scratch.shrink(data, size);
    const arrays = bytesVector(offsets, new Uint8Array(scratch.arena.buffer, data, size));
    return convertArrays(this.#leaf, arrays, this.#target);
  }
}

/** Operators may hold on to a dictionary of text, so it gets memory of its own. */
function onHeap({ offsets, data }: BytesVector): BytesVector {
  const copy = new Uint8Array(Buffer.allocUnsafeSlow(data.length).buffer);
  copyArray(data, copy, 0);
  return bytesVector(offsets.slice(), copy);
}

import {
  type Allocator,
  type BytesVector,
  bytesVector,
  concat,
  copyArray,
  type DictionaryVector,
  type FlatVector,
  MAX_OFFSET,
  slice,
  take,
  takeValidity,
  tooLong,
  type Vector,
  type WideVector,
  WimbleError,
} from '@wimble/vector';
import type { Workspace } from '../memory/workspace.ts';

/** Some rows of a vector, put where kernels can reach them. They last until the workspace's scratch is reset. */

/** Copying a whole vector takes about as long as picking one row in this many. */
const PICK_COST = 8;
/** A copy this small costs less than setting up a pick. */
const FEW_ROWS = 1 << 13;

const isSparse = (picked: number, all: number): boolean => all > FEW_ROWS && picked * PICK_COST < all;

/** The addresses of numbers. */
export interface Numbers {
  readonly values: number;
  readonly width: number;
  readonly rest: number;
  readonly rows: number;
  readonly validity: number;
  readonly count: number;
}

export function numbersOf(vector: FlatVector | WideVector, rows: Int32Array | undefined, space: Workspace): Numbers {
  if (rows && isSparse(rows.length, vector.length)) {
    return numbersOf(take(vector, rows, space.scratch) as FlatVector | WideVector, undefined, space);
  }
  return {
    values: space.addressOf(vector.values),
    width: vector.values.BYTES_PER_ELEMENT,
    rest: vector.form === 'wide' ? space.addressOf(vector.rest) : 0,
    rows: space.addressOf(rows),
    validity: space.addressOf(vector.validity),
    count: (rows ?? vector).length,
  };
}

/** Texts, by their entries in some offsets; -1 is NULL. */
export interface Texts {
  /** The address that the offsets count from. */
  readonly data: number;
  readonly offsets: Int32Array;
  readonly entries: Int32Array;
}

/** Kernels trust what they are given, and a plugin's vector may be malformed. */
function malformed(problem: string): WimbleError {
  return new WimbleError('PLUGIN', `a vector of text has ${problem}`);
}

export const storeOf = (vector: BytesVector | DictionaryVector): BytesVector =>
  vector.form === 'dictionary' ? vector.dictionary : vector;

/** Each row's entry in the vector's store, or -1. */
export function entriesOf(
  vector: BytesVector | DictionaryVector,
  rows: Int32Array | undefined,
  space: Workspace,
): Int32Array {
  if (rows && isSparse(rows.length, vector.length)) {
    return entriesOf(take(vector, rows, space.scratch) as DictionaryVector, undefined, space);
  }
  const entries = space.scratch.int32((rows ?? vector).length);
  const isWithin = space.kernels.listEntries(
    vector.form === 'dictionary' ? space.addressOf(vector.codes) : 0,
    space.addressOf(rows),
    space.addressOf(vector.validity),
    entries.length,
    storeOf(vector).length,
    entries.byteOffset,
  );
  if (!isWithin) throw malformed('a code outside its dictionary');
  return entries;
}

export function textsAt(store: BytesVector, entries: Int32Array, space: Workspace): Texts {
  const { data, length } = store;
  if (space.holds(data) && space.holds(store.offsets))
    return { data: data.byteOffset, offsets: store.offsets, entries };
  if (isSparse(entries.length, length)) return picked(store, entries, space);
  const offsets = space.near(store.offsets);
  const isWithin = offsets[0] >= 0 && offsets[length] >= 0 && offsets[length] <= data.length;
  if (!isWithin || !space.kernels.isAscending(offsets.byteOffset, length + 1)) throw malformed('offsets out of order');
  return { data: space.addressOf(data.subarray(offsets[0], offsets[length])) - offsets[0], offsets, entries };
}

/** As `textsAt`, for entries that are not NULL and may lie close together, as those new to a dictionary do. */
export function textsAround(store: BytesVector, given: Int32Array, space: Workspace): Texts {
  const { kernels, scratch } = space;
  kernels.integerWords(given.byteOffset, 4, 0, 0, given.length, 0, scratch.float64(given.length).byteOffset);
  const [first, last, entries] = [kernels.leastWord(), kernels.greatestWord(), scratch.int32(given.length)];
  kernels.subtract(given.byteOffset, given.length, first, entries.byteOffset);
  return textsAt(slice(store, first, last + 1) as BytesVector, entries, space);
}

function picked(store: BytesVector, given: Int32Array, space: Workspace): Texts {
  const [rows, entries] = [space.scratch.int32(given.length), space.scratch.int32(given.length)];
  const count = renumber(given, rows, entries);
  const { data, offsets } = concat([{ vector: store, rows: rows.subarray(0, count) }], space.scratch) as BytesVector;
  if (!space.kernels.isAscending(offsets.byteOffset, count + 1)) throw malformed('offsets out of order');
  return { data: data.byteOffset, offsets, entries };
}

/** Lists the entries that are not NULL, and writes each one's place in that list. */
function renumber(given: Int32Array, listed: Int32Array, places: Int32Array): number {
  let count = 0;
  for (let j = 0; j < given.length; j++) {
    places[j] = given[j] < 0 ? -1 : count;
    if (given[j] >= 0) listed[count++] = given[j];
  }
  return count;
}

export function textsOf(vector: BytesVector | DictionaryVector, rows: Int32Array | undefined, space: Workspace): Texts {
  return textsAt(storeOf(vector), entriesOf(vector, rows, space), space);
}

export function hashesOfTexts({ data, offsets, entries }: Texts, space: Workspace): Int32Array {
  const hashes = space.scratch.int32(entries.length);
  space.kernels.hashTexts(data, offsets.byteOffset, entries.byteOffset, entries.length, hashes.byteOffset);
  return hashes;
}

/** As `concat` of one piece, which is several times slower for text. */
export function copyOfRows(vector: Vector, rows: Int32Array, into: Allocator, space: Workspace): Vector {
  if (vector.form !== 'bytes' && vector.form !== 'dictionary') return concat([{ vector, rows }], into);
  const { kernels, scratch } = space;
  const { data, offsets, entries } = textsOf(vector, rows, space);
  const starts = scratch.int32(rows.length + 1).fill(0, 0, 1);
  const size = kernels.measureTexts(offsets.byteOffset, entries.byteOffset, rows.length, starts.byteOffset + 4);
  if (size > MAX_OFFSET) throw tooLong();
  const text = scratch.bytes(size);
  kernels.gatherTexts(data, offsets.byteOffset, entries.byteOffset, rows.length, starts.byteOffset, text.byteOffset);
  const copy = bytesVector(into.int32(starts.length), into.bytes(size), takeValidity(vector, rows, into));
  copyArray(starts, copy.offsets, 0);
  copyArray(text, copy.data, 0);
  return copy;
}

import { type Allocator, heap } from './allocator.ts';
import { WimbleError } from './error.ts';
import { copyArray, copyBytes, copyViewed, gather, gatherInt32, gatherPairs } from './moves.ts';
import { viewOf } from './utf8.ts';
import {
  type Batch,
  type BytesVector,
  bitmapLength,
  bytesVector,
  type DictionaryVector,
  dictionaryVector,
  type FlatVector,
  flatVector,
  isValid,
  type ListVector,
  listVector,
  type NumberArray,
  rowCount,
  type StructVector,
  structVector,
  type Vector,
  type WideVector,
  wideVector,
} from './vector.ts';

/** Some rows of a vector, in any order and with repeats; all its rows if `rows` is absent. */
export interface Piece<V extends Vector = Vector> {
  readonly vector: V;
  readonly rows?: Int32Array | undefined;
}

const lengthOf = (piece: Piece): number => (piece.rows ?? piece.vector).length;

/**
 * Copies one or more pieces of the same type, end to end, into a vector that shares nothing with them and has no
 * dictionary. It has a validity bitmap only if it holds a NULL.
 */
export function concat(pieces: readonly Piece[], allocator: Allocator = heap): Vector {
  for (const steps = concatSteps(pieces, allocator); ; ) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/** Work that can pause after each pass over a piece. */
type Steps<Result> = Generator<void, Result>;

/** As `concat`, for a caller that must not be held up for long. */
export function* concatSteps(pieces: readonly Piece[], allocator: Allocator): Steps<Vector> {
  const length = pieces.reduce((sum, piece) => sum + lengthOf(piece), 0);
  let validity: Uint8Array | null = null;
  for (let i = 0, at = 0; i < pieces.length; at += lengthOf(pieces[i++])) {
    if (pieces[i].vector.validity === null) continue;
    validity = withNulls(pieces[i], validity, at, length, allocator);
    yield;
  }
  switch (pieces[0].vector.form) {
    case 'flat':
    case 'wide':
      return yield* concatNumbers(pieces as Piece<FlatVector | WideVector>[], length, validity, allocator);
    case 'bytes':
    case 'dictionary':
      return yield* concatBytes(pieces as Piece<BytesVector | DictionaryVector>[], length, validity, allocator);
    case 'list':
      return yield* concatLists(pieces as Piece<ListVector>[], length, validity, allocator);
    case 'struct': {
      const members: Vector[] = [];
      for (const i of pieces[0].vector.members.keys()) {
        const own = (pieces as Piece<StructVector>[]).map(({ vector, rows }) => ({ vector: vector.members[i], rows }));
        members.push(yield* concatSteps(own, allocator));
      }
      return structVector(length, members, validity);
    }
  }
}

/** The selected rows of a batch, in memory of their own. */
export function copyBatch(batch: Batch, allocator: Allocator = heap): Batch {
  const columns = batch.columns.map((vector) => concat([{ vector, rows: batch.selection }], allocator));
  return { length: rowCount(batch), columns };
}

/** The given rows of a vector. Text is not copied: the result is a dictionary over it, and may share `rows`. */
export function take(vector: Vector, rows: Int32Array, allocator: Allocator = heap): Vector {
  if (vector.form === 'wide' || vector.form === 'list') return concat([{ vector, rows }], allocator);
  const validity = takeValidity(vector, rows, allocator);
  if (vector.form === 'flat') {
    const values = allocateLike(vector.values, rows.length, allocator);
    gather(vector.values, rows, values, 0);
    return flatVector(values, validity);
  }
  if (vector.form === 'struct') {
    return structVector(
      rows.length,
      vector.members.map((member) => take(member, rows, allocator)),
      validity,
    );
  }
  if (vector.form === 'bytes') return dictionaryVector(rows, vector, validity);
  const codes = allocator.int32(rows.length);
  gatherInt32(vector.codes, rows, codes, 0);
  return dictionaryVector(codes, vector.dictionary, validity);
}

export function takeValidity(vector: Vector, rows: Int32Array, allocator: Allocator): Uint8Array | null {
  return vector.validity && withNulls({ vector, rows }, null, 0, rows.length, allocator);
}

/** Rows `start` to `end` of a vector, sharing its memory. */
export function slice(vector: Vector, start: number, end: number): Vector {
  if (start === 0 && end === vector.length) return vector;
  const validity = vector.validity && sliceBitmap(vector.validity, start, end);
  switch (vector.form) {
    case 'flat':
      return flatVector(vector.values.subarray(start, end), validity);
    case 'wide':
      return wideVector(vector.values.subarray(start, end), vector.rest.subarray(2 * start, 2 * end), validity);
    case 'bytes':
      return bytesVector(vector.offsets.subarray(start, end + 1), vector.data, validity);
    case 'dictionary':
      return dictionaryVector(vector.codes.subarray(start, end), vector.dictionary, validity);
    case 'list':
      return listVector(vector.offsets.subarray(start, end + 1), vector.elements, validity);
    case 'struct': {
      const members = vector.members.map((member) => slice(member, start, end));
      return structVector(end - start, members, validity);
    }
  }
}

/** Counted rows `start` to `end` of a batch, sharing its memory. */
export function sliceBatch(batch: Batch, start: number, end: number): Batch {
  if (batch.selection) return { ...batch, selection: batch.selection.subarray(start, end) };
  return { length: end - start, columns: batch.columns.map((column) => slice(column, start, end)) };
}

export function sliceBitmap(bitmap: Uint8Array, start: number, end: number): Uint8Array {
  const [first, shift] = [start >> 3, start & 7];
  if (shift === 0) return bitmap.subarray(first, bitmapLength(end));
  const shifted = new Uint8Array(bitmapLength(end - start));
  for (let i = 0; i < shifted.length; i++) {
    shifted[i] = (bitmap[first + i] >> shift) | ((bitmap[first + i + 1] ?? 0) << (8 - shift));
  }
  return shifted;
}

/** Adds the NULLs of a piece that goes at `at` to a bitmap of `length` rows, which is made at the first. */
function withNulls(
  piece: Piece,
  given: Uint8Array | null,
  at: number,
  length: number,
  allocator: Allocator,
): Uint8Array | null {
  const { rows, vector } = piece;
  const count = lengthOf(piece);
  let first = 0;
  while (first < count && isValid(vector.validity, rows ? rows[first] : first)) first++;
  if (first === count) return given;
  const bitmap = given ?? allocator.bytes(bitmapLength(length)).fill(0xff);
  copyNulls(vector.validity as Uint8Array, rows, first, count, bitmap, at);
  return bitmap;
}

/** It has no branch on NULLs, which would often be mispredicted. */
function copyNulls(
  from: Uint8Array,
  rows: Int32Array | undefined,
  first: number,
  end: number,
  into: Uint8Array,
  at: number,
): void {
  for (let i = first; i < end; i++) {
    const row = rows ? rows[i] : i;
    into[(at + i) >> 3] ^= (~(from[row >> 3] >> (row & 7)) & 1) << ((at + i) & 7);
  }
}

function* concatNumbers(
  pieces: readonly Piece<FlatVector | WideVector>[],
  length: number,
  validity: Uint8Array | null,
  allocator: Allocator,
): Steps<Vector> {
  const values = allocateLike(pieces[0].vector.values, length, allocator);
  const rest = pieces.some(({ vector }) => vector.form === 'wide') ? allocator.float64(2 * length) : null;
  let at = 0;
  for (const piece of pieces) {
    const { vector, rows } = piece;
    if (rows) gather(vector.values, rows, values, at);
    else copyArray(vector.values, values, at);
    const count = lengthOf(piece);
    if (vector.form !== 'wide') rest?.fill(0, 2 * at, 2 * (at + count));
    else if (rows) gatherPairs(vector.rest, rows, rest as Float64Array, at);
    else copyArray(vector.rest.subarray(0, 2 * count), rest as Float64Array, 2 * at);
    at += count;
    yield;
  }
  return rest ? wideVector(values as Float64Array, rest, validity) : flatVector(values, validity);
}

/** A new array of the same kind as `model`. */
export function allocateLike(model: NumberArray, length: number, allocator: Allocator): NumberArray {
  if (model instanceof Float64Array) return allocator.float64(length);
  return model instanceof Int32Array ? allocator.int32(length) : allocator.bytes(length);
}

/** Offsets are 32-bit, as in Arrow. */
export const MAX_OFFSET = 2 ** 31 - 1;

export function tooLong(): WimbleError {
  return new WimbleError('RESOURCE', 'one column of an intermediate result passes 2 GiB');
}

function* concatBytes(
  pieces: readonly Piece<BytesVector | DictionaryVector>[],
  length: number,
  validity: Uint8Array | null,
  allocator: Allocator,
): Steps<Vector> {
  const offsets = allocator.int32(length + 1);
  offsets[0] = 0;
  let at = 0;
  for (const piece of pieces) {
    measure(piece, offsets, at);
    at += lengthOf(piece);
    yield;
  }
  const data = allocator.bytes(offsets[length]);
  at = 0;
  for (const piece of pieces) {
    const { vector, rows } = piece;
    if (vector.form === 'bytes' && !rows) {
      copyBytes(vector.data, vector.offsets[0], vector.offsets[vector.length], data, offsets[at]);
    } else gatherBytes(piece, offsets, at, data);
    at += lengthOf(piece);
    yield;
  }
  return bytesVector(offsets, data, validity);
}

/** Continues `into` with the offsets of a piece's rows. */
function measure(piece: Piece<BytesVector | DictionaryVector | ListVector>, into: Int32Array, at: number): void {
  if (sumLengths(piece, into, at) > MAX_OFFSET) throw tooLong();
}

function shiftOffsets(offsets: Int32Array, count: number, into: Int32Array, at: number): number {
  const end = into[at] + offsets[count] - offsets[0];
  const shift = (into[at] - offsets[0]) | 0;
  for (let i = 1; i <= count; i++) into[at + i] = (offsets[i] + shift) | 0;
  return end;
}

function sumLengths(piece: Piece<BytesVector | DictionaryVector | ListVector>, into: Int32Array, at: number): number {
  const { vector, rows } = piece;
  const count = lengthOf(piece);
  if (!rows && vector.form !== 'dictionary') return shiftOffsets(vector.offsets, count, into, at);
  const codes = vector.form === 'dictionary' ? vector.codes : null;
  const { offsets } = vector.form === 'dictionary' ? vector.dictionary : vector;
  const validity = codes && vector.validity;
  let end = into[at];
  for (let i = 0; i < count; i++) {
    const row = rows ? rows[i] : i;
    if (isValid(validity, row)) {
      const entry = codes ? codes[row] : row;
      end += offsets[entry + 1] - offsets[entry];
    }
    into[at + i + 1] = end;
  }
  return end;
}

function gatherBytes(
  piece: Piece<BytesVector | DictionaryVector>,
  ends: Int32Array,
  at: number,
  into: Uint8Array,
): void {
  const { vector, rows } = piece;
  const count = lengthOf(piece);
  const codes = vector.form === 'dictionary' ? vector.codes : null;
  const { offsets, data } = vector.form === 'dictionary' ? vector.dictionary : vector;
  const source = viewOf(data);
  const target = viewOf(into);
  for (let i = 0; i < count; i++) {
    const to = ends[at + i];
    const size = ends[at + i + 1] - to;
    if (size === 0) continue;
    const row = rows ? rows[i] : i;
    const from = offsets[codes ? codes[row] : row];
    copyViewed(source, from, size, target, to);
  }
}

function* concatLists(
  pieces: readonly Piece<ListVector>[],
  length: number,
  validity: Uint8Array | null,
  allocator: Allocator,
): Steps<Vector> {
  const offsets = allocator.int32(length + 1);
  offsets[0] = 0;
  let at = 0;
  const elements: Piece[] = [];
  for (const piece of pieces) {
    measure(piece, offsets, at);
    elements.push(elementsOf(piece, offsets[at + lengthOf(piece)] - offsets[at]));
    at += lengthOf(piece);
    yield;
  }
  return listVector(offsets, yield* concatSteps(elements, allocator), validity);
}

/** The elements of a piece of lists, which number `count`. */
function elementsOf({ vector, rows }: Piece<ListVector>, count: number): Piece {
  const { offsets, elements, length } = vector;
  if (!rows) return { vector: slice(elements, offsets[0], offsets[length]) };
  const elementRows = new Int32Array(count);
  let next = 0;
  for (const row of rows) for (let e = offsets[row]; e < offsets[row + 1]; e++) elementRows[next++] = e;
  return { vector: elements, rows: elementRows };
}

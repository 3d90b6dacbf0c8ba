/**
 * Writes sort keys a column at a time, in the layout of exec/src/keys/value-key.ts. Each row's part goes to its cursor,
 * which then moves on. `flip` is all ones for a descending column.
 */
import { firstBytes } from './hashes';
import { intAt, isNull, MAX_SAFE, rowAt, setInt } from './rows';

const PRESENT: u8 = 1;

function advance(cursors: u32, j: u32, bytes: u32): u32 {
  const at = intAt(cursors, j);
  setInt(cursors, j, at + bytes);
  return at;
}

/** The bytes of a number after its marker. */
function widthOf(values: u32, width: u32, rest: u32, row: u32): u32 {
  return rest && abs(load<f64>(values + (row << 3))) > MAX_SAFE ? 24 : width;
}

export function measureNumberKeys(
  values: u32,
  width: u32,
  rest: u32,
  rows: u32,
  validity: u32,
  count: u32,
  lengths: u32,
): void {
  for (let j: u32 = 0; j < count; j++) {
    const row = rowAt(rows, j);
    advance(lengths, j, isNull(validity, row) ? 1 : 1 + widthOf(values, width, rest, row));
  }
}

function storeHighFirst(at: u32, bits: u64): void {
  const lanes = i64x2.splat(bits);
  v128.store64_lane(at, i8x16.shuffle(lanes, lanes, 7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8), 0);
}

function writeDouble(at: u32, value: f64, flip: i32): void {
  // Adding zero turns -0 into 0.
  const bits: i64 = isNaN(value) ? 0x7fffffff00000000 : reinterpret<i64>(value + 0.0);
  storeHighFirst(at, bits ^ ((bits >> 63) | i64.MIN_VALUE) ^ <i64>flip);
}

export function writeNumberKeys(
  values: u32,
  width: u32,
  rest: u32,
  rows: u32,
  validity: u32,
  count: u32,
  cursors: u32,
  keys: u32,
  nullMarker: u8,
  flip: i32,
): void {
  for (let j: u32 = 0; j < count; j++) {
    const row = rowAt(rows, j);
    if (isNull(validity, row)) {
      store<u8>(keys + advance(cursors, j, 1), nullMarker);
      continue;
    }
    const bytes = widthOf(values, width, rest, row);
    const at = keys + advance(cursors, j, 1 + bytes);
    store<u8>(at, PRESENT);
    if (width == 1) store<u8>(at, load<u8>(values + row) ^ flip, 1);
    else if (width == 4) store<u32>(at, bswap<u32>(load<i32>(values + (row << 2)) ^ i32.MIN_VALUE ^ flip), 1);
    else writeDouble(at + 1, load<f64>(values + (row << 3)), flip);
    if (bytes == width) continue;
    writeDouble(at + 9, load<f64>(rest + (row << 4)), flip);
    writeDouble(at + 17, load<f64>(rest + (row << 4), 8), flip);
  }
}

/** `framing` is the bytes that a text gains: its marker and its end, or none if it is a key already. */
export function measureTextKeys(offsets: u32, entries: u32, count: u32, framing: u32, lengths: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    const entry = intAt(entries, j);
    const bytes = <i32>entry < 0 ? 1 : framing + intAt(offsets, entry + 1) - intAt(offsets, entry);
    advance(lengths, j, bytes);
  }
}

/** Writes no byte past the copy, which may be another row's. Gives the least of the bytes in each lane. */
function copyFlipped(from: u32, length: u32, to: u32, flips: v128): v128 {
  if (length < 16) {
    const mask = firstBytes(length);
    v128.store(to, v128.bitselect(v128.xor(v128.load(from), flips), v128.load(to), mask));
    return v128.or(v128.load(from), v128.not(mask));
  }
  let least = v128.load(from + length - 16);
  v128.store(to + length - 16, v128.xor(least, flips));
  for (let i: u32 = 0; i + 16 < length; i += 16) {
    least = i8x16.min_u(least, v128.load(from + i));
    v128.store(to + i, v128.xor(v128.load(from + i), flips));
  }
  return least;
}

export function writeTextKeys(
  data: u32,
  offsets: u32,
  entries: u32,
  count: u32,
  framing: u32,
  cursors: u32,
  keys: u32,
  nullMarker: u8,
  flip: i32,
): bool {
  const flips = i32x4.splat(flip);
  let least = i32x4.splat(-1);
  for (let j: u32 = 0; j < count; j++) {
    const entry = intAt(entries, j);
    if (<i32>entry < 0) {
      store<u8>(keys + advance(cursors, j, 1), nullMarker);
      continue;
    }
    const from = data + intAt(offsets, entry);
    const length = data + intAt(offsets, entry + 1) - from;
    const at = keys + advance(cursors, j, framing + length);
    least = i8x16.min_u(least, copyFlipped(from, length, at + (framing >> 1), flips));
    store<u8>(at, framing || load<u8>(from) == PRESENT ? PRESENT : nullMarker);
    if (framing) store<u8>(at + length, flip, 1);
  }
  return !framing || !v128.any_true(i8x16.lt_u(least, i8x16.splat(2)));
}

export function lengthsToStarts(lengths: u32, count: u32): f64 {
  let total: u64 = 0;
  for (let j: u32 = 0; j < count; j++) {
    const length = intAt(lengths, j);
    setInt(lengths, j, <u32>total);
    total += length;
  }
  return <f64>total;
}

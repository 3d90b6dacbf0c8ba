import { isUnsure } from './double';
import { dateOf, NO_MOMENT, timeOf, timestampOf } from './moment';
import {
  digitCount,
  exponent,
  integral,
  MAX_SAFE,
  mantissa,
  negative,
  powerOfTen,
  scanNumber,
  scannedDouble,
  shortNumber,
} from './number';

/**
 * Turns a column of cells into values. A cell is the place of one value's text, and a NULL has a start of 0:
 *
 *     | start: u32 | end: u32 |
 *
 * Each `parse` kernel reads the usual spellings, and appends the rows of all others to `hard` for the caller to settle.
 * It gives their number. What it leaves under a NULL or a hard row is 0.
 */

export const CELL: usize = 8;
/** With this many digits, a scaled decimal fits 63 bits. */
const MAX_SCALED_DIGITS: i32 = 18;
/** A short number that gains this many digits is still safe in a double. */
const MAX_SHORT_SHIFT: u32 = 7;

export function cellAt(cells: usize, row: i32): usize {
  return cells + (row as usize) * CELL;
}

export function startOf(cell: usize): usize {
  return load<u32>(cell);
}

export function endOf(cell: usize): usize {
  return load<u32>(cell, 4);
}

export function setCell(cell: usize, start: usize, end: usize): void {
  store<u32>(cell, start);
  store<u32>(cell, end, 4);
}

export function append(list: usize, count: i32, value: i32): i32 {
  store<i32>(list + ((count as usize) << 2), value);
  return count + 1;
}

/** Writes the cells' validity bitmap, and gives the number of NULLs. */
export function markValid(cells: usize, count: i32, validity: usize): i32 {
  let valid = 0;
  for (let row = 0; row < count; row += 8) {
    const at = cellAt(cells, row);
    const low = v128.shuffle<u32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
    const high = v128.shuffle<u32>(v128.load(at, 32), v128.load(at, 48), 0, 2, 4, 6);
    const nulls = i16x8.bitmask(i16x8.eq(i16x8.narrow_i32x4_s(low, high), i16x8.splat(0)));
    const bits = ~nulls & (0xff >> max(0, row + 8 - count));
    store<u8>(validity + ((row >> 3) as usize), bits);
    valid += popcnt(bits);
  }
  return count - valid;
}

/** 1 for `true` and 0 for `false`, in any case; else -1. */
export function booleanOf(start: usize, end: usize): i32 {
  const word = load<u32>(start) | 0x20202020;
  if (end - start == 4 && word == 0x65757274) return 1;
  return end - start == 5 && word == 0x736c6166 && (load<u8>(start, 4) | 0x20) == 0x65 ? 0 : -1;
}

export function parseBooleans(cells: usize, count: i32, values: usize, hard: usize): i32 {
  let left = 0;
  for (let row = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const value = startOf(cell) ? inline.always(booleanOf(startOf(cell), endOf(cell))) : 0;
    if (value < 0) left = append(hard, left, row);
    store<u8>(values + (row as usize), max(value, 0));
  }
  return left;
}

export function parseDoubles(cells: usize, count: i32, values: usize, hard: usize, point: u32): i32 {
  let left = 0;
  for (let row = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    let value: f64 = 0;
    const minus = load<u8>(startOf(cell)) == 0x2d;
    const short = inline.always(shortNumber(startOf(cell) + (minus as usize), endOf(cell), point));
    if (short >= 0) {
      value = copysign(
        (short as i32 as f64) / (powerOfTen((short >> 32) as i32) as i64 as f64),
        -(minus as i32) as f64,
      );
    } else if (startOf(cell)) {
      value = inline.always(scanNumber(startOf(cell), endOf(cell), point)) ? inline.always(scannedDouble()) : f64.NaN;
      if (isUnsure(value)) left = append(hard, left, row);
    }
    store<f64>(values + ((row as usize) << 3), value);
  }
  return left;
}

let widened: bool = false;

/** Whether the last `parseExact` met a value past 2^53, and so filled `rest`. */
export function wasWide(): bool {
  return widened;
}

/** The scanned number times 10^`scale`, without its sign. It is negative if that is not plainly within the type. */
function scaledMagnitude(precision: i32, scale: i32): i64 {
  if (precision == 0) return integral ? (mantissa as i64) : -1;
  const shift = scale + exponent;
  if (shift < 0 || max(digitCount, 1) + shift > min(precision, MAX_SCALED_DIGITS)) return -1;
  return (mantissa * powerOfTen(shift)) as i64;
}

/** Reads decimals, or BIGINTs if `precision` is 0, in the layout of a wide vector. */
export function parseExact(
  cells: usize,
  count: i32,
  values: usize,
  hard: usize,
  point: u32,
  rest: usize,
  precision: i32,
  scale: i32,
): i32 {
  let left = 0;
  widened = false;
  const limit = powerOfTen(precision == 0 ? MAX_SCALED_DIGITS : min(precision, MAX_SCALED_DIGITS));
  for (let row = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    let value: i64 = 0;
    const minus = load<u8>(startOf(cell)) == 0x2d;
    const short = inline.always(shortNumber(startOf(cell) + (minus as usize), endOf(cell), point));
    const shift = (scale - ((short >> 32) as i32)) as u32;
    const scaled = short >= 0 && shift <= MAX_SHORT_SHIFT ? (short as u32 as u64) * powerOfTen(shift) : limit;
    if (scaled < limit) value = select<i64>(-scaled, scaled, minus);
    else if (startOf(cell)) {
      const scanned = inline.always(scanNumber(startOf(cell), endOf(cell), point));
      const magnitude = scanned ? inline.always(scaledMagnitude(precision, scale)) : -1;
      if (magnitude < 0) left = append(hard, left, row);
      else value = negative ? -magnitude : magnitude;
      if (magnitude > MAX_SAFE) {
        if (!widened) memory.fill(rest, 0, (count as usize) << 4);
        widened = true;
        const dropped = magnitude - (magnitude as f64 as u64 as i64);
        store<f64>(rest + ((row as usize) << 4), (negative ? -dropped : dropped) as f64);
      }
    }
    store<f64>(values + ((row as usize) << 3), value as f64);
  }
  return left;
}

export function parseDates(cells: usize, count: i32, values: usize, hard: usize, order: i32): i32 {
  let left = 0;
  for (let row = 0; row < count; row++) {
    const cell = cellAt(cells, row);
    const days = startOf(cell) ? inline.always(dateOf(startOf(cell), endOf(cell), order)) : 0;
    if (days == NO_MOMENT) left = append(hard, left, row);
    store<i32>(values + ((row as usize) << 2), days as i32);
  }
  return left;
}

/** Reads timestamps, or times of day unless `dated`. */
export function parseMoments(cells: usize, count: i32, values: usize, hard: usize, order: i32, dated: bool): i32 {
  let left = 0;
  for (let row = 0; row < count; row++) {
    const start = startOf(cellAt(cells, row));
    const end = endOf(cellAt(cells, row));
    let micros: i64 = 0;
    if (start) micros = dated ? timestampOf(start, end, order) : timeOf(start, end);
    if (micros == NO_MOMENT) left = append(hard, left, row);
    store<f64>(values + ((row as usize) << 3), micros == NO_MOMENT ? 0 : (micros as f64));
  }
  return left;
}

/** The bytes that the cells span. */
export function measureCells(cells: usize, count: i32): i32 {
  let size: usize = 0;
  for (let row = 0; row < count; row++) size += endOf(cellAt(cells, row)) - startOf(cellAt(cells, row));
  return size as i32;
}

/** Copies in whole blocks, so it may write up to 16 bytes too many. Gives the address after the copy. */
export function copyRun(from: usize, end: usize, to: usize): usize {
  const size = end - from;
  v128.store(to, v128.load(from));
  for (let done: usize = 16; done < size; done += 16) v128.store(to + done, v128.load(from + done));
  return to + size;
}

export function isAscii(start: usize, end: usize): bool {
  let seen = i8x16.splat(0);
  for (; start + 16 <= end; start += 16) seen = v128.or(seen, v128.load(start));
  const tail = i8x16.bitmask(v128.load(start)) & ((1 << ((end - start) as i32)) - 1);
  return (i8x16.bitmask(seen) | tail) == 0;
}

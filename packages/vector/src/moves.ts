import { Buffer } from 'node:buffer';
import type { NumberArray } from './vector.ts';

/**
 * The loops that move values between arrays. V8 checks an array again in each turn of a loop, but only once within a
 * turn, so these do much in each.
 */

/** From this many bytes on, a call into Node repays its cost. */
const BULK_BYTES = 512;
const { fill } = Buffer.prototype;

const bytesOf = (array: NumberArray): Uint8Array =>
  array instanceof Uint8Array ? array : new Uint8Array(array.buffer, array.byteOffset, array.byteLength);

/**
 * Copies an array into another of its kind, which it does not overlap. If either is shared, `set` goes a word or even a
 * byte at a time, which takes 3 to 25 times as long as the plain copy with which `fill` starts.
 */
export function copyArray(from: NumberArray, into: NumberArray, at: number): void {
  const start = at * from.BYTES_PER_ELEMENT;
  if (from.byteLength < BULK_BYTES) into.set(from, at);
  else fill.call(bytesOf(into), bytesOf(from), start, start + from.byteLength);
}

/** Above this length, a call that copies in bulk beats a loop. */
const LONG_VALUE = 256;

/** Copies `from[start .. end)` to `into` at `at`. */
export function copyBytes(from: Uint8Array, start: number, end: number, into: Uint8Array, at: number): void {
  const [size, odd] = [end - start, (end - start) & 3];
  if (size > LONG_VALUE) copyArray(from.subarray(start, end), into, at);
  else {
    for (let i = 0; i < odd && i < size; i++) into[at + i] = from[start + i];
    for (let i = odd; i < size; i += 4) {
      into[at + i] = from[start + i];
      into[at + i + 1] = from[start + i + 1];
      into[at + i + 2] = from[start + i + 2];
      into[at + i + 3] = from[start + i + 3];
    }
  }
}

/** Copies bytes, in words where it can. */
export function copyViewed(source: DataView, from: number, size: number, target: DataView, to: number): void {
  if (size < 4) for (let k = 0; k < size; k++) target.setUint8(to + k, source.getUint8(from + k));
  else if (size <= 16) copyFourWords(source, from, size - 4, target, to);
  else if (size > LONG_VALUE) {
    const bytes = new Uint8Array(source.buffer, source.byteOffset + from, size);
    copyArray(bytes, new Uint8Array(target.buffer, target.byteOffset + to, size), 0);
  } else {
    for (let k = 0; k < size; k += 16) {
      const at = Math.min(k, size - 16);
      copyFourWords(source, from + at, 12, target, to + at);
    }
  }
}

/** The words overlap unless the `last` starts at 12. */
function copyFourWords(source: DataView, from: number, last: number, target: DataView, to: number): void {
  const second = Math.min(4, last);
  const third = last - second;
  target.setInt32(to, source.getInt32(from, true), true);
  target.setInt32(to + second, source.getInt32(from + second, true), true);
  target.setInt32(to + third, source.getInt32(from + third, true), true);
  target.setInt32(to + last, source.getInt32(from + last, true), true);
}

export function gather(from: NumberArray, rows: Int32Array, into: NumberArray, at: number): void {
  if (into instanceof Float64Array) gatherFloat64(from as Float64Array, rows, into, at);
  else if (into instanceof Int32Array) gatherInt32(from as Int32Array, rows, into, at);
  else for (let i = 0; i < rows.length; i++) into[at + i] = from[rows[i]];
}

// One loop per array type, since V8 specialises a function on the arrays it has seen.

export function gatherFloat64(from: Float64Array, rows: Int32Array, into: Float64Array, at: number): void {
  const odd = rows.length & 7;
  for (let i = 0; i < odd; i++) into[at + i] = from[rows[i]];
  for (let i = odd, to = at + odd; i < rows.length; i += 8, to += 8) {
    into[to] = from[rows[i]];
    into[to + 1] = from[rows[i + 1]];
    into[to + 2] = from[rows[i + 2]];
    into[to + 3] = from[rows[i + 3]];
    into[to + 4] = from[rows[i + 4]];
    into[to + 5] = from[rows[i + 5]];
    into[to + 6] = from[rows[i + 6]];
    into[to + 7] = from[rows[i + 7]];
  }
}

export function gatherInt32(from: Int32Array, rows: Int32Array, into: Int32Array, at: number): void {
  const odd = rows.length & 7;
  for (let i = 0; i < odd; i++) into[at + i] = from[rows[i]];
  for (let i = odd, to = at + odd; i < rows.length; i += 8, to += 8) {
    into[to] = from[rows[i]];
    into[to + 1] = from[rows[i + 1]];
    into[to + 2] = from[rows[i + 2]];
    into[to + 3] = from[rows[i + 3]];
    into[to + 4] = from[rows[i + 4]];
    into[to + 5] = from[rows[i + 5]];
    into[to + 6] = from[rows[i + 6]];
    into[to + 7] = from[rows[i + 7]];
  }
}

/** For rows of two doubles each. */
export function gatherPairs(from: Float64Array, rows: Int32Array, into: Float64Array, at: number): void {
  for (let i = 0; i < rows.length; i++) {
    into[2 * (at + i)] = from[2 * rows[i]];
    into[2 * (at + i) + 1] = from[2 * rows[i] + 1];
  }
}

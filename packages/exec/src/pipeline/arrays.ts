import { type Allocator, allocateLike, copyArray, type NumberArray } from '@wimble/vector';
import { NO_ROWS } from './operator.ts';
import { inSteps, type Work } from './work.ts';

/** Arrays that may be too long to write at once. */

/** Fresh pages take about a millisecond for each MiB. */
const STEP_BYTES = 4 << 20;

/** Goes through an array, a range of items at a time. */
export function* overBytes(array: NumberArray, step: (from: number, to: number) => void): Work {
  const items = STEP_BYTES / array.BYTES_PER_ELEMENT;
  for (let from = 0; from < array.length; from += items) {
    if (from > 0) yield NO_ROWS;
    step(from, Math.min(array.length, from + items));
  }
}

/** A copy with room for `length` items. */
export function* copyInSteps<Values extends NumberArray>(
  array: Values,
  allocator: Allocator,
  length = array.length,
): Work<Values> {
  const copy = allocateLike(array, length, allocator) as Values;
  yield* overBytes(array, (from, to) => copyArray(array.subarray(from, to), copy, from));
  return copy;
}

export function* cleared<Values extends NumberArray>(array: Values): Work<Values> {
  yield* overBytes(array, (from, to) => array.fill(0, from, to));
  return array;
}

function countUp(rows: Int32Array, from: number, to: number): Int32Array {
  for (let i = from; i < to; i++) rows[i] = i;
  return rows;
}

/** The numbers from 0 to `count`. */
export function identity(count: number, allocator: Allocator): Int32Array {
  return countUp(allocator.int32(count), 0, count);
}

export function* identityInSteps(count: number, allocator: Allocator): Work<Int32Array> {
  const rows = allocator.int32(count);
  yield* inSteps(count, (from, to) => countUp(rows, from, to));
  return rows;
}

import {
  allocateLike,
  bitmapLength,
  clearBit,
  type FlatVector,
  flatVector,
  isValid,
  storageOf,
  type Vector,
} from '@wimble/vector';
import type { Fold } from '../aggregate/fold.ts';
import { everyInSteps, inSteps, type Work } from '../pipeline/work.ts';
import { byRow, type Frames, type SortedRows } from './frames.ts';

/** Counts, sums, minima and maxima of numbers over frames, with no JS value for a row. */

/** For each row, how many before it have a value; or undefined if all have. */
function* valuesBefore(rows: SortedRows, operand: Vector | undefined): Work<Int32Array | undefined> {
  const validity = operand?.validity;
  if (!validity) return undefined;
  const counts = rows.memory.int32(rows.batch.length + 1).fill(0, 0, 1);
  yield* byRow(rows, counts.subarray(1), (row) => counts[row] + Number(isValid(validity, row)));
  return counts;
}

/** The validity of results that are NULL for a frame with no value, which it sets to 0. */
function* nullIfEmpty(
  rows: SortedRows,
  operand: Vector,
  { starts, ends }: Frames,
  results: Float64Array,
): Work<Uint8Array | null> {
  const counts = yield* valuesBefore(rows, operand);
  let validity: Uint8Array | null = null;
  yield* inSteps(results.length, (from, to) => {
    for (let row = from; row < to; row++) {
      if (counts ? counts[ends[row]] > counts[starts[row]] : ends[row] > starts[row]) continue;
      validity ??= rows.memory.bytes(bitmapLength(results.length)).fill(0xff);
      clearBit(validity, row);
      results[row] = 0;
    }
  });
  return validity;
}

/** A count, or an exact sum that stays safe, is the difference of two running totals. */
export function* byPrefixSums(
  rows: SortedRows,
  fold: Fold,
  operand: Vector | undefined,
  frames: Frames,
): Work<Vector | undefined> {
  const [{ length }, { memory }, { starts, ends }] = [rows.batch, rows, frames];
  if (fold.op === 'count' && !fold.distinct) {
    const counts = yield* valuesBefore(rows, operand);
    const count = (row: number): number => (counts ? counts[ends[row]] - counts[starts[row]] : ends[row] - starts[row]);
    return flatVector(yield* byRow(rows, memory.float64(length), count));
  }
  if (fold.distinct || fold.op !== 'sum' || storageOf(fold.type) !== 'exact' || operand?.form !== 'flat')
    return undefined;
  const { values, validity } = operand;
  const sums = memory.float64(length + 1).fill(0, 0, 1);
  const magnitude = Float64Array.of(0);
  yield* byRow(rows, sums.subarray(1), (row) => {
    const value = isValid(validity, row) ? values[row] : 0;
    magnitude[0] += Math.abs(value);
    return sums[row] + value;
  });
  if (magnitude[0] > Number.MAX_SAFE_INTEGER) return undefined;
  const results = yield* byRow(rows, memory.float64(length), (row) => sums[ends[row]] - sums[starts[row]]);
  memory.free(sums);
  return flatVector(results, yield* nullIfEmpty(rows, operand, frames, results));
}

const [SUM, MIN, MAX] = [0, 1, 2];
const OPERATIONS: Partial<Record<Fold['op'], number>> = { sum: SUM, min: MIN, max: MAX };
/** The result for no values. NaN is above every number, and -0 is the one sum that adding leaves as it is. */
const IDENTITIES = [-0, Number.NaN, -Infinity];

function combine(operation: number, a: number, b: number): number {
  if (operation === SUM) return a + b;
  if (operation === MIN) return b < a || Number.isNaN(a) ? b : a;
  return b > a || Number.isNaN(b) ? b : a;
}

/**
 * Folds frames that only move forward, and never subtracts a value. A frame is cut at `middle`. Rows after it are in
 * `running`, and `tails[i]` holds the rows from `i` to `middle`. When the frame's start passes `middle`, the whole frame
 * becomes tails, so each row is folded at most twice.
 */
class Slide {
  readonly #operation: number;
  readonly #operand: FlatVector;
  readonly #tails: Float64Array;
  #middle = 0;
  #reached = 0;
  #running = Number.NaN;

  constructor(operation: number, operand: FlatVector, tails: Float64Array) {
    this.#operation = operation;
    this.#operand = operand;
    this.#tails = tails;
  }

  over(start: number, end: number): number {
    const identity = IDENTITIES[this.#operation];
    if (start >= this.#reached) {
      this.#middle = this.#reached = start;
      this.#running = identity;
    } else if (start > this.#middle) {
      let tail = identity;
      for (let i = end - 1; i >= start; i--) this.#tails[i] = tail = this.#with(tail, i);
      this.#middle = this.#reached = end;
      this.#running = identity;
    }
    for (; this.#reached < end; this.#reached++) this.#running = this.#with(this.#running, this.#reached);
    return start < this.#middle ? combine(this.#operation, this.#tails[start], this.#running) : this.#running;
  }

  #with(result: number, row: number): number {
    return isValid(this.#operand.validity, row) ? combine(this.#operation, result, this.#operand.values[row]) : result;
  }
}

export function* bySliding(
  rows: SortedRows,
  fold: Fold,
  operand: Vector | undefined,
  frames: Frames,
): Work<Vector | undefined> {
  const [{ length }, { memory }, { starts, ends }] = [rows.batch, rows, frames];
  const operation = OPERATIONS[fold.op];
  if (operation === undefined || fold.distinct || fold.orderBy.length > 0 || operand?.form !== 'flat') return undefined;
  if (operation === SUM && storageOf(fold.type) !== 'double') return undefined;
  const movesForward = (row: number): boolean => starts[row + 1] >= starts[row] && ends[row + 1] >= ends[row];
  if (!(yield* everyInSteps(Math.max(0, length - 1), movesForward))) return undefined;
  const tails = memory.float64(length);
  const slide = new Slide(operation, operand, tails);
  const results = yield* byRow(rows, memory.float64(length), (row) => slide.over(starts[row], ends[row]));
  memory.free(tails);
  const validity = yield* nullIfEmpty(rows, operand, frames, results);
  if (operand.values instanceof Float64Array) return flatVector(results, validity);
  const narrow = allocateLike(operand.values, length, memory);
  yield* inSteps(length, (from, to) => narrow.set(results.subarray(from, to), from));
  return flatVector(narrow, validity);
}

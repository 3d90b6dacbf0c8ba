import type { Column, Expr, Frame, FrameBound, SortKey } from '@wimble/planner';
import {
  type Batch,
  type BytesVector,
  type FlatVector,
  fromLiteral,
  isValid,
  type NumberArray,
  type Vector,
  WimbleError,
} from '@wimble/vector';
import { compileFunction } from '../compile/function.ts';
import { evaluateInSteps } from '../compile/in-steps.ts';
import type { Account } from '../memory/account.ts';
import type { Task } from '../pipeline/operator.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { compareBytes } from '../scalar/bytes.ts';
import { keyMaker, keysInSteps } from '../sort/rows.ts';

/** Access to rows beyond a page. They are counted from its first row, so those before it are negative. */
export interface OtherPages {
  /** Orders a row's sort key against another. */
  compareKey(row: number, data: Uint8Array, start: number, end: number): number;
  valuesAt(expr: Expr, rows: Int32Array): Vector;
}

/** Rows sorted by partition and then by the window's order: whole partitions or, with `others`, one page. */
export interface SortedRows {
  readonly batch: Batch;
  readonly input: readonly Column[];
  readonly orderBy: readonly SortKey[];
  /** The first row of each partition, and last the end of the last. */
  readonly partitions: Int32Array;
  /** Likewise for each group of peers: rows of one partition that the order does not tell apart. */
  readonly groups: Int32Array;
  /** Each row's group. */
  readonly groupOf: Int32Array;
  /** How many groups of the first partition come before those in `groups`. */
  readonly groupsBefore: number;
  readonly others?: OtherPages;
  readonly task: Task;
  readonly memory: Account;
}

/** Row `i` has the frame from `starts[i]` to before `ends[i]`, which is never less. */
export interface Frames {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

export function evaluate({ batch, input, task, memory }: SortedRows, exprs: readonly Expr[]): Work<Batch['columns']> {
  return evaluateInSteps(batch, input, exprs, task, memory);
}

/** The function that gives an expression's number for each row, or NaN for NULL. A constant needs no vector. */
export function* numbersOf(rows: SortedRows, expr: Expr): Work<(row: number) => number> {
  const constant = expr.kind === 'literal' ? Number(fromLiteral(expr.value, expr.type) ?? Number.NaN) : undefined;
  if (constant !== undefined) return () => constant;
  const { values, validity } = (yield* evaluate(rows, [expr]))[0] as FlatVector;
  return (row) => (isValid(validity, row) ? values[row] : Number.NaN);
}

export type RowValue = (row: number, first: number, end: number) => number;
type Fill = (into: NumberArray, partitions: Int32Array, p: number, from: number, to: number, value: RowValue) => number;

/** It gives the partition that it has reached. */
const FILL = `
  for (let row = from; row < to; ) {
    while (partitions[p + 1] <= row) p++;
    const first = partitions[p], end = partitions[p + 1];
    for (const last = Math.min(end, to); row < last; row++) into[row] = value(row, first, end);
  }
  return p;`;

/** Fills an array with a value for each row, given the row and its partition's bounds. */
export function* byRow<Values extends Int32Array | Float64Array>(
  { partitions }: SortedRows,
  into: Values,
  value: RowValue,
): Work<Values> {
  // Each of these functions of ours gets a copy of the loop, in which V8 can inline it.
  const fill = compileFunction<Fill>('into, partitions, p, from, to, value', FILL, String(value));
  let p = 0;
  yield* inSteps(into.length, (from, to) => {
    p = fill(into, partitions, p, from, to, value);
  });
  return into;
}

export function* framesOf(rows: SortedRows, { unit, start, end }: Frame): Work<Frames> {
  const [starts, ends] = [yield* boundsOf(rows, unit, start, false), yield* boundsOf(rows, unit, end, true)];
  const mayCross = start.kind !== 'unbounded' && end.kind !== 'unbounded';
  return { starts, ends: mayCross ? yield* byRow(rows, ends, (row) => Math.max(starts[row], ends[row])) : ends };
}

function* boundsOf(rows: SortedRows, unit: Frame['unit'], bound: FrameBound, isEnd: boolean): Work<Int32Array> {
  const { groups, groupOf } = rows;
  const bounds = rows.memory.int32(rows.batch.length);
  const past = Number(isEnd);
  if (bound.kind === 'unbounded') return yield* byRow(rows, bounds, (_, first, end) => (isEnd ? end : first));
  if (!('value' in bound)) {
    return yield* byRow(rows, bounds, unit === 'rows' ? (row) => row + past : (row) => groups[groupOf[row] + past]);
  }
  if (unit === 'range') return yield* rangeBounds(rows, bound.value, isEnd, bounds);
  const [offsets, direction] = [yield* numbersOf(rows, bound.value), bound.kind === 'preceding' ? -1 : 1];
  const shifted = (place: number, row: number, low: number, high: number): number => {
    const offset = offsets(row);
    if (offset >= 0) return Math.min(high, Math.max(low, place + direction * offset + past));
    throw new WimbleError('FUNCTION', "a window frame's offset cannot be negative or NULL", { span: bound.value.span });
  };
  const inRows: RowValue = (row, first, end) => shifted(row, row, first, end);
  const inGroups: RowValue = (row, first, end) =>
    groups[shifted(groupOf[row], row, groupOf[first], groupOf[end - 1] + 1)];
  return yield* byRow(rows, bounds, unit === 'rows' ? inRows : inGroups);
}

/** Finds each row's bounding value among its partition's sort keys, in widening steps from the bound before. */
function* rangeBounds(rows: SortedRows, value: Expr, isEnd: boolean, bounds: Int32Array): Work<Int32Array> {
  const keysOf = (key: SortKey): Work<BytesVector> =>
    keysInSteps(rows.batch, keyMaker(rows.input, [key], rows.task, rows.memory), rows.memory);
  const [keys, wanted] = [yield* keysOf(rows.orderBy[0]), yield* keysOf({ ...rows.orderBy[0], expr: value })];
  const isBefore = (other: number, row: number): boolean => {
    const from = wanted.offsets[row];
    const to = wanted.offsets[row + 1];
    const order = rows.others
      ? rows.others.compareKey(other, wanted.data, from, to)
      : compareBytes(keys.data, keys.offsets[other], keys.offsets[other + 1], wanted.data, from, to);
    return order < 0 || (isEnd && order === 0);
  };
  return yield* byRow(rows, bounds, (row, first, end) => {
    let low = row > Math.max(0, first) ? bounds[row - 1] : row;
    let high = low;
    for (let step = 1; low > first && !isBefore(low - 1, row); step *= 2) low = Math.max(first, low - step);
    for (let step = 1; high < end && isBefore(high, row); step *= 2) high = Math.min(end, high + step);
    while (low < high) {
      const middle = Math.floor((low + high) / 2);
      if (isBefore(middle, row)) low = middle + 1;
      else high = middle;
    }
    return low;
  });
}

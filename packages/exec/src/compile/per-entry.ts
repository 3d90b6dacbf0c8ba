import { type Column, columnIds, type Expr } from '@wimble/planner';
import {
  type Allocator,
  type Batch,
  type BytesVector,
  bitmapLength,
  clearBit,
  type DictionaryVector,
  dictionaryVector,
  type FlatVector,
  flatVector,
  heap,
  isValid,
  rowCount,
  storageOf,
  take,
  type Vector,
} from '@wimble/vector';
import { identity } from '../pipeline/arrays.ts';
import { isExacting } from './call.ts';
import type { Environment } from './program.ts';
import { isNested } from './value.ts';

/** The entries are all computed once they have served this many rows each, so the waste is bounded. */
const ROWS_PER_ENTRY = 2;
const MAX_ENTRIES = 1 << 17;

/** The column of an expression that is worth computing for each distinct text or day, rather than for each row. */
export function soleColumnOf(expr: Expr, layout: readonly Column[], environment: Environment): Column | undefined {
  if (expr.kind === 'column' || expr.type.kind === 'boolean' || isNested(expr.type)) return undefined;
  const ids = columnIds([expr]);
  const column = ids.size === 1 ? layout.find(({ id }) => ids.has(id)) : undefined;
  // The loop itself remembers a number for each day.
  const isTextOfDay = column?.type.kind === 'date' && storageOf(expr.type) === 'bytes';
  return column && (isTextOfDay || storageOf(column.type) === 'bytes') && !isExacting(expr, environment)
    ? column
    : undefined;
}

/** Computes an expression of one column. The result is valid until the next call. */
export type Compute = (batch: Batch) => Vector;

/** Looks an expression up by dictionary code or by day where that pays, and otherwise computes it for each row. */
export class PerEntry {
  readonly #byRow: Compute;
  readonly #byEntry: Compute;
  #dictionary: BytesVector | undefined;
  /** The first and the last day that the entries span. */
  #days: readonly [number, number] = [Infinity, -Infinity];
  #rows = 0;
  /** For each entry, and last for NULL. */
  #results: Vector | undefined;

  constructor(make: () => Compute) {
    this.#byRow = make();
    this.#byEntry = make();
  }

  compute(batch: Batch, scratch: Allocator): Vector {
    const [vector] = batch.columns;
    let entries: Int32Array | undefined;
    if (vector.form === 'dictionary') entries = this.#codesOf(vector, batch, scratch);
    else if (vector.form === 'flat') entries = this.#daysOf(vector as FlatVector<Int32Array>, batch, scratch);
    return entries ? take(this.#results as Vector, entries, scratch) : this.#byRow(batch);
  }

  #codesOf(vector: DictionaryVector, batch: Batch, scratch: Allocator): Int32Array | undefined {
    const { dictionary, codes, validity } = vector;
    if (dictionary !== this.#dictionary) [this.#dictionary, this.#rows, this.#results] = [dictionary, 0, undefined];
    const all = (numbers: Int32Array, valid: Uint8Array): Vector => dictionaryVector(numbers, dictionary, valid);
    if (!this.#hasResults(batch, dictionary.length, all)) return undefined;
    return entriesOf(codes, validity, batch.selection, 0, dictionary.length, scratch);
  }

  #daysOf({ values, validity }: FlatVector<Int32Array>, batch: Batch, scratch: Allocator): Int32Array | undefined {
    const [least, most] = rangeOf(values, validity, batch.selection);
    if (least < this.#days[0] || most > this.#days[1]) {
      // Slack spares sorted days a new table for each batch.
      const [first, last] = [Math.min(least, this.#days[0]), Math.max(most, this.#days[1])];
      const slack = (last - first) >> 2;
      [this.#days, this.#results] = [
        [Math.max(-(2 ** 31), first - slack), Math.min(2 ** 31 - 1, last + slack)],
        undefined,
      ];
    }
    const [first, last] = this.#days;
    const all = (numbers: Int32Array, valid: Uint8Array): Vector =>
      flatVector(
        numbers.map((n) => first + n),
        valid,
      );
    if (!this.#hasResults(batch, last - first + 1, all)) return undefined;
    return entriesOf(values, validity, batch.selection, first, last - first + 1, scratch);
  }

  /** Counts a batch's rows, and computes the entries once that pays. `all` gives them, from their numbers. */
  #hasResults(batch: Batch, count: number, all: (numbers: Int32Array, validity: Uint8Array) => Vector): boolean {
    this.#rows += rowCount(batch);
    if (this.#results || !(count > 0 && count <= Math.min(MAX_ENTRIES, this.#rows / ROWS_PER_ENTRY)))
      return !!this.#results;
    const validity = new Uint8Array(bitmapLength(count + 1)).fill(0xff);
    clearBit(validity, count);
    try {
      this.#results = this.#byEntry({
        length: count + 1,
        columns: [all(identity(count + 1, heap).fill(0, count), validity)],
      });
    } catch {
      // Only an entry that a selected row uses may fail the query.
      this.#rows = -Infinity;
    }
    return this.#results !== undefined;
  }
}

function rangeOf(days: Int32Array, validity: Uint8Array | null, rows: Int32Array | undefined): [number, number] {
  const range: [number, number] = [2 ** 31 - 1, -(2 ** 31)];
  for (let j = 0, least = range[0], most = range[1], count = (rows ?? days).length; j < count; j++) {
    const row = rows ? rows[j] : j;
    if (days[row] < least && isValid(validity, row)) range[0] = least = days[row];
    if (days[row] > most && isValid(validity, row)) range[1] = most = days[row];
  }
  return range;
}

function entriesOf(
  values: Int32Array,
  validity: Uint8Array | null,
  rows: Int32Array | undefined,
  first: number,
  nullEntry: number,
  scratch: Allocator,
): Int32Array {
  if (!rows && !validity && first === 0) return values;
  const entries = scratch.int32((rows ?? values).length);
  for (let j = 0; j < entries.length; j++) {
    const row = rows ? rows[j] : j;
    entries[j] = isValid(validity, row) ? values[row] - first : nullEntry;
  }
  return entries;
}

import {
  type Allocator,
  allocateLike,
  type Batch,
  concat,
  copyArray,
  type DataType,
  type NumberArray,
  nullVector,
  rowCount,
  sliceBatch,
  type Vector,
} from '@wimble/vector';
import { NO_ROWS } from './operator.ts';
import { mapInSteps, type Work } from './work.ts';

/** A large batch as batches of at most `size` rows, which share its memory. */
export function* slices(batch: Batch, size: number): Iterable<Batch> {
  const count = rowCount(batch);
  if (count <= size) yield batch;
  else for (let start = 0; start < count; start += size) yield sliceBatch(batch, start, Math.min(count, start + size));
}

function concatColumn(type: DataType, i: number, batches: readonly Batch[], allocator: Allocator): Vector {
  const pieces = batches.map(({ columns, selection }) => ({ vector: columns[i], rows: selection }));
  return concat(pieces.length > 0 ? pieces : [{ vector: nullVector(type, 0) }], allocator);
}

const totalOf = (batches: readonly Batch[]): number => batches.reduce((sum, batch) => sum + rowCount(batch), 0);

/** The selected rows of any number of batches, as one. */
export function concatBatches(types: readonly DataType[], batches: readonly Batch[], allocator: Allocator): Batch {
  return { length: totalOf(batches), columns: types.map((type, i) => concatColumn(type, i, batches, allocator)) };
}

/** As `concatBatches`, for very many rows. */
export function* concatInSteps(
  types: readonly DataType[],
  batches: readonly Batch[],
  allocator: Allocator,
): Work<Batch> {
  const columns = yield* mapInSteps(types, (type, i) => concatColumn(type, i, batches, allocator));
  return { length: totalOf(batches), columns };
}

/** Fresh pages take about a millisecond for each MiB. */
export const STEP_BYTES = 4 << 20;

export function* copyInSteps<Values extends NumberArray>(array: Values, allocator: Allocator): Work<Values> {
  const copy = allocateLike(array, array.length, allocator) as Values;
  const step = STEP_BYTES / array.BYTES_PER_ELEMENT;
  for (let from = 0; from < array.length; from += step) {
    if (from > 0) yield NO_ROWS;
    copyArray(array.subarray(from, from + step), copy, from);
  }
  return copy;
}

/** The numbers from 0 to `count`. */
export function identity(count: number, allocator: Allocator): Int32Array {
  const rows = allocator.int32(count);
  for (let i = 0; i < count; i++) rows[i] = i;
  return rows;
}

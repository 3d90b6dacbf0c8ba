import {
  type Allocator,
  type Batch,
  concat,
  concatSteps,
  type DataType,
  dictionaryVector,
  type FlatVector,
  flatVector,
  nullVector,
  type Piece,
  rowCount,
  slice,
  sliceBatch,
  take,
  type Vector,
} from '@wimble/vector';
import { identityInSteps } from './arrays.ts';
import { NO_ROWS } from './operator.ts';
import { STEP_ROWS, type Work } from './work.ts';

/** A large batch as batches of at most `size` rows, which share its memory. */
export function* slices(batch: Batch, size: number): Iterable<Batch> {
  const count = rowCount(batch);
  if (count <= size) yield batch;
  else for (let start = 0; start < count; start += size) yield sliceBatch(batch, start, Math.min(count, start + size));
}

function piecesOf(type: DataType, i: number, batches: readonly Batch[]): Piece[] {
  const pieces = batches.map(({ columns, selection }) => ({ vector: columns[i], rows: selection }));
  return pieces.length > 0 ? pieces : [{ vector: nullVector(type, 0) }];
}

function cutUp({ vector, rows }: Piece): Piece[] {
  const { length } = rows ?? vector;
  if (length <= STEP_ROWS) return [{ vector, rows }];
  return Array.from({ length: Math.ceil(length / STEP_ROWS) }, (_, i) => {
    const [from, to] = [i * STEP_ROWS, Math.min(length, (i + 1) * STEP_ROWS)];
    return rows ? { vector, rows: rows.subarray(from, to) } : { vector: slice(vector, from, to) };
  });
}

/** As `concat`, for very many rows. */
export function* concatPieces(pieces: readonly Piece[], allocator: Allocator): Work<Vector> {
  const parts = pieces.flatMap(cutUp);
  const rows = parts.reduce((sum, { vector, rows }) => sum + (rows ?? vector).length, 0);
  // Short pieces take several to a step.
  const each = Math.ceil((parts.length * STEP_ROWS) / (rows + 1));
  const steps = concatSteps(parts, allocator);
  for (let taken = 1; ; taken++) {
    const { done, value } = steps.next();
    if (done) return value;
    if (taken % each === 0) yield NO_ROWS;
  }
}

/** As `take`, for very many rows. */
export function* takeInSteps(vector: Vector, rows: Int32Array, allocator: Allocator): Work<Vector> {
  if (rows.length <= STEP_ROWS || (vector.form === 'bytes' && !vector.validity)) return take(vector, rows, allocator);
  if (vector.form !== 'bytes' && vector.form !== 'dictionary')
    return yield* concatPieces([{ vector, rows }], allocator);
  // The text stays where it is, since rows that repeat a long one could not all have a copy.
  const given = vector.form === 'bytes' ? yield* identityInSteps(vector.length, allocator) : vector.codes;
  const codes = (yield* takeInSteps(flatVector(given, vector.validity), rows, allocator)) as FlatVector<Int32Array>;
  return dictionaryVector(codes.values, vector.form === 'bytes' ? vector : vector.dictionary, codes.validity);
}

const totalOf = (batches: readonly Batch[]): number => batches.reduce((sum, batch) => sum + rowCount(batch), 0);

/** The selected rows of any number of batches, as one. */
export function concatBatches(types: readonly DataType[], batches: readonly Batch[], allocator: Allocator): Batch {
  return { length: totalOf(batches), columns: types.map((type, i) => concat(piecesOf(type, i, batches), allocator)) };
}

/** As `concatBatches`, for very many rows. */
export function* concatInSteps(
  types: readonly DataType[],
  batches: readonly Batch[],
  allocator: Allocator,
): Work<Batch> {
  const columns: Vector[] = [];
  for (const [i, type] of types.entries()) {
    columns.push(yield* concatPieces(piecesOf(type, i, batches), allocator));
    yield NO_ROWS;
  }
  return { length: totalOf(batches), columns };
}

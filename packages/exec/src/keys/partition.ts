import { type Allocator, type Batch, type DataType, rowCount, sliceBatch, type Vector } from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { mix } from '../scalar/bytes.ts';
import type { Parcel, Range } from '../spill/parcel.ts';
import { copyOfRows, hashesOfTexts, numbersOf, textsOf } from './operands.ts';
import { ValueKeyEncoder } from './value-key.ts';

/** Enough for each partition of a large input to fit in cache, and to keep many threads busy. */
export const PARTITION_BITS = 6;
export const PARTITIONS = 1 << PARTITION_BITS;

/** Rows grouped by the hash of their keys: partition `p` is rows `starts[p]` to `starts[p + 1]`. */
export interface Partitioned {
  readonly parcel: Parcel;
  readonly starts: Int32Array;
}

/** The rows of each piece that has any in share `split` of `splits` equal shares of the partitions. */
export function partitionRanges(pieces: readonly Partitioned[], split: number, splits: number): Range[] {
  const [first, last] = [(split * PARTITIONS) / splits, ((split + 1) * PARTITIONS) / splits];
  return pieces
    .map(({ parcel, starts }) => ({ parcel, start: starts[first], end: starts[last] }))
    .filter(({ start, end }) => start < end);
}

/**
 * Writes the hash of each selected row's first columns, which are of these types. It is the same on every thread. NULL
 * adds nothing, and a wide number adds its first term alone: both only put more keys in one partition.
 */
function writeHashes(
  batch: Batch,
  keys: readonly DataType[],
  hashes: Int32Array,
  space: Workspace,
  memory: Account,
): void {
  const { kernels } = space;
  const { selection } = batch;
  hashes.fill(0);
  for (const [k, type] of keys.entries()) {
    const vector = batch.columns[k];
    space.scratch.reset();
    if (vector.form === 'flat' || vector.form === 'wide') {
      const { values, width, rows, validity, count } = numbersOf(vector, selection, space);
      kernels.addNumbers(values, width, rows, validity, count, hashes.byteOffset);
      continue;
    }
    const texts =
      vector.form === 'bytes' || vector.form === 'dictionary'
        ? textsOf(vector, selection, space)
        : textsOf(new ValueKeyEncoder(type, memory).encode(vector, selection), undefined, space);
    kernels.addNumbers(hashesOfTexts(texts, space).byteOffset, 4, 0, 0, hashes.length, hashes.byteOffset);
  }
}

/** For a partition that is too large to take at once: the rows whose keys belong to one of so many passes over it. */
export function rowsOfPass(
  batch: Batch,
  keys: readonly DataType[],
  pass: number,
  passes: number,
  owner: Account,
): Int32Array {
  const memory = new Account(owner);
  const space = new Workspace(memory);
  const hashes = space.int32(rowCount(batch));
  writeHashes(batch, keys, hashes, space, memory);
  let count = 0;
  for (let row = 0; row < hashes.length; row++)
    if ((mix(mix(hashes[row], 1), 2) >>> 8) % passes === pass) hashes[count++] = row;
  const rows = hashes.slice(0, count);
  memory.release();
  return rows;
}

/** Orders a batch's rows by partition, keeping their order within each. `keys` are the types of the first columns. */
export function* orderByPartition(
  batch: Batch,
  keys: readonly DataType[],
  memory: Account,
): Work<{ rows: Int32Array; starts: Int32Array }> {
  const space = new Workspace(memory);
  const count = rowCount(batch);
  const [hashes, rows, next] = [space.int32(count), space.int32(count), space.int32(PARTITIONS + 1).fill(0)];
  yield* inSteps(count, (from, to) => {
    const part = hashes.subarray(from, to);
    writeHashes(sliceBatch(batch, from, to), keys, part, space, memory);
    space.kernels.countPartitions(part.byteOffset, part.length, PARTITION_BITS, next.byteOffset);
  });
  for (let p = 0; p < PARTITIONS; p++) next[p + 1] += next[p];
  const starts = next.slice();
  space.kernels.placeRows(hashes.byteOffset, space.addressOf(batch.selection), count, next.byteOffset, rows.byteOffset);
  return { rows, starts };
}

export function copyRows(columns: readonly Vector[], rows: Int32Array, output: Allocator, owner: Account): Batch {
  const copy = (vector: Vector): Vector => {
    const memory = new Account(owner);
    const copied = copyOfRows(vector, rows, output, new Workspace(memory));
    memory.release();
    return copied;
  };
  return { length: rows.length, columns: columns.map(copy) };
}

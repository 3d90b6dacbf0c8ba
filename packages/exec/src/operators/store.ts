import { type Batch, copyBatch, type DataType, rowCount } from '@wimble/vector';
import { copyRows, orderByPartition, type Partitioned, partitionRanges, rowsOfPass } from '../keys/partition.ts';
import { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import { concatBatches, concatInSteps, slices } from '../pipeline/batches.ts';
import { NO_ROWS, type Sink, type Source, type Stored, type Task } from '../pipeline/operator.ts';
import { atOnce, mapInSteps, type Work } from '../pipeline/work.ts';
import { batchesIn, bytesIn, bytesOf, keep, load, type Range, rowsIn } from '../spill/parcel.ts';

/** Held rows are copied three more times on their way to a partitioned parcel. */
const COPIES = 4;

/**
 * Keeps batches back until they make `size` rows or their split ends, since each array in a task's result costs about
 * a microsecond to pass between threads.
 */
function coalescing<Piece>(
  size: number,
  task: Task,
  pieceOf: (batches: readonly Batch[], bytes: number, split: number) => Piece,
): Sink<Piece[]> {
  const region = task.memory.region();
  const pieces: Piece[] = [];
  let [held, rows, bytes] = [[] as Batch[], 0, 0];
  const flush = (split: number): void => {
    if (held.length > 0) pieces.push(pieceOf(held, bytes, split));
    [held, rows, bytes] = [[], 0, 0];
    region.reset();
  };
  return {
    add(lent, split) {
      rows += rowCount(lent);
      const batch = rows < size ? copyBatch(lent, region) : lent;
      held.push(batch);
      bytes += bytesOf(batch);
      if (rows >= size || task.budget.isTooMuch(COPIES * bytes)) flush(split);
    },
    endSplit: flush,
    finish: () => pieces,
  };
}

/** Keeps the rows as they come. */
export function storeSink(types: readonly DataType[], task: Task): Sink<Stored[]> {
  return coalescing(task.batchRows, task, (batches, bytes, split) => ({
    parcel: keep(task, bytes, (allocator) => concatBatches(types, batches, allocator)),
    split,
  }));
}

/** Split `s` reads the ranges of `groups[s]`. */
export function storedSource(groups: readonly (readonly Range[])[], task: Task): Source {
  return (split) => batchesIn(groups[split], task);
}

export type StoredPartitions = Partitioned & Stored;

/** Enough rows for each partition's share to be worth a copy of its own. */
const PARTITIONED_ROWS = 1 << 16;

/** Keeps the rows grouped by the hash of their first `keyCount` columns. */
export function partitionSink(types: readonly DataType[], keyCount: number, task: Task): Sink<StoredPartitions[]> {
  return coalescing(PARTITIONED_ROWS, task, (batches, _, split) => {
    const memory = new Account(task.memory);
    const all = concatBatches(types, batches, new Workspace(memory));
    const { rows, starts } = atOnce(orderByPartition(all, types.slice(0, keyCount), memory));
    const parcel = keep(task, bytesOf(all), (allocator) => copyRows(all.columns, rows, allocator, memory));
    memory.release();
    return { parcel, starts, split };
  });
}

/** Rows that are all at hand are copied to be joined and to be sorted, and have keys, frames and results beside them. */
const WORKING_COPIES = 3;
const WORKING_BYTES_PER_ROW = 96;

/** The memory that it takes to work on the rows all at once. */
export function workingBytes(ranges: readonly Range[]): number {
  return WORKING_COPIES * bytesIn(ranges) + WORKING_BYTES_PER_ROW * rowsIn(ranges);
}

/**
 * Split `s` of `splits` hands an equal share of the partitions to `compute`, as a batch in the rows' first order; or,
 * if that would be too large, as several, each with all the rows of its keys.
 */
export function partitionSource(
  types: readonly DataType[],
  keyCount: number,
  pieces: readonly Partitioned[],
  splits: number,
  task: Task,
  compute: (batch: Batch, memory: Account) => Work<Batch>,
): Source {
  return function* (split) {
    const ranges = partitionRanges(pieces, split, splits);
    const passes = keyCount > 0 ? task.budget.partsFor(workingBytes(ranges)) : 1;
    for (let pass = 0; pass < passes; pass++) {
      const [memory, loaded] = [new Account(task.memory), new Account(task.memory)];
      const region = loaded.region();
      const pick = (batch: Batch): Batch =>
        copyBatch(
          { ...batch, selection: rowsOfPass(batch, types.slice(0, keyCount), pass, passes, task.memory) },
          region,
        );
      const batches = passes > 1 ? [] : yield* mapInSteps(ranges, (range) => load(range, region));
      for (const batch of passes > 1 ? batchesIn(ranges, task) : []) {
        batches.push(pick(batch));
        yield NO_ROWS;
      }
      const all = yield* concatInSteps(types, batches, memory);
      loaded.release();
      yield* slices(yield* compute(all, memory), task.batchRows);
      memory.release();
    }
  };
}

import type { Column, SortKey } from '@wimble/planner';
import {
  type Allocator,
  type Batch,
  type BytesVector,
  concat,
  copyBatch,
  type DataType,
  type FlatVector,
  flatVector,
  rawAt,
  rowCount,
  Types,
  take,
  viewOf,
} from '@wimble/vector';
import { copyRows } from '../keys/partition.ts';
import { Account } from '../memory/account.ts';
import type { Region } from '../memory/region.ts';
import { Workspace } from '../memory/workspace.ts';
import { concatInSteps } from '../pipeline/batches.ts';
import type { Sink, Task } from '../pipeline/operator.ts';
import type { Work } from '../pipeline/work.ts';
import { bytesOf, keep, type Parcel } from '../spill/parcel.ts';
import { sortKeys } from './radix.ts';
import { keyMaker } from './rows.ts';
import type { Threshold } from './threshold.ts';

export interface Sorting {
  readonly input: readonly Column[];
  readonly keys: readonly SortKey[];
  readonly limit?: number;
  /** The splits of earlier pipelines into the same sort. */
  readonly firstSplit: number;
}

/**
 * Sorted rows: the input's columns, then each row's sort key, which ends with the number of its split. Rows that still
 * tie came from one thread, and keep the order of its runs. So the whole sort is stable.
 */
export type SortedRun = Parcel;

/** A run of this size is sorted and gathered mostly within a core's cache. */
const RUN_BYTES = 1 << 20;
/** Runs double in size after each so many, up to a limit, since every split of the merge visits every run. */
const RUNS_PER_SIZE = 32;
const MAX_RUN_BYTES = 16 << 20;
/** A top-N of more rows is made as a whole sort is, since pruning it would take long and miss the cache. */
const MAX_PRUNED_ROWS = 1 << 18;
/** Rows lie in memory as they came, joined, and in order, while they are sorted. */
export const SORT_COPIES = 3;

/** Gathers rows that have their keys, and sorts them into runs. */
export class RunWriter {
  readonly #types: readonly DataType[];
  readonly #limit: number | undefined;
  readonly #task: Task;
  readonly runs: SortedRun[] = [];
  /** Where the batches that are added must lie. */
  readonly buffer: Region;
  #batches: Batch[] = [];
  #bytes = 0;
  rows = 0;

  constructor(types: readonly DataType[], limit: number | undefined, task: Task) {
    this.#types = [...types, Types.varbinary];
    this.#limit = limit;
    this.#task = task;
    this.buffer = task.memory.region();
  }

  add(batch: Batch): void {
    this.#batches.push(batch);
    this.rows += batch.length;
    this.#bytes += bytesOf(batch);
  }

  /** Drops all but the first `limit` rows so far, and gives those. */
  *prune(): Work<Batch> {
    const best = yield* this.#sorted((copy) => copy(this.buffer));
    this.add(best);
    return best;
  }

  /** Whether the run is large enough to end. A top-N gathers what it may, in the hope of pruning it. */
  get isFull(): boolean {
    const wanted = Math.min(MAX_RUN_BYTES, RUN_BYTES * 2 ** (this.runs.length / RUNS_PER_SIZE));
    const spills = this.runs.at(-1)?.file !== undefined;
    const full = (this.#limit ?? Infinity) > MAX_PRUNED_ROWS && this.#bytes > (spills ? MAX_RUN_BYTES : wanted);
    return full || this.#task.budget.isTooMuch(SORT_COPIES * this.#bytes);
  }

  /** Ends the run. */
  *flush(): Work {
    const bytes = this.#bytes;
    if (this.rows > 0) this.runs.push(yield* this.#sorted((copy) => keep(this.#task, bytes, copy)));
  }

  *#sorted<Result>(use: (copy: (allocator: Allocator) => Batch) => Result): Work<Result> {
    const memory = new Account(this.#task.memory);
    const { columns } = yield* concatInSteps(this.#types, this.#batches, new Workspace(memory));
    const order = (yield* sortKeys(columns[columns.length - 1] as BytesVector, memory)).subarray(0, this.#limit);
    this.buffer.reset();
    [this.#batches, this.rows, this.#bytes] = [[], 0, 0];
    const result = use((allocator) => copyRows(columns, order, allocator, memory));
    memory.release();
    return result;
  }
}

interface SortSink extends Sink<SortedRun[]> {
  add(batch: Batch, split: number): Work;
  settle(): Work;
}

/** Sorts one thread's rows into runs. With a limit it keeps only the best so far, and drops rows that cannot beat them. */
export function sortSink({ input, keys, limit, firstSplit }: Sorting, task: Task, threshold?: Threshold): SortSink {
  const makeKeys = keyMaker(input, keys, task, task.memory);
  const scratch = task.memory.region();
  const writer = new RunWriter(
    input.map((column) => column.type),
    limit,
    task,
  );
  const first = input.findIndex(({ id }) => id === threshold?.column.id);
  /** The key of the last row that is kept. */
  let worst: Uint8Array | undefined;
  return {
    *add(given, split) {
      scratch.reset();
      const passed = threshold?.contenders?.select({ ...given, columns: [given.columns[first]] }, scratch);
      const batch = passed ? { ...given, selection: passed } : given;
      if (rowCount(batch) === 0) return;
      const made = makeKeys(batch, firstSplit + split);
      const better = worst && rowsBelow(made, worst, scratch);
      const rows =
        better && batch.selection
          ? (take(flatVector(batch.selection), better, scratch) as FlatVector<Int32Array>).values
          : better;
      const { length, columns } = copyBatch(rows ? { ...batch, selection: rows } : batch, writer.buffer);
      if (length > 0)
        writer.add({ length, columns: [...columns, concat([{ vector: made, rows: better }], writer.buffer)] });
      if (limit !== undefined && writer.rows > 2 * limit) {
        const best = yield* writer.prune();
        threshold?.raise(best);
        if (limit > 0) worst = rawAt(best.columns[input.length], Types.varbinary, limit - 1) as Uint8Array;
      }
      if (writer.isFull) yield* writer.flush();
    },
    settle: () => writer.flush(),
    finish: () => writer.runs,
  };
}

/** The keys that may be less than the bound. They are compared by whole words, and a tie in those passes. */
function rowsBelow({ length, offsets, data }: BytesVector, bound: Uint8Array, scratch: Allocator): Int32Array {
  const [rows, view, limit] = [scratch.int32(length), viewOf(data), viewOf(bound)];
  let count = 0;
  for (let j = 0; j < length; j++) {
    const [start, shared] = [offsets[j], Math.min(offsets[j + 1] - offsets[j], bound.length) - 3];
    let at = 0;
    while (at < shared && view.getInt32(start + at) === limit.getInt32(at)) at += 4;
    if (at >= shared || view.getUint32(start + at) < limit.getUint32(at)) rows[count++] = j;
  }
  return rows.subarray(0, count);
}

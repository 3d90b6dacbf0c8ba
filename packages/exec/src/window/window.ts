import { type Column, columnRef, type Window } from '@wimble/planner';
import { type Batch, flatVector, Types, type Vector } from '@wimble/vector';
import { KeyTable } from '../keys/key-table.ts';
import type { Account } from '../memory/account.ts';
import { cleared } from '../pipeline/arrays.ts';
import { takeInSteps } from '../pipeline/batches.ts';
import type { Task } from '../pipeline/operator.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { sortKeys } from '../sort/radix.ts';
import { keyMaker, keysInSteps } from '../sort/rows.ts';
import { frameAggregate } from './folds.ts';
import { framesOf, type SortedRows } from './frames.ts';
import { positional } from './positional.ts';

export interface Windowing extends Pick<Window<unknown>, 'partitionBy' | 'orderBy' | 'calls'> {
  readonly input: readonly Column[];
}

/** Sorts some whole partitions, and adds a column for each call. The partition keys are the batch's first columns. */
export function* windowWhole(windowing: Windowing, unsorted: Batch, task: Task, memory: Account): Work<Batch> {
  const { input, partitionBy, orderBy, calls } = windowing;
  const { length } = unsorted;
  // Partitions need no order among themselves, so a number stands for their keys.
  const types = partitionBy.map((key) => key.type);
  const ids =
    types.length > 0
      ? yield* new KeyTable(types, memory).addInSteps(unsorted.columns, undefined, length)
      : yield* cleared(memory.int32(length));
  const id: Column = { id: Number.MIN_SAFE_INTEGER, name: 'partition', type: Types.int };
  const byPartition = { expr: columnRef(id), descending: false, nullsFirst: false };
  const keys = types.length > 0 || orderBy.length === 0 ? [byPartition, ...orderBy] : orderBy;
  const makeKeys = keyMaker([...input, id], keys, task, memory);
  const repeats = memory.bytes(length);
  const made = yield* keysInSteps({ length, columns: [...unsorted.columns, flatVector(ids)] }, makeKeys, memory);
  const order = yield* sortKeys(made, memory, repeats);
  const sorted: Vector[] = [];
  for (const column of unsorted.columns) sorted.push(yield* takeInSteps(column, order, memory));
  const batch = { length, columns: sorted };
  const rows: SortedRows = {
    batch,
    input,
    orderBy,
    ...(yield* boundaries(order, types.length > 0 ? ids : undefined, repeats, memory)),
    groupsBefore: 0,
    task,
    memory,
  };
  const columns = [...batch.columns];
  for (const { call } of calls) {
    if (call.kind === 'positional') columns.push(yield* positional(rows, call));
    else columns.push(yield* frameAggregate(rows, call.call, yield* framesOf(rows, call.frame)));
  }
  return { length, columns };
}

function* boundaries(
  order: Int32Array,
  ids: Int32Array | undefined,
  repeats: Uint8Array,
  memory: Account,
): Work<Pick<SortedRows, 'partitions' | 'groups' | 'groupOf'>> {
  const { length } = order;
  const [partitions, groups, groupOf] = [memory.int32(length + 1), memory.int32(length + 1), memory.int32(length)];
  const counts = new Int32Array(2);
  yield* inSteps(length, (from, to) =>
    noteStarts(order, ids, repeats, from, to, { partitions, groups, groupOf }, counts),
  );
  partitions[counts[0]] = groups[counts[1]] = length;
  return { partitions: partitions.subarray(0, counts[0] + 1), groups, groupOf };
}

/** `counts` has how many partitions and groups have started. */
function noteStarts(
  order: Int32Array,
  ids: Int32Array | undefined,
  repeats: Uint8Array,
  from: number,
  to: number,
  { partitions, groups, groupOf }: Pick<SortedRows, 'partitions' | 'groups' | 'groupOf'>,
  counts: Int32Array,
): void {
  for (let row = from; row < to; row++) {
    if (repeats[row] === 0) {
      groups[counts[1]++] = row;
      if ((ids ? ids[order[row]] : 0) === counts[0]) partitions[counts[0]++] = row;
    }
    groupOf[row] = counts[1] - 1;
  }
}

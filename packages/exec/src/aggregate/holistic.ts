import { type Batch, type FlatVector, flatVector, Types, take, type Vector } from '@wimble/vector';
import { evaluateInSteps, selectInSteps } from '../compile/in-steps.ts';
import { KeyTable } from '../keys/key-table.ts';
import type { Account } from '../memory/account.ts';
import { cleared, identityInSteps } from '../pipeline/arrays.ts';
import { NO_ROWS, type Task } from '../pipeline/operator.ts';
import { Pace } from '../pipeline/pace.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { sortedRows } from '../sort/rows.ts';
import type { Fold } from './fold.ts';
import type { Grouping } from './hash-aggregate.ts';
import { States } from './states.ts';

/** The heap is looked at after so many rows, however quickly they are folded. */
const ROWS_UNWATCHED = 1 << 12;

/**
 * Groups rows that are all at hand, for folds that cannot be merged: DISTINCT, ORDER BY, and functions without `merge`.
 * The keys are the batch's first columns.
 */
export function* aggregateWhole(grouping: Grouping, batch: Batch, task: Task, memory: Account): Work<Batch> {
  const { keys } = grouping;
  const types = keys.map((key) => key.type);
  const table = keys.length > 0 ? new KeyTable(types, memory) : undefined;
  const groups = table
    ? yield* table.addInSteps(batch.columns, undefined, batch.length)
    : yield* cleared(memory.int32(batch.length));
  const length = table?.size ?? 1;
  const results = yield* foldWhole(grouping, batch, groups, length, task, memory);
  return { length, columns: [...(table?.keys(0, length) ?? []), ...results] };
}

/** Each fold's result for `length` groups. `groups` has each row's. */
export function* foldWhole(
  { input, folds }: Grouping,
  batch: Batch,
  groups: Int32Array,
  length: number,
  task: Task,
  memory: Account,
): Work<Vector[]> {
  /** The rows that a fold takes, in the order that it takes them. */
  function* rowsOf(fold: Fold): Work<Int32Array> {
    const filter = fold.op === 'call' ? fold.filter : undefined;
    const passed = yield* filter
      ? selectInSteps(batch, input, filter, task, memory)
      : identityInSteps(batch.length, memory);
    const rows =
      fold.orderBy.length > 0
        ? yield* sortedRows({ ...batch, selection: passed }, input, fold.orderBy, task, memory)
        : passed;
    if (!fold.distinct) return rows;
    const args = yield* evaluateInSteps(batch, input, fold.args, task, memory);
    const seen = new KeyTable([Types.int, ...fold.args.map((arg) => arg.type)], memory);
    const ids = yield* seen.addInSteps([flatVector(groups), ...args], rows, rows.length);
    let kept = 0;
    yield* inSteps(rows.length, (from, to) => {
      for (let j = from; j < to; j++) if (ids[j] === kept) rows[kept++] = rows[j];
    });
    return rows.subarray(0, kept);
  }

  const results: Vector[] = [];
  for (const fold of folds) {
    const rows = yield* rowsOf(fold);
    const [states, pace] = [new States(task, input, [fold], true, memory), new Pace()];
    states.extend(length);
    for (const slice of pace.slices({ ...batch, selection: rows }, ROWS_UNWATCHED)) {
      const ids = (take(flatVector(groups), slice.selection as Int32Array) as FlatVector<Int32Array>).values;
      pace.timed(ids.length, () => states.update(slice, ids));
      yield NO_ROWS;
    }
    results.push(...(yield* states.results(memory)));
  }
  return results;
}

import { type Batch, copyBatch, heap, rowCount } from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { isRowByRow, needsPace, rowByRowOf } from '../pipeline/assemble.ts';
import { load } from '../spill/parcel.ts';
import type { Pipeline } from './pipeline.ts';
import type { Query } from './query.ts';

/** Computing so many rows takes less time than setting up a task for them. */
const FEW_ROWS = 256;

/**
 * The result of a pipeline that only filters and projects a few rows that are at hand, as one does after a small aggregate
 * and in most rounds of a recursion. Undefined for any other.
 */
export function finishedAtOnce(
  { source, steps, work }: Pipeline,
  { environment, scheduler }: Query,
): Batch[] | undefined {
  if (source.kind !== 'stored' || work > Math.min(FEW_ROWS, scheduler.batchRows) || scheduler.run.profile)
    return undefined;
  const ranges = source.groups.flat();
  const quick = steps.flatMap(({ transform, input }) =>
    isRowByRow(transform) && !needsPace(transform) ? { transform, input } : [],
  );
  if (ranges.length !== 1 || quick.length < steps.length) return undefined;
  const memory = new Account();
  try {
    let batch = load(ranges[0], heap);
    for (const { transform, input } of quick) {
      batch = rowByRowOf(transform, input, environment, memory)(batch);
      if (rowCount(batch) === 0) return [];
    }
    return [copyBatch(batch)];
  } finally {
    memory.release();
  }
}

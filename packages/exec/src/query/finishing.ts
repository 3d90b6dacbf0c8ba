import { type Batch, copyBatch, heap } from '@wimble/vector';
import { Projection } from '../compile/projection.ts';
import { Account } from '../memory/account.ts';
import { mayBeSlow } from '../pipeline/pace.ts';
import { load } from '../spill/parcel.ts';
import type { Pipeline } from './pipeline.ts';
import type { Query } from './query.ts';

/** Projecting so many rows takes less time than setting up a task for them. */
const FEW_ROWS = 256;

/** The rows of a pipeline that only projects a few that are at hand, as a small aggregate's last one does. */
export function finishedAtOnce(
  { source, steps, work }: Pipeline,
  { environment, scheduler }: Query,
): Batch | undefined {
  if (source.kind !== 'stored' || work === 0 || work > Math.min(FEW_ROWS, scheduler.batchRows) || scheduler.run.profile)
    return undefined;
  const [range, ...others] = source.groups.flat();
  const projections = steps.flatMap(({ transform, input }) =>
    transform.kind === 'project' && !mayBeSlow(transform.exprs) ? { input, exprs: transform.exprs } : [],
  );
  if (others.length > 0 || projections.length < steps.length) return undefined;
  const memory = new Account();
  try {
    let batch = load(range, heap);
    for (const { input, exprs } of projections) batch = new Projection(environment, input, exprs, memory).apply(batch);
    return copyBatch(batch);
  } finally {
    memory.release();
  }
}

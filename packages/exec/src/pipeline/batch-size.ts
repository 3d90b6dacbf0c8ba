import type { Options } from '@wimble/plugin';
import type { Budget } from '../memory/budget.ts';
import type { PipelineJob } from './spec.ts';

const DEFAULT_BATCH_ROWS = 8192;
/** Fewer batches leave V8 less to optimise between the loops, which outweighs what larger ones cost in cache. */
const ENLARGEMENT = 4;
/** An operator that may take this much memory has room for such batches, even of wide rows. */
const AMPLE_BYTES = 128 << 20;

export const batchRowsOf = (options: Options): number => Number(options['exec.batch_rows'] ?? DEFAULT_BATCH_ROWS);

/** A worker takes larger batches where no reader and no author's function would see them. */
export function workerBatchRows({ steps, sink }: PipelineJob, options: Options, budget: Budget): number {
  const rows = batchRowsOf(options);
  const isUnseen =
    sink.kind !== 'stream' &&
    steps.every(({ transform }) => transform.kind !== 'batch-call' && transform.kind !== 'table-call');
  return rows === DEFAULT_BATCH_ROWS && isUnseen && !budget.isTooMuch(AMPLE_BYTES) ? ENLARGEMENT * rows : rows;
}

import type { PhysicalNode, PhysicalScan, TableSource } from '@wimble/planner';
import type { Json } from '@wimble/vector';
import { indexOfColumn } from '../compile/program.ts';
import { hintsOf } from '../join/hints.ts';
import { tableFailure } from '../operators/scan.ts';
import type { Scheduler } from '../schedule/scheduler.ts';
import { pipelineFrom } from './pipeline.ts';
import type { Pipelines, Query } from './query.ts';

/** A table's splits, and whether they must be read on the calling thread. */
export async function splitsOf(
  source: TableSource,
  scheduler: Scheduler,
): Promise<{ splits: readonly Json[]; local: boolean }> {
  const { run, cancellation, threads } = scheduler;
  try {
    const plugin = await run.host.storage(source.storage);
    const local = plugin.placement === 'caller';
    const listing = plugin.splits?.(source.scan, {
      options: run.options,
      signal: run.signal,
      warn: (message) => run.warn(message),
      threads: local ? 1 : Math.max(1, threads),
      cautious: run.cautious.has(source.key),
    });
    const splits = await (listing instanceof Promise ? cancellation.race(listing) : listing);
    return { splits: splits ?? [null], local };
  } catch (error) {
    cancellation.throwIfCancelled();
    throw tableFailure(error, source);
  }
}

export async function* scanPipelines(node: PhysicalNode & PhysicalScan, query: Query): Pipelines {
  const { source, columns, conditions, output, joinFilters, rowsRead } = node;
  const { splits, local } = await splitsOf(source, query.scheduler);
  const keyFilters = joinFilters.flatMap(({ join, key, column }) => {
    const filter = query.joins.get(join)?.index.filters[key];
    return filter ? [{ column: columns[indexOfColumn(columns, column)], filter }] : [];
  });
  const hints = joinFilters.flatMap(({ join, key, column }) => {
    const index = query.joins.get(join)?.index;
    return hintsOf(columns[indexOfColumn(columns, column)], index?.filters[key], index?.lists[key]);
  });
  // The origin is for storing the plan, and workers need no copy.
  const scanning = { source: { ...source, origin: undefined }, columns, conditions, output, splits, keyFilters, hints };
  yield { ...pipelineFrom(node, { kind: 'scan', scanning }, output, rowsRead, splits.length), local };
}

import { type Aggregate, columnIds, outputOf, type PhysicalNode, type Window } from '@wimble/planner';
import type { Grouping, PartialGroups, ThreadGroups } from '../aggregate/hash-aggregate.ts';
import { type Lowered, lowerAggregate } from '../aggregate/lowering.ts';
import { exprsOf } from '../aggregate/update.ts';
import type { Partitioned } from '../keys/partition.ts';
import type { SourceSpec } from '../pipeline/spec.ts';
import type { Stage } from '../schedule/stage.ts';
import { partition, passed } from './partitions.ts';
import { type Pipeline, partitionSplits, pipelineFrom, storedPipeline, totalRows, withProjection } from './pipeline.ts';
import type { Pipelines, Query } from './query.ts';

/** The nodes that bring the rows of each key together: aggregates and windows. */

type AggregateNode = PhysicalNode & Aggregate<PhysicalNode>;

const HELD_VALUE_BYTES = 8;

export async function* aggregatePipelines(node: AggregateNode, query: Query, held: Stage[]): Pipelines {
  const lowered = lowerAggregate(node, query.environment, () => query.newId());
  const byHash = lowered.holistic ? groupWhole : groupByThread;
  // Without keys there is nothing to hash, and threads can share the work.
  const isSorted = node.streaming && node.keys.length > 0;
  const groups = isSorted ? groupSorted(node, lowered, query) : await byHash(node, lowered, query, held);
  yield withProjection(groups, node, lowered.finish);
}

function groupSorted(node: AggregateNode, { folds, columns, holistic }: Lowered, query: Query): Pipeline {
  const grouping: Grouping = { input: outputOf(node.input), keys: node.keys.map(({ expr }) => expr), folds };
  const streaming = { grouping, holistic, batches: query.stream(node.input) };
  return { ...pipelineFrom(node, { kind: 'sorted-groups', streaming }, columns, 0, 1), local: true };
}

async function groupByThread(
  node: AggregateNode,
  { folds, columns }: Lowered,
  query: Query,
  held: Stage[],
): Promise<Pipeline> {
  const grouping: Grouping = { input: outputOf(node.input), keys: node.keys.map(({ expr }) => expr), folds };
  const results: ThreadGroups[] = [];
  for await (const pipeline of query.pipelinesOf(node.input)) {
    const sole = pipeline.sole && query.widthOf(pipeline) <= 1;
    results.push(...(await query.drain<ThreadGroups>(pipeline, node, { kind: 'aggregate', grouping, sole }, held)));
  }
  if (results[0]?.finals.length) return storedPipeline(node, results[0].finals, columns);
  const partials: PartialGroups[] = results.flatMap((result) => result.partials);
  const merge = overPartitions(
    node,
    { kind: 'merged-groups', grouping, partials },
    columns,
    partials,
    node.keys.length,
  );
  // A few groups may have states that hold all of the input.
  const stateBytes = partials.reduce((sum, { objects }) => sum + (objects?.bytes ?? 0), 0);
  return { ...merge, work: Math.max(merge.work, stateBytes / HELD_VALUE_BYTES) };
}

async function groupWhole(
  node: AggregateNode,
  { folds, columns }: Lowered,
  query: Query,
  held: Stage[],
): Promise<Pipeline> {
  const used = columnIds(folds.flatMap((fold) => [...exprsOf(fold), ...fold.orderBy.map((key) => key.expr)]));
  const kept = outputOf(node.input).filter(({ id }) => used.has(id));
  const exprs = node.keys.map(({ expr }) => expr);
  const { keys, input, pieces } = await partition(query.pipelinesOf(node.input), node, exprs, kept, query, held);
  return overPartitions(
    node,
    { kind: 'whole-groups', grouping: { input, keys, folds }, pieces },
    columns,
    pieces,
    keys.length,
  );
}

export async function* windowPipelines(
  node: PhysicalNode & Window<PhysicalNode>,
  query: Query,
  held: Stage[],
): Pipelines {
  const { partitionBy, orderBy, calls } = node;
  const { keys, input, pieces } = await partition(
    query.pipelinesOf(node.input),
    node,
    partitionBy,
    outputOf(node.input),
    query,
    held,
  );
  const source = { kind: 'windows', windowing: { input, partitionBy: keys, orderBy, calls }, pieces } as const;
  const columns = [...input, ...calls.map(({ column }) => column)];
  yield withProjection(overPartitions(node, source, columns, pieces, keys.length), node, outputOf(node).map(passed));
}

function overPartitions(
  node: PhysicalNode,
  source: SourceSpec,
  columns: Pipeline['columns'],
  pieces: readonly Partitioned[],
  keyCount: number,
): Pipeline {
  const rows = totalRows(pieces.map(({ parcel }) => parcel));
  return pipelineFrom(node, source, columns, rows, keyCount > 0 ? partitionSplits(rows) : 1);
}

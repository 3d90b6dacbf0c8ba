import type { Column } from '@wimble/planner';
import type { Batch, DataType } from '@wimble/vector';
import { aggregateSink, mergeSource } from '../aggregate/hash-aggregate.ts';
import { aggregateWhole } from '../aggregate/holistic.ts';
import { streamingSource } from '../aggregate/streaming.ts';
import { Predicate } from '../compile/predicate.ts';
import type { Environment } from '../compile/program.ts';
import { Projection } from '../compile/projection.ts';
import { partitionedJoinSource } from '../join/partitioned.ts';
import { buildRowSource, Prober } from '../join/probe.ts';
import type { Account } from '../memory/account.ts';
import { batchCallTransform } from '../operators/batch-call.ts';
import { TableScan } from '../operators/scan.ts';
import { partitionSink, partitionSource, storedSource, storeSink } from '../operators/store.ts';
import { type Outlet, streamSink } from '../operators/stream.ts';
import { tableCallTransform } from '../operators/table-call.ts';
import { unnestTransform } from '../operators/unnest.ts';
import { sortedSource } from '../sort/merge.ts';
import { sortSink } from '../sort/runs.ts';
import type { Threshold } from '../sort/threshold.ts';
import { windowSource } from '../window/source.ts';
import type { Sink, Source, Task, Transform } from './operator.ts';
import { mayBeSlow } from './pace.ts';
import type { SinkSpec, SourceSpec, Step, TransformSpec } from './spec.ts';

/** Makes one thread's operators from their specs. */

export const typesOf = (columns: readonly Column[]): DataType[] => columns.map((column) => column.type);

/** Whether the source may drop a row that the sink would. A join that notes which build rows match must see them all. */
export function passesDrops(steps: readonly Step[]): boolean {
  return steps.every(({ transform }) => transform.kind !== 'probe' || !transform.table.matched);
}

export function sourceOf(spec: SourceSpec, splits: number, task: Task, threshold?: Threshold): Source {
  switch (spec.kind) {
    case 'scan': {
      const scan = new TableScan(spec.scanning, task, threshold);
      return (split) => scan.read(split);
    }
    case 'stored':
      return storedSource(spec.groups, task);
    case 'merged-groups':
      return mergeSource(spec.grouping, spec.partials, splits, task);
    case 'whole-groups':
      return partitionSource(
        typesOf(spec.grouping.input),
        spec.grouping.keys.length,
        spec.pieces,
        splits,
        task,
        (batch, memory) => aggregateWhole(spec.grouping, batch, task, memory),
      );
    case 'sorted-groups':
      return streamingSource(spec.streaming, task);
    case 'windows':
      return windowSource(spec.windowing, spec.pieces, splits, task);
    case 'sorted':
      return sortedSource(spec.merging, task);
    case 'build-rows':
      return buildRowSource(spec.join, spec.table, spec.splitRows, task);
    case 'partitioned-join':
      return partitionedJoinSource(spec.joining, task);
    case 'feed':
      return () => spec.batches;
  }
}

type RowByRow = TransformSpec & { readonly kind: 'filter' | 'project' };

export const isRowByRow = (spec: TransformSpec): spec is RowByRow => spec.kind === 'filter' || spec.kind === 'project';

/** Each result is valid until the next call. */
export function rowByRowOf(
  spec: RowByRow,
  input: readonly Column[],
  environment: Environment,
  memory: Account,
): (batch: Batch) => Batch {
  if (spec.kind === 'project') {
    const projection = new Projection(environment, input, spec.exprs, memory);
    return (batch) => projection.apply(batch);
  }
  const [predicate, scratch] = [new Predicate(environment, input, [spec.condition]), memory.region()];
  return (batch) => {
    scratch.reset();
    return { length: batch.length, columns: batch.columns, selection: predicate.select(batch, scratch) };
  };
}

export function transformOf({ transform: spec, input }: Step, task: Task): Transform {
  switch (spec.kind) {
    case 'filter':
    case 'project': {
      const apply = rowByRowOf(spec, input, task, task.memory);
      return (batch) => [apply(batch)];
    }
    case 'batch-call':
      return batchCallTransform(spec.calling, input, task);
    case 'probe': {
      const prober = new Prober(spec.join, spec.table, input, task);
      return (batch) => prober.apply(batch);
    }
    case 'unnest':
      return unnestTransform(spec.unnesting, input, task);
    case 'table-call':
      return tableCallTransform(spec.calling, input, task);
  }
}

/** Whether an operator calls functions for each row that it is given. */
export function needsPace(spec: TransformSpec | SinkSpec): boolean {
  switch (spec.kind) {
    case 'filter':
      return mayBeSlow([spec.condition]);
    case 'project':
      return mayBeSlow(spec.exprs);
    case 'probe':
      return mayBeSlow(spec.join.keys.map((key) => key.probe));
    case 'unnest':
      return mayBeSlow([spec.unnesting.list]);
    case 'aggregate': {
      const { keys, folds } = spec.grouping;
      return mayBeSlow(keys) || folds.some(({ op, args }) => op === 'call' || mayBeSlow(args));
    }
    case 'sort':
      return mayBeSlow(spec.sorting.keys.map((key) => key.expr));
    default:
      return false;
  }
}

export function sinkOf(spec: SinkSpec, task: Task, outlet: Outlet | undefined, threshold?: Threshold): Sink<unknown> {
  switch (spec.kind) {
    case 'stream':
      return streamSink(outlet as Outlet);
    case 'store':
      return storeSink(spec.types, task);
    case 'partition':
      return partitionSink(spec.types, spec.keyCount, task);
    case 'aggregate':
      return aggregateSink(spec.grouping, spec.sole, task);
    case 'sort':
      return sortSink(spec.sorting, task, threshold);
  }
}

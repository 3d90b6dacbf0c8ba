import {
  type Column,
  columnIds,
  columnRef,
  type HashJoin,
  outputOf,
  type PhysicalNode,
  physicalInputs,
} from '@wimble/planner';
import type { Vector } from '@wimble/vector';
import { isType, outputsBuildRows } from '../join/probe.ts';
import { type BuildJob, type JoinIndex, type JoinTable, tableBytes } from '../join/table.ts';
import { PARTITIONS } from '../keys/partition.ts';
import { sharedPool } from '../memory/pool.ts';
import type { Stage } from '../schedule/stage.ts';
import { bytesIn, type Parcel, wholeOf, withColumns } from '../spill/parcel.ts';
import { partition, passed } from './partitions.ts';
import {
  type Pipeline,
  pipelineFrom,
  SPLIT_ROWS,
  storedPipeline,
  totalRows,
  withProjection,
  withStep,
} from './pipeline.ts';
import { mapPipelines, type Pipelines, type Query } from './query.ts';

type JoinNode = PhysicalNode & HashJoin;

/** The build side's rows: the columns that the join keeps, then any keys that are not among those. */
interface BuildRows {
  readonly parcels: readonly Parcel[];
  readonly columns: readonly Column[];
  readonly layout: readonly Column[];
  readonly keyIndexes: readonly number[];
  /** Released once the rows are in a table or in partitions. */
  readonly stages: readonly Stage[];
}

/** A table this much smaller than an operator's share of memory is built even when memory is short. */
const SMALL_TABLE = 4;
/** The index of a larger one might outgrow the memory in which it is built. */
const MAX_TABLE = 2 ** 32;

export async function* joinPipelines(node: JoinNode, query: Query, held: Stage[]): Pipelines {
  const rows = await storeBuildRows(node, query);
  const { budget } = query.scheduler;
  const length = totalRows(rows.parcels);
  const bytes = tableBytes(bytesIn(rows.parcels.map(wholeOf)), length);
  const fits = length === 0 || (bytes <= MAX_TABLE && budget.canKeep(bytes)) || !budget.isTooMuch(SMALL_TABLE * bytes);
  if (fits) yield* throughTable(node, await buildTable(node, rows, query, held), query, held);
  else yield await byPartitions(node, rows, query, held);
}

/** The columns of one side that a join reads, other than in its keys. */
function keptColumns(node: JoinNode, side: PhysicalNode): Column[] {
  const needed = columnIds([
    ...node.conditions,
    ...(node.mark?.test ? [node.mark.test] : []),
    ...node.output.map(columnRef),
  ]);
  return outputOf(side).filter(({ id }) => needed.has(id));
}

async function byPartitions(node: JoinNode, rows: BuildRows, query: Query, held: Stage[]): Promise<Pipeline> {
  const { probe: probed, build: _, ...rest } = node;
  const buildKeys = rows.keyIndexes.map((i) => columnRef(rows.columns[i]));
  const build = await partition(
    [storedPipeline(node, rows.parcels, rows.columns)],
    node,
    buildKeys,
    rows.layout,
    query,
    held,
  );
  await query.scheduler.release(...rows.stages);
  const probeKeys = node.keys.map((key) => key.probe);
  const probe = await partition(query.pipelinesOf(probed), node, probeKeys, keptColumns(node, probed), query, held);
  const join = { ...rest, keys: node.keys.map((key, k) => ({ ...key, probe: probe.keys[k], build: build.keys[k] })) };
  const work = totalRows([...build.pieces, ...probe.pieces].map(({ parcel }) => parcel));
  return pipelineFrom(
    node,
    { kind: 'partitioned-join', joining: { join, probe, build } },
    node.output,
    work,
    PARTITIONS,
  );
}

/** The probe side's pipelines with a probe added, then any build rows that are due. */
async function* throughTable(node: JoinNode, table: JoinTable, query: Query, held: Stage[]): Pipelines {
  const { probe, build: _, ...join } = node;
  if (table.length === 0 && isType(node, 'inner', 'right', 'semi', 'build-semi', 'build-anti')) return;
  query.joins.set(node.id, table);
  try {
    for await (const pipeline of query.pipelinesOf(probe)) {
      const work = Math.max(node.estimate, pipeline.work * (node.keys.length === 0 ? table.length : 1));
      const probing = { ...withStep(pipeline, node, { kind: 'probe', join, table }, node.output), work };
      if (isType(node, 'build-semi', 'build-anti'))
        await query.drain(probing, node, { kind: 'store', types: [] }, held);
      else yield { ...probing, sole: probing.sole && !outputsBuildRows(node) };
    }
  } finally {
    query.joins.delete(node.id);
  }
  if (!outputsBuildRows(node)) return;
  const source = { kind: 'build-rows', join, table, splitRows: SPLIT_ROWS } as const;
  const rest = pipelineFrom(node, source, node.output, table.length, Math.ceil(table.length / SPLIT_ROWS));
  yield { ...rest, sole: isType(node, 'build-semi', 'build-anti') };
}

/** The keys of a join that the scans below a node ask to be filtered by. */
function filteredKeys(node: PhysicalNode, join: number): number[] {
  if (node.kind !== 'scan') return physicalInputs(node).flatMap((input) => filteredKeys(input, join));
  return node.joinFilters.filter((filter) => filter.join === join).map((filter) => filter.key);
}

async function storeBuildRows(node: JoinNode, query: Query): Promise<BuildRows> {
  const layout = keptColumns(node, node.build);
  const computed = layout.map(passed);
  const keyIndexes = node.keys.map(({ build: expr }) => {
    const kept = layout.findIndex(({ id }) => expr.kind === 'column' && expr.id === id);
    const column: Column = { id: query.newId(), name: 'key', type: expr.type };
    return kept >= 0 ? kept : computed.push({ column, expr }) - 1;
  });
  const stages: Stage[] = [];
  const inputs = mapPipelines(query.pipelinesOf(node.build), (pipeline) => withProjection(pipeline, node, computed));
  const parcels = await query.store(inputs, node, stages);
  return { parcels, columns: computed.map(({ column }) => column), layout, keyIndexes, stages };
}

async function buildTable(node: JoinNode, rows: BuildRows, query: Query, held: Stage[]): Promise<JoinTable> {
  const { parcels, layout, keyIndexes } = rows;
  const length = totalRows(parcels);
  const jobs: BuildJob[] = [
    {
      kind: 'join-index',
      types: node.keys.map((key) => key.build.type),
      parcels: parcels.map((parcel) => withColumns(parcel, keyIndexes)),
      filtered: filteredKeys(node.probe, node.id),
    },
    ...layout.map(({ type }, i): BuildJob => {
      const own = parcels.map((parcel) => withColumns(parcel, [i]));
      return { kind: 'join-column', type, parcels: own, padded: isType(node, 'left', 'full', 'single') };
    }),
  ];
  const { scheduler } = query;
  const { stage, results } = await scheduler.complete(jobs, scheduler.widthFor(length, jobs.length) > 0, {
    reported: ({ measures }) => query.measure(node, 0, measures[0]?.ms ?? 0, measures[0]?.bytes ?? 0),
  });
  held.push(stage);
  await scheduler.release(...rows.stages);
  const flags = (): Uint8Array =>
    new Uint8Array(
      sharedPool.lend(length, () => stage.control.isReleased),
      0,
      length,
    );
  const [index, ...columns] = results as [JoinIndex, ...Vector[]];
  return { length, layout, columns, index, matched: outputsBuildRows(node) ? flags().fill(0) : undefined };
}

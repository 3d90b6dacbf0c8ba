import { columnRef, outputOf, type PhysicalNode, type Sort, type Values } from '@wimble/planner';
import { type Batch, fromLiteral, vectorOf, WimbleError } from '@wimble/vector';
import { typesOf } from '../pipeline/assemble.ts';
import type { TransformSpec } from '../pipeline/spec.ts';
import { inTurns } from '../pipeline/work.ts';
import type { Stage } from '../schedule/stage.ts';
import { planMerge } from '../sort/merge.ts';
import type { SortedRun } from '../sort/runs.ts';
import { parcelOf } from '../spill/parcel.ts';
import { projectPipelines } from './calls.ts';
import { isNumbering, limitFeed, numberingFeed, recursionFeed } from './feeds.ts';
import { aggregatePipelines, windowPipelines } from './groups.ts';
import { joinPipelines } from './joins.ts';
import { pipelineFrom, SPLIT_ROWS, storedPipeline, totalRows, withProjection, withStep } from './pipeline.ts';
import { mapPipelines, type Pipelines, type Query } from './query.ts';
import { scanPipelines } from './scans.ts';

/**
 * Cuts a plan into pipelines, as it runs. A node that needs all of an input runs that input's pipelines first; what
 * they leave in shared memory is held until the node's own pipelines have run.
 */
export async function* cut(node: PhysicalNode, query: Query): Pipelines {
  const held: Stage[] = [];
  try {
    const pipelines = pipelinesOf(node, query, held);
    yield* query.local.has(node) ? mapPipelines(pipelines, (pipeline) => ({ ...pipeline, local: true })) : pipelines;
  } finally {
    if (held.length > 0) await query.scheduler.release(...held);
  }
}

async function* pipelinesOf(node: PhysicalNode, query: Query, held: Stage[]): Pipelines {
  const through = (input: PhysicalNode, transform: TransformSpec): Pipelines =>
    mapPipelines(query.pipelinesOf(input), (pipeline) => withStep(pipeline, node, transform, outputOf(node)));
  switch (node.kind) {
    case 'scan':
      return yield* scanPipelines(node, query);
    case 'values':
      return yield storedPipeline(node, [parcelOf(batchOfValues(node))], node.columns);
    case 'filter':
      return yield* through(node.input, { kind: 'filter', condition: node.condition });
    case 'project':
      return yield* projectPipelines(node, query);
    case 'unnest': {
      const { input, ...unnesting } = node;
      return yield* through(input, { kind: 'unnest', unnesting });
    }
    case 'table-call': {
      const { input, ...calling } = node;
      return yield* through(input, { kind: 'table-call', calling });
    }
    case 'hash-join':
      return yield* joinPipelines(node, query, held);
    case 'aggregate':
      return yield* aggregatePipelines(node, query, held);
    case 'window':
      if (!isNumbering(node)) return yield* windowPipelines(node, query, held);
      return yield pipelineFrom(node, { kind: 'feed', batches: numberingFeed(node, query) }, outputOf(node), 0, 1);
    case 'sort':
      return yield* sortPipelines(node, query, held);
    case 'limit':
      return yield pipelineFrom(node, { kind: 'feed', batches: limitFeed(node, query) }, outputOf(node), 0, 1);
    case 'recursion':
      return yield pipelineFrom(node, { kind: 'feed', batches: recursionFeed(node, query) }, node.columns, 0, 1);
    case 'union':
      for (const input of node.inputs) {
        const renamed = outputOf(input).map((from, i) => ({ column: node.columns[i], expr: columnRef(from) }));
        for await (const pipeline of query.pipelinesOf(input))
          yield { ...withProjection(pipeline, node, renamed), sole: false };
      }
      return;
    case 'with':
      query.shared.set(node.id, await query.store(query.pipelinesOf(node.shared), node, held));
      return yield* query.pipelinesOf(node.input);
    case 'reference': {
      const parcels = query.shared.get(node.id);
      if (!parcels) throw new WimbleError('PLAN', `the plan refers to shared rows #${node.id} outside their scope`);
      return yield storedPipeline(node, parcels, node.columns);
    }
  }
}

function batchOfValues({ columns, rows }: Values): Batch {
  const vectors = columns.map(({ type }, i) =>
    vectorOf(
      type,
      rows.map((row) => fromLiteral(row[i], type)),
    ),
  );
  return { length: rows.length, columns: vectors };
}

async function* sortPipelines(node: PhysicalNode & Sort<PhysicalNode>, query: Query, held: Stage[]): Pipelines {
  const { keys, limit } = node;
  const input = outputOf(node.input);
  const runs: SortedRun[] = [];
  let firstSplit = 0;
  for await (const pipeline of query.pipelinesOf(node.input)) {
    const results = await query.drain<SortedRun[]>(
      pipeline,
      node,
      { kind: 'sort', sorting: { input, keys, limit, firstSplit } },
      held,
    );
    runs.push(...results.flat());
    firstSplit += pipeline.splits;
  }
  const merging = await inTurns(planMerge(typesOf(input), runs, SPLIT_ROWS / 2, limit), () =>
    query.scheduler.cancellation.throwIfCancelled(),
  );
  const rows = Math.min(totalRows(runs), limit ?? Infinity);
  yield pipelineFrom(node, { kind: 'sorted', merging }, input, rows, merging.pivots.length + 1);
}

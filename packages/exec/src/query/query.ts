import type { PhysicalNode } from '@wimble/planner';
import { isTurnOver, nextTurn } from '@wimble/plugin';
import type { Batch } from '@wimble/vector';
import type { Environment } from '../compile/program.ts';
import type { JoinTable } from '../join/table.ts';
import { typesOf } from '../pipeline/assemble.ts';
import type { Stored } from '../pipeline/operator.ts';
import type { PipelineJob, SinkSpec } from '../pipeline/spec.ts';
import type { Report } from '../pipeline/task.ts';
import type { Scheduler, Watcher, Width } from '../schedule/scheduler.ts';
import type { Stage } from '../schedule/stage.ts';
import type { Parcel } from '../spill/parcel.ts';
import { finishedAtOnce } from './finishing.ts';
import type { Pipeline } from './pipeline.ts';
import type { ProgressMeter } from './progress.ts';

/** The pipelines that make a node's rows. Each must have run before the next is asked for. */
export type Pipelines = AsyncIterable<Pipeline>;

/** One run of a plan, on the calling thread: what its nodes share, and the ways to run their pipelines. */
export class Query {
  readonly scheduler: Scheduler;
  readonly environment: Environment;
  /** The tables of the joins that are being probed, by id. */
  readonly joins = new Map<number, JoinTable>();
  /** What references read, by id. */
  readonly shared = new Map<number, readonly Parcel[]>();
  /** The nodes whose pipelines stay on the calling thread. */
  readonly local: ReadonlySet<PhysicalNode>;
  readonly #progress: ProgressMeter;
  readonly #cut: (node: PhysicalNode, query: Query) => Pipelines;
  #lastId = 0;

  constructor(
    scheduler: Scheduler,
    progress: ProgressMeter,
    cut: (node: PhysicalNode, query: Query) => Pipelines,
    local: ReadonlySet<PhysicalNode>,
  ) {
    this.local = local;
    this.scheduler = scheduler;
    this.environment = { functions: scheduler.run.host.functions, facts: scheduler.run.facts };
    this.#progress = progress;
    this.#cut = cut;
  }

  pipelinesOf(node: PhysicalNode): Pipelines {
    return this.#cut(node, this);
  }

  /** An id for a column of the executor's own. A plan's ids are not negative. */
  newId(): number {
    return --this.#lastId;
  }

  widthOf({ local, work, splits }: Pipeline): Width {
    return local ? 0 : this.scheduler.widthFor(work, splits);
  }

  /** Runs a pipeline into a sink of `node`, and gives each task's result. Its stage is added to `held`. */
  async drain<Result>(pipeline: Pipeline, node: PhysicalNode, sink: SinkSpec, held: Stage[]): Promise<Result[]> {
    const [job, watcher] = [jobOf(pipeline, sink), this.#watch(pipeline, node)];
    const { stage, results } = await this.scheduler.share<Result>(job, this.widthOf(pipeline), pipeline.work, watcher);
    held.push(stage);
    return results;
  }

  /** Runs pipelines into a sink that gives pieces tagged by split, and gives the pieces in row order. */
  async collect<Piece extends Stored>(
    pipelines: Pipelines,
    node: PhysicalNode,
    sinkFor: (pipeline: Pipeline) => SinkSpec,
    held: Stage[],
  ): Promise<Piece[]> {
    const pieces: Piece[][] = [];
    for await (const pipeline of pipelines) {
      const results = await this.drain<Piece[]>(pipeline, node, sinkFor(pipeline), held);
      pieces.push(results.flat().sort((a, b) => a.split - b.split));
    }
    return pieces.flat();
  }

  /** All the rows, in order. */
  async store(pipelines: Pipelines, node: PhysicalNode, held: Stage[]): Promise<Parcel[]> {
    const pieces = await this.collect(
      pipelines,
      node,
      ({ columns }) => ({ kind: 'store', types: typesOf(columns) }),
      held,
    );
    return pieces.map(({ parcel }) => parcel);
  }

  /** A node's rows, in order, as batches that the consumer owns. */
  async *stream(node: PhysicalNode): AsyncGenerator<Batch> {
    for await (const pipeline of this.pipelinesOf(node)) {
      const { source, steps } = pipeline;
      // A recursion may go round for ever without starting a task.
      if (isTurnOver()) await nextTurn();
      this.scheduler.cancellation.throwIfCancelled();
      const finished = finishedAtOnce(pipeline, this);
      if (finished) yield* finished;
      else if (source.kind === 'feed' && steps.length === 0) yield* source.batches;
      else {
        const job = jobOf(pipeline, { kind: 'stream' });
        yield* this.scheduler.stream(job, this.widthOf(pipeline), this.#watch(pipeline, undefined));
      }
    }
  }

  /** Adds to a node's line in the profile, if one is kept. */
  measure(node: PhysicalNode, rows: number, ms: number, bytes: number): void {
    const { profile } = this.scheduler.run;
    const before = profile?.get(node) ?? { rows: 0, ms: 0, bytes: 0 };
    profile?.set(node, { rows: before.rows + rows, ms: before.ms + ms, bytes: before.bytes + bytes });
  }

  #watch(pipeline: Pipeline, sinkNode: PhysicalNode | undefined): Watcher {
    const nodes = [...pipeline.nodes, sinkNode];
    const reported = ({ measures }: Report): void => {
      for (const [i, { rows, ms, bytes }] of measures.entries()) {
        const node = nodes[i];
        // A node may have several operators in a row, of which the last gives its rows. A feed counts for itself.
        const isFeed = i === 0 && pipeline.source.kind === 'feed';
        const givesRows = i === pipeline.nodes.length - 1 ? node !== sinkNode : node !== nodes[i + 1];
        if (node && !isFeed) this.measure(node, givesRows ? rows : 0, ms, bytes);
      }
    };
    return { started: (control) => this.#progress.track(pipeline, control), reported };
  }
}

function jobOf({ source, splits, steps }: Pipeline, sink: SinkSpec): PipelineJob {
  return { kind: 'pipeline', source, splits, steps, sink };
}

export async function* mapPipelines(
  pipelines: Pipelines | readonly Pipeline[],
  change: (pipeline: Pipeline) => Pipeline,
): Pipelines {
  for await (const pipeline of pipelines) yield change(pipeline);
}

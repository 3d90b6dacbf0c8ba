import { isTurnOver, nextTurn } from '@wimble/plugin';
import { type Batch, rowCount } from '@wimble/vector';
import type { Outlet } from '../operators/stream.ts';
import { Threshold } from '../sort/threshold.ts';
import { needsPace, passesDrops, sinkOf, sourceOf, transformOf } from './assemble.ts';
import type { Sink, Source, Task, Transform } from './operator.ts';
import { Pace } from './pace.ts';
import type { PipelineJob } from './spec.ts';
import { inTurns } from './work.ts';

/** What one operator did on one thread. */
export interface Measure {
  rows: number;
  ms: number;
  bytes: number;
}

/** A task's way through the splits of its stage. */
export interface Cursor {
  /** Ends the current split and takes the next, or gives undefined if there is none to run. */
  next(splits: number): number | undefined;
  /** Whether the current split should be abandoned. */
  isStopped(): boolean;
}

type Flow = Iterable<Batch | Promise<void>>;

/** Cuts batches to the pace of the operator that they go to, whose time is in `measure`. */
function* paced(flow: Flow, pace: Pace, measure: Measure): Flow {
  for (const item of flow) {
    if (item instanceof Promise) {
      yield item;
      continue;
    }
    for (const slice of pace.slices(item)) {
      const before = measure.ms;
      yield slice;
      if (measure.ms > before) pace.learn(rowCount(slice), measure.ms - before);
    }
  }
}

/**
 * The split that a top-N reads at its `turn`. A table is often in the order of the key, or near it. The best rows then lie
 * at one end, and once they are known the reader skips the rest.
 */
function fromBothEnds(turn: number, splits: number): number {
  return turn % 2 === 0 ? turn / 2 : splits - (turn + 1) / 2;
}

type Stack = Iterator<Batch | Promise<void>>[];

/** One thread's operators. Its tasks and measures have an entry for the source, each step, and the sink. */
class Chain {
  readonly #job: PipelineJob;
  readonly #cursor: Cursor;
  readonly #measures: readonly Measure[];
  readonly #source: Source;
  readonly #transforms: readonly Transform[];
  readonly #sink: Sink<unknown>;
  readonly #sinkTask: Task;
  readonly #paces: readonly (Pace | undefined)[];
  readonly #readsFromBothEnds: boolean;
  #split = 0;
  #clock = performance.now();

  constructor(
    job: PipelineJob,
    cursor: Cursor,
    tasks: readonly Task[],
    measures: readonly Measure[],
    outlet: Outlet | undefined,
  ) {
    const threshold = job.sink.kind === 'sort' ? Threshold.of(job.sink.sorting, tasks[0]) : undefined;
    this.#job = job;
    this.#cursor = cursor;
    this.#measures = measures;
    this.#source = sourceOf(job.source, job.splits, tasks[0], passesDrops(job.steps) ? threshold : undefined);
    this.#transforms = job.steps.map((step, i) => transformOf(step, tasks[i + 1]));
    this.#sinkTask = tasks[job.steps.length + 1];
    this.#sink = sinkOf(job.sink, this.#sinkTask, outlet, threshold);
    this.#paces = [...job.steps.map((step) => step.transform), job.sink].map((spec) =>
      needsPace(spec) ? new Pace() : undefined,
    );
    this.#readsFromBothEnds = threshold !== undefined && job.source.kind === 'scan';
  }

  /** The batches of the next split, if there is one to run. */
  nextSplit(): ReturnType<Source> | undefined {
    const { splits } = this.#job;
    const turn = this.#cursor.next(splits);
    if (turn === undefined) return undefined;
    this.#split = this.#readsFromBothEnds ? fromBothEnds(turn, splits) : turn;
    return this.#source(this.#split);
  }

  /** Takes a batch from the source all the way. It gives a promise if the task must pause on the way. */
  add(batch: Batch): Promise<void> | undefined {
    const stack = [this.#outputOf(0, [batch])];
    const pause = this.#push(stack);
    return pause && this.#resume(stack, pause);
  }

  /** It gives a promise if the task must pause, since a split may give no batch at all. */
  endSplit(): Promise<void> | undefined {
    this.#charge(0);
    this.#sink.endSplit?.(this.#split);
    this.#charge(this.#paces.length);
    return isTurnOver(this.#clock) ? this.#resume([], nextTurn()) : undefined;
  }

  async finish(): Promise<unknown> {
    const [sink, cursor] = [this.#sink, this.#cursor];
    if (sink.settle && !cursor.isStopped()) await inTurns(sink.settle(), () => this.#sinkTask.memory.checkpoint());
    const result = cursor.isStopped() ? undefined : sink.finish();
    this.#charge(this.#paces.length);
    return result;
  }

  async #resume(stack: Stack, first: Promise<void>): Promise<void> {
    try {
      for (let pause: Promise<void> | undefined = first; pause; pause = this.#push(stack)) {
        await pause;
        this.#clock = performance.now();
      }
    } finally {
      abandon(stack);
    }
  }

  /** Pushes a batch through the transforms, depth first. It leaves off with a promise when the task must pause. */
  #push(stack: Stack): Promise<void> | undefined {
    let pause: Promise<void> | undefined;
    try {
      while (!pause && stack.length > 0 && !this.#cursor.isStopped())
        pause = this.#step(stack) ?? (isTurnOver(this.#clock) ? nextTurn() : undefined);
      return pause;
    } finally {
      if (!pause) abandon(stack);
    }
  }

  #step(stack: Stack): Promise<void> | undefined {
    const operator = stack.length - 1;
    const { done, value: batch } = stack[operator].next();
    this.#charge(operator);
    if (done) stack.pop();
    else if (batch instanceof Promise) return batch;
    else if (rowCount(batch) > 0) {
      this.#measures[operator].rows += rowCount(batch);
      const isLast = operator === this.#transforms.length;
      const rest = isLast ? this.#sink.add(batch, this.#split) : this.#transforms[operator](batch);
      this.#charge(operator + 1);
      if (rest instanceof Promise) return rest;
      if (rest) stack.push(this.#outputOf(operator + 1, rest));
    }
    return undefined;
  }

  /** What an operator gives, as the next one should get it. */
  #outputOf(operator: number, flow: Flow): Stack[number] {
    const pace = this.#paces[operator];
    return (pace ? paced(flow, pace, this.#measures[operator + 1]) : flow)[Symbol.iterator]();
  }

  #charge(operator: number): void {
    const now = performance.now();
    this.#measures[operator].ms += now - this.#clock;
    this.#clock = now;
  }
}

/** A table function that is cut short may hold something open. */
function abandon(stack: Stack): void {
  while (stack.length > 0) stack.pop()?.return?.();
}

/** Runs splits through a pipeline until none is left, and gives the sink's result. */
export async function drive(
  job: PipelineJob,
  cursor: Cursor,
  tasks: readonly Task[],
  measures: readonly Measure[],
  outlet: Outlet | undefined,
): Promise<unknown> {
  const chain = new Chain(job, cursor, tasks, measures, outlet);
  for (let batches = chain.nextSplit(); batches; batches = chain.nextSplit()) {
    for await (const batch of batches) {
      const pause = chain.add(batch);
      if (pause) await pause;
      if (cursor.isStopped()) return undefined;
    }
    await chain.endSplit();
  }
  return chain.finish();
}

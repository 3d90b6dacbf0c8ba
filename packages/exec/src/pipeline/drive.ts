import { isTurnOver, nextTurn } from '@wimble/plugin';
import { type Batch, rowCount } from '@wimble/vector';
import type { Outlet } from '../operators/stream.ts';
import { Threshold } from '../sort/threshold.ts';
import { needsPace, passesDrops, sinkOf, sourceOf, transformOf } from './assemble.ts';
import type { Task } from './operator.ts';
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

/**
 * Runs splits through a pipeline until none is left, and gives the sink's result. `tasks` and `measures` have an entry
 * for the source, each step, and the sink.
 */
export async function drive(
  job: PipelineJob,
  cursor: Cursor,
  tasks: readonly Task[],
  measures: readonly Measure[],
  outlet: Outlet | undefined,
): Promise<unknown> {
  const threshold = job.sink.kind === 'sort' ? Threshold.of(job.sink.sorting, tasks[0]) : undefined;
  const source = sourceOf(job.source, job.splits, tasks[0], passesDrops(job.steps) ? threshold : undefined);
  const transforms = job.steps.map((step, i) => transformOf(step, tasks[i + 1]));
  const last = transforms.length + 1;
  const sink = sinkOf(job.sink, tasks[last], outlet, threshold);
  const paces = [...job.steps.map((step) => step.transform), job.sink].map((spec) =>
    needsPace(spec) ? new Pace() : undefined,
  );
  /** What an operator gives, as the next one should get it. */
  const outputOf = (operator: number, flow: Flow): Iterator<Batch | Promise<void>> => {
    const pace = paces[operator];
    return (pace ? paced(flow, pace, measures[operator + 1]) : flow)[Symbol.iterator]();
  };
  let clock = performance.now();
  const charge = (operator: number): void => {
    const now = performance.now();
    measures[operator].ms += now - clock;
    clock = now;
  };

  /** Pushes a batch through the transforms, depth first. It leaves off with a promise when the task must pause. */
  function push(stack: Iterator<Batch | Promise<void>>[], split: number): Promise<void> | undefined {
    while (stack.length > 0 && !cursor.isStopped()) {
      const operator = stack.length - 1;
      const { done, value: batch } = stack[operator].next();
      charge(operator);
      if (done) stack.pop();
      else if (batch instanceof Promise) return batch;
      else if (rowCount(batch) > 0) {
        measures[operator].rows += rowCount(batch);
        const rest = operator + 1 === last ? sink.add(batch, split) : transforms[operator](batch);
        charge(operator + 1);
        if (rest instanceof Promise) return rest;
        if (rest) stack.push(outputOf(operator + 1, rest));
      }
      if (isTurnOver(clock)) return nextTurn();
    }
    return undefined;
  }

  for (let turn = cursor.next(job.splits); turn !== undefined; turn = cursor.next(job.splits)) {
    const split = threshold && job.source.kind === 'scan' ? fromBothEnds(turn, job.splits) : turn;
    for await (const batch of source(split)) {
      const stack = [outputOf(0, [batch])];
      try {
        for (let pause = push(stack, split); pause; pause = push(stack, split)) {
          await pause;
          clock = performance.now();
        }
      } finally {
        // A table function that is cut short may hold something open.
        for (const unfinished of stack.reverse()) unfinished.return?.();
      }
      if (cursor.isStopped()) return undefined;
    }
    charge(0);
    sink.endSplit?.(split);
    charge(last);
    // A split may give no batch at all.
    if (isTurnOver(clock)) {
      await nextTurn();
      clock = performance.now();
    }
  }
  if (sink.settle && !cursor.isStopped()) await inTurns(sink.settle(), () => tasks[last].memory.checkpoint());
  const result = cursor.isStopped() ? undefined : sink.finish();
  charge(last);
  return result;
}

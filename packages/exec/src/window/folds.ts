import { type AggregateCall, type Column, columnRef, type Expr } from '@wimble/planner';
import type { Accumulator } from '@wimble/plugin';
import { type Exact, isValid, type Raw, rawAt, storageOf, Types, toExact, type Vector } from '@wimble/vector';
import { type BoundAccumulator, bindAccumulator, chooser } from '../aggregate/accumulator.ts';
import type { Fold } from '../aggregate/fold.ts';
import { lowerCall } from '../aggregate/lowering.ts';
import { exprsOf } from '../aggregate/update.ts';
import { evaluateInSteps } from '../compile/in-steps.ts';
import type { Environment } from '../compile/program.ts';
import { KeyTable } from '../keys/key-table.ts';
import type { Work } from '../pipeline/work.ts';
import { callFailure } from '../scalar/failures.ts';
import { sortedRows } from '../sort/rows.ts';
import { FrameRunner } from './framed.ts';
import { evaluate, type Frames, type SortedRows } from './frames.ts';
import { byPrefixSums, bySliding } from './numbers.ts';
import { type Feed, type Folder, foldEachFrame, GrowingFold, isGrowing, TreeFold } from './sliding.ts';
import { foldDistinctValues, foldOrderedValues, type Ranking, rankValues } from './value-tree.ts';

/** An aggregate over each row's frame. */
export function frameAggregate(rows: SortedRows, call: AggregateCall, frames: Frames): Work<Vector> {
  return finishFolds(rows, call, function* (fold) {
    const operands = yield* evaluate(rows, exprsOf(fold));
    return (
      (yield* byPrefixSums(rows, fold, operands[0], frames)) ??
      (yield* bySliding(rows, fold, operands[0], frames)) ??
      (yield* byAccumulator(rows, fold, operands, frames))
    );
  });
}

/** An aggregate's results, from those of its folds. */
export function* finishFolds(
  rows: SortedRows,
  call: AggregateCall,
  compute: (fold: Fold, index: number) => Work<Vector>,
): Work<Vector> {
  const layout: Column[] = [];
  const folds: Fold[] = [];
  const result = lowerCall(call, (fold): Expr => {
    folds.push(fold);
    layout.push({ id: layout.length, name: fold.op, type: fold.type });
    return columnRef(layout[layout.length - 1]);
  });
  const columns: Vector[] = [];
  for (const [f, fold] of folds.entries()) columns.push(yield* compute(fold, f));
  const batch = { length: rows.batch.length, columns };
  return (yield* evaluateInSteps(batch, layout, [result], rows.task, rows.memory))[0];
}

function nativeAccumulator({ op, type }: Exclude<Fold, { op: 'call' }>): Accumulator<Raw> {
  if (op === 'count') {
    const merge = (a: number, b: number): number => a + b;
    return { create: () => 0, add: (count: number) => count + 1, merge, output: (count) => count };
  }
  if (op !== 'sum') return chooser(op, type);
  const exact = storageOf(type) === 'exact';
  const add = (a: Exact | null, b: Exact | null): Exact | null => {
    if (a === null || b === null) return a ?? b;
    const sum = typeof a === 'number' && typeof b === 'number' ? a + b : Number.NaN;
    return !exact || Number.isSafeInteger(sum) ? sum : toExact(BigInt(a) + BigInt(b));
  };
  return { create: () => null, add, merge: add, output: (sum) => sum };
}

export function accumulatorOf(fold: Fold, environment: Environment): BoundAccumulator {
  if (fold.op === 'call') return bindAccumulator(environment, fold);
  const site = { name: fold.op, type: fold.type, span: undefined };
  return { accumulator: nativeAccumulator(fold) as Accumulator<unknown>, skipsNulls: true, site };
}

/** `operands` are the fold's arguments, and then its filter. */
export function feedOf(fold: Fold, { accumulator, skipsNulls }: BoundAccumulator, operands: readonly Vector[]): Feed {
  const [args, filter] = [operands.slice(0, fold.args.length), operands.at(fold.args.length)];
  const types = fold.args.map((arg) => arg.type);
  const step = accumulator.add.bind(accumulator) as (state: unknown, ...args: Raw[]) => unknown;
  return {
    accumulator,
    add: (state, row) =>
      args.length === 1
        ? step(state, rawAt(args[0], types[0], row))
        : step(state, ...args.map((arg, i) => rawAt(arg, types[i], row))),
    passes(row) {
      if (skipsNulls) for (const arg of args) if (!isValid(arg.validity, row)) return false;
      return !filter || rawAt(filter, Types.boolean, row) === true;
    },
  };
}

/** One frame may take long and no memory, so a task looks whether it has been stopped every 4,096 rows. */
const CHECKPOINT_MASK = 0xfff;

function* byAccumulator(rows: SortedRows, fold: Fold, operands: readonly Vector[], frames: Frames): Work<Vector> {
  const { batch, input, task, memory } = rows;
  const bound = accumulatorOf(fold, task);
  const [args, types] = [operands.slice(0, fold.args.length), fold.args.map((arg) => arg.type)];
  const valueIds = fold.distinct
    ? yield* new KeyTable(types, memory).addInSteps(args, undefined, batch.length)
    : undefined;
  const plain = feedOf(fold, bound, operands);
  let steps = 0;
  const passes = (row: number): boolean => {
    steps = (steps + 1) & CHECKPOINT_MASK;
    if (steps === 0) memory.checkpoint();
    return plain.passes(row);
  };
  const feed: Feed = { ...plain, passes, valueIds };
  function* folder(): Work<Folder> {
    const { ofValues, merge, ordered } = feed.accumulator;
    const ranking = (): Work<Ranking> => rankValues(args, types, feed.passes, memory);
    const valueAt = (row: number): Raw => rawAt(args[0], types[0], row);
    if (fold.orderBy.length > 0)
      return foldEachFrame(feed, yield* sortedRows(batch, input, fold.orderBy, task, memory));
    if (ofValues) return foldOrderedValues(ofValues, valueAt, fold.distinct, yield* ranking());
    const grows = !merge || (yield* isGrowing(frames)) || (fold.distinct && ordered);
    if (!grows && fold.distinct) return foldDistinctValues(feed, yield* ranking());
    return grows ? new GrowingFold(feed) : new TreeFold(feed);
  }
  try {
    return yield* new FrameRunner(yield* folder(), bound.site).results(frames, 0, memory);
  } catch (error) {
    throw callFailure(error, bound.site);
  }
}

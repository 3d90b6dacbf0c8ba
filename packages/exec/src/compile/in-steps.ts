import type { Column, Expr } from '@wimble/planner';
import { type Batch, concat, type FlatVector, flatVector, rowCount, type Vector } from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { identity } from '../pipeline/arrays.ts';
import { concatPieces } from '../pipeline/batches.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import { mayBeSlow, Pace } from '../pipeline/pace.ts';
import { STEP_ROWS, type Work } from '../pipeline/work.ts';
import { Predicate } from './predicate.ts';
import { type Environment, indexOfColumn } from './program.ts';
import { Projection } from './projection.ts';

/** Expressions of a batch that may hold very many rows, and has no selection. */

/** Joins what `compute` gives for each slice of the batch. */
function* bySlices(
  batch: Batch,
  exprs: readonly Expr[],
  memory: Account,
  compute: (slice: Batch, first: number) => readonly Vector[],
): Work<Vector[]> {
  const held = new Account(memory);
  const region = held.region();
  const pace = new Pace(mayBeSlow(exprs) ? undefined : STEP_ROWS);
  const parts: Vector[][] = [];
  let first = 0;
  for (const slice of pace.slices(batch)) {
    const columns = pace.timed(rowCount(slice), () => compute(slice, first));
    parts.push(columns.map((vector) => concat([{ vector }], region)));
    first += slice.length;
    yield NO_ROWS;
  }
  const whole: Vector[] = [];
  for (const i of parts[0].keys()) {
    const pieces = parts.map((columns) => ({ vector: columns[i] }));
    whole.push(yield* concatPieces(pieces, memory));
  }
  held.release();
  return whole;
}

export function* evaluateInSteps(
  batch: Batch,
  input: readonly Column[],
  exprs: readonly Expr[],
  environment: Environment,
  memory: Account,
): Work<readonly Vector[]> {
  const computed = exprs.filter(({ kind }) => kind !== 'column');
  const projection = new Projection(environment, input, computed, memory);
  const isShort = computed.length === 0 || (batch.length <= STEP_ROWS && !mayBeSlow(computed));
  const results = isShort
    ? projection.apply(batch).columns
    : yield* bySlices(batch, computed, memory, (slice) => projection.apply(slice).columns);
  let next = 0;
  return exprs.map((expr) => (expr.kind === 'column' ? batch.columns[indexOfColumn(input, expr.id)] : results[next++]));
}

/** The rows for which the condition holds. */
export function* selectInSteps(
  batch: Batch,
  input: readonly Column[],
  condition: Expr,
  environment: Environment,
  memory: Account,
): Work<Int32Array> {
  const predicate = new Predicate(environment, input, [condition]);
  const scratch = memory.region();
  const [rows] = yield* bySlices(batch, [condition], memory, (slice, first) => {
    scratch.reset();
    const passed = predicate.select(slice, scratch) ?? identity(slice.length, scratch);
    return [flatVector(passed.map((row) => first + row))];
  });
  return (rows as FlatVector<Int32Array>).values;
}

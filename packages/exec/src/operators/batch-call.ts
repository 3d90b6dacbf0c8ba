import type { Column, Expr, ExprOf } from '@wimble/planner';
import { type Batch, isValid, type Raw, rowCount, take, type Vector, vectorOf, WimbleError } from '@wimble/vector';
import { findFunction, setUp } from '../compile/call.ts';
import { Predicate } from '../compile/predicate.ts';
import { Projection } from '../compile/projection.ts';
import { identity } from '../pipeline/arrays.ts';
import { slices } from '../pipeline/batches.ts';
import { awaited, type Task, type Transform } from '../pipeline/operator.ts';
import { callFailure } from '../scalar/failures.ts';

/** A call of a whole-batch or async function, for the rows that meet the guards. */
export interface BatchCalling {
  readonly call: ExprOf<'call'>;
  readonly guards: readonly Expr[];
}

/** Recognises the two forms in which the planner leaves such a call. */
export function batchCallingOf(expr: Expr): BatchCalling | undefined {
  if (expr.kind === 'call') return expr.batched ? { call: expr, guards: [] } : undefined;
  if (expr.kind !== 'case' || expr.args.length !== 3) return undefined;
  const [guard, call, otherwise] = expr.args;
  const elseNull = otherwise.kind === 'literal' && otherwise.value === null;
  return call.kind === 'call' && call.batched && elseNull ? { call, guards: [guard] } : undefined;
}

function hasNull(columns: readonly Vector[], row: number): boolean {
  return columns.some(({ validity }) => !isValid(validity, row));
}

/** Adds a column of the call's results. */
export function batchCallTransform({ call, guards }: BatchCalling, input: readonly Column[], task: Task): Transform {
  const definition = findFunction(task, 'scalar', call);
  if (!('setupBatch' in definition)) throw new WimbleError('PLAN', `${call.signature} has no whole-batch form`);
  const site = { name: call.name, type: call.type, span: call.span };
  const predicate = new Predicate(task, input, guards);
  const projection = new Projection(task, input, call.args, task.memory);
  const scratch = task.memory.region();
  const { setupBatch } = definition;
  let evaluate: ReturnType<typeof setupBatch> | undefined;

  /** The rows that reach the function, and their arguments. */
  function argumentsOf(batch: Batch): { rows: Int32Array; args: Batch } {
    const guarded = predicate.select(batch, scratch) ?? identity(batch.length, scratch);
    const { columns, selection } = projection.apply({ ...batch, selection: guarded });
    const [rows, places] = [scratch.int32(guarded.length), scratch.int32(guarded.length)];
    const nullable = definition.nulls === 'INTERNAL' ? [] : columns.filter(({ validity }) => validity);
    let length = 0;
    for (let j = 0; j < guarded.length; j++) {
      const place = selection ? selection[j] : j;
      if (nullable.length > 0 && hasNull(nullable, place)) continue;
      rows[length] = guarded[j];
      places[length++] = place;
    }
    const taken = columns.map((column) => take(column, places.subarray(0, length), scratch));
    return { rows: rows.subarray(0, length), args: { length, columns: taken } };
  }

  async function resultsOf(args: Batch): Promise<readonly Raw[]> {
    evaluate ??= setUp(task, call, setupBatch);
    try {
      return await evaluate(args);
    } catch (error) {
      throw callFailure(error, site);
    }
  }

  return function* (whole) {
    for (const batch of slices(whole, definition.batchRows ?? rowCount(whole))) {
      scratch.reset();
      const { rows, args } = argumentsOf(batch);
      const results = rows.length > 0 ? yield* awaited(resultsOf(args)) : [];
      const values = new Array<Raw>(batch.length).fill(null);
      for (let j = 0; j < rows.length; j++) values[rows[j]] = results[j];
      yield { ...batch, columns: [...batch.columns, vectorOf(call.type, values)] };
    }
  };
}

import type { Column, Expr } from '@wimble/planner';
import { type Batch, rowCount, storageOf, take, type Vector } from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import type { Region } from '../memory/region.ts';
import { Computation } from './computation.ts';
import { narrowLimit } from './numbers.ts';
import { type Compute, PerEntry, soleColumnOf } from './per-entry.ts';
import { type Environment, indexOfColumn } from './program.ts';

/** Where one output comes from. `index` is among the input's columns, or among the results of the shared loop. */
type Origin =
  | { readonly kind: 'passed' | 'shared'; readonly index: number }
  | { readonly kind: 'per-entry'; readonly index: number; readonly perEntry: PerEntry };

/** A loop of its own for each of more expressions than this would cost more to compile than it saves. */
const MAX_PER_ENTRY = 16;

/**
 * Whether an expression is just its first operand, in this batch. An aggregate's results nearly always are, though a
 * count has a default and a sum is checked against its type.
 */
function isOperand(expr: Expr, vector: Vector): boolean {
  const {
    type,
    args: [, other],
  } = expr;
  if (expr.kind === 'coalesce') return vector.validity === null;
  const addsZero =
    expr.kind === 'arithmetic' && expr.op === '+' && other.kind === 'literal' && Number(other.value ?? 1) === 0;
  return (
    addsZero && vector.form === 'flat' && storageOf(type) === 'exact' && narrowLimit(type) === Number.MAX_SAFE_INTEGER
  );
}

/** Gives columns of a batch, and expressions of them, for its selected rows. */
export class Projection {
  readonly #origins: readonly Origin[];
  readonly #shared: Computation | undefined;
  /** The shared expressions, each with the index of its first operand if that is a column, or else -1. */
  readonly #operands: readonly { readonly expr: Expr; readonly index: number }[];
  readonly #computes: boolean;
  readonly #scratch: Region;

  constructor(environment: Environment, layout: readonly Column[], exprs: readonly Expr[], memory: Account) {
    const shared: Expr[] = [];
    let apart = 0;
    this.#origins = exprs.map((expr): Origin => {
      if (expr.kind === 'column') return { kind: 'passed', index: indexOfColumn(layout, expr.id) };
      const sole = apart < MAX_PER_ENTRY ? soleColumnOf(expr, layout, environment) : undefined;
      if (!sole) return { kind: 'shared', index: shared.push(expr) - 1 };
      apart++;
      const perEntry = new PerEntry((): Compute => {
        const computation = new Computation(environment, [sole], [expr], memory);
        return (batch) => computation.apply(batch)[0];
      });
      return { kind: 'per-entry', index: indexOfColumn(layout, sole.id), perEntry };
    });
    this.#shared = shared.length > 0 ? new Computation(environment, layout, shared, memory) : undefined;
    this.#operands = shared.map((expr) => {
      const [first] = expr.args;
      return { expr, index: first?.kind === 'column' ? indexOfColumn(layout, first.id) : -1 };
    });
    this.#computes = shared.length + apart > 0;
    this.#scratch = memory.region();
  }

  /** The result is valid until the next call. It keeps the selection if nothing had to be computed. */
  apply(batch: Batch): Batch {
    const { length, columns, selection } = batch;
    if (!this.#computes) return { length, columns: this.#origins.map(({ index }) => columns[index]), selection };
    const results = this.#operandsOf(batch) ?? this.#shared?.apply(batch) ?? [];
    this.#scratch.reset();
    const outputOf = (origin: Origin): Vector => {
      if (origin.kind === 'shared') return results[origin.index];
      const vector = columns[origin.index];
      if (origin.kind === 'per-entry')
        return origin.perEntry.compute({ length, columns: [vector], selection }, this.#scratch);
      return selection ? take(vector, selection, this.#scratch) : vector;
    };
    return { length: rowCount(batch), columns: this.#origins.map(outputOf), selection: undefined };
  }

  #operandsOf({ columns, selection }: Batch): Vector[] | undefined {
    const areResults =
      !selection && this.#operands.every(({ expr, index }) => index >= 0 && isOperand(expr, columns[index]));
    return areResults ? this.#operands.map(({ index }) => columns[index]) : undefined;
  }
}

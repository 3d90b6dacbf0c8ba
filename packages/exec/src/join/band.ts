import { type Column, columnIds, columnRef, conjunctsOf, type Expr } from '@wimble/planner';
import {
  type Allocator,
  type Batch,
  type FlatVector,
  flatVector,
  isValid,
  sliceBatch,
  storageOf,
  Types,
  WimbleError,
} from '@wimble/vector';
import { isExacting } from '../compile/call.ts';
import { evaluateInSteps } from '../compile/in-steps.ts';
import { Projection } from '../compile/projection.ts';
import { Account } from '../memory/account.ts';
import { copyInSteps } from '../pipeline/arrays.ts';
import type { Task } from '../pipeline/operator.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { sortedRows } from '../sort/rows.ts';
import type { JoinTable, Repeats } from './table.ts';

/**
 * Spares a join on inequalities most of its pairs. Each key's build rows are sorted by one compared number, and a probe row
 * meets only the stretch of them outside which some inequality must fail. The conditions still test every pair in it, so
 * numbers may be rounded here, and `<` taken for `<=`.
 */

/** A condition that needs `build` to be at least, or else at most, `probe`. */
export interface Bound {
  readonly build: Expr;
  readonly probe: Expr;
  readonly isLower: boolean;
}

/** Trying so many pairs costs about as much as sorting a row and searching for one. */
const MIN_ROWS_PER_KEY = 32;
/** What each thread takes for a build row: while it sorts, and for each bound. */
const [SORT_BYTES, BOUND_BYTES] = [64, 16];
/** More would seldom narrow the stretch. */
const MAX_BOUNDS = 4;

/** Those of a join's conditions that are worth searching by. */
export function boundsOf(conditions: readonly Expr[], { length, layout, index }: JoinTable, task: Task): Bound[] {
  if (!index.repeats || length < MIN_ROWS_PER_KEY * (index.repeats.starts.length - 1)) return [];
  const built = new Set(layout.map(({ id }) => id));
  const isOf = (isBuild: boolean, expr: Expr): boolean => {
    const ids = [...columnIds([expr])];
    return ids.length > 0 && ids.every((id) => built.has(id) === isBuild);
  };
  const bounds = conditions.flatMap(conjunctsOf).flatMap((condition): Bound[] => {
    if (condition.kind !== 'compare' || !['<', '<=', '>', '>='].includes(condition.op)) return [];
    const [left, right] = condition.args;
    if (!['int32', 'exact', 'double'].includes(storageOf(left.type)) || isExacting(condition, task)) return [];
    const isGreater = condition.op.startsWith('>');
    if (isOf(true, left) && isOf(false, right)) return [{ build: left, probe: right, isLower: isGreater }];
    return isOf(false, left) && isOf(true, right) ? [{ build: right, probe: left, isLower: !isGreater }] : [];
  });
  return task.budget.isTooMuch(length * (SORT_BYTES + MAX_BOUNDS * BOUND_BYTES)) ? [] : bounds.slice(0, MAX_BOUNDS);
}

/** An operand is computed here for rows that another condition may keep from it, so its errors do not count. */
function isOfRow(error: unknown): boolean {
  return error instanceof WimbleError && error.kind !== 'RESOURCE';
}

export class Band {
  readonly #bounds: readonly Bound[];
  readonly #sorted: Repeats;
  /** For each bound, in the order of `#sorted`. */
  readonly #envelopes: readonly Float64Array[];
  readonly #operands: Projection;

  private constructor(
    bounds: readonly Bound[],
    sorted: Repeats,
    envelopes: readonly Float64Array[],
    operands: Projection,
  ) {
    this.#bounds = bounds;
    this.#sorted = sorted;
    this.#envelopes = envelopes;
    this.#operands = operands;
  }

  /** Undefined if an operand fails for some build row. */
  static *of(bounds: readonly Bound[], table: JoinTable, input: readonly Column[], task: Task): Work<Band | undefined> {
    const [{ length, layout, columns }, repeats] = [table, table.index.repeats as Repeats];
    const working = new Account(task.memory);
    try {
      const all = sliceBatch({ length, columns }, 0, length);
      const exprs = bounds.map(({ build }) => build);
      const values = (yield* evaluateInSteps(all, layout, exprs, task, working)) as FlatVector[];
      const keys = yield* keysOfRows(repeats, working);
      const by = [Types.int, exprs[0].type].map((type, id): Column => ({ id, name: 'bound', type }));
      const ascending = by.map((column) => ({ expr: columnRef(column), descending: false, nullsFirst: false }));
      const order = yield* sortedRows({ length, columns: [flatVector(keys), values[0]] }, by, ascending, task, working);
      const envelopes: Float64Array[] = [];
      for (const [b, { isLower }] of bounds.entries()) {
        const envelope = task.memory.float64(length);
        yield* inSteps(length, (from, to) => writeEnvelope(values[b], keys, order, isLower, from, to, envelope));
        envelopes.push(envelope);
      }
      const sorted = { starts: repeats.starts, rows: yield* copyInSteps(order, task.memory) };
      const probes = bounds.map(({ probe }) => probe);
      return new Band(bounds, sorted, envelopes, new Projection(task, input, probes, task.memory));
    } catch (error) {
      if (isOfRow(error)) return undefined;
      throw error;
    } finally {
      working.release();
    }
  }

  /** Gives each probe row a key of its own, with just its stretch of the rows of its key in `ids`. */
  narrow(batch: Batch, ids: Int32Array, scratch: Allocator): [ids: Int32Array, repeats: Repeats] {
    let operands: Batch;
    try {
      operands = this.#operands.apply(batch);
    } catch (error) {
      if (isOfRow(error)) return [ids, this.#sorted];
      throw error;
    }
    const { starts, rows } = this.#sorted;
    const [own, stretches] = [scratch.int32(ids.length), scratch.int32(2 * ids.length)];
    for (let j = 0; j < ids.length; j++) {
      own[j] = 2 * j;
      stretches[2 * j] = ids[j] < 0 ? 0 : starts[ids[j]];
      stretches[2 * j + 1] = ids[j] < 0 ? 0 : starts[ids[j] + 1];
    }
    for (const [b, { isLower }] of this.#bounds.entries())
      shorten(stretches, this.#envelopes[b], operands.columns[b] as FlatVector, operands.selection, isLower);
    return [own, { starts: stretches, rows }];
  }
}

function* keysOfRows({ starts, rows }: Repeats, memory: Account): Work<Int32Array> {
  const keys = memory.int32(rows.length);
  let key = 0;
  yield* inSteps(rows.length, (from, to) => {
    for (let at = from; at < to; at++) {
      while (starts[key + 1] <= at) key++;
      keys[rows[at]] = key;
    }
  });
  return keys;
}

/** NaN is above every number. */
const ranked = (value: number): number => (Number.isNaN(value) ? Infinity : value);

/**
 * Writes the greatest value of a key's rows up to each, for a lower bound; or else the least from each on, starting at the
 * last. Either ascends within a key.
 */
function writeEnvelope(
  { values, validity }: FlatVector,
  keys: Int32Array,
  order: Int32Array,
  isLower: boolean,
  from: number,
  to: number,
  envelope: Float64Array,
): void {
  const [step, none] = isLower ? [1, -Infinity] : [-1, Infinity];
  for (let i = from; i < to; i++) {
    const at = isLower ? i : order.length - 1 - i;
    const before = i > 0 && keys[order[at - step]] === keys[order[at]] ? envelope[at - step] : none;
    const value = isValid(validity, order[at]) ? ranked(values[order[at]]) : none;
    envelope[at] = isLower ? Math.max(before, value) : Math.min(before, value);
  }
}

/** Moves one end of each stretch in. */
function shorten(
  stretches: Int32Array,
  envelope: Float64Array,
  { values, validity }: FlatVector,
  rows: Int32Array | undefined,
  isLower: boolean,
): void {
  for (let j = 0; 2 * j < stretches.length; j++) {
    const row = rows ? rows[j] : j;
    if (!isValid(validity, row)) stretches[2 * j + 1] = stretches[2 * j];
    const value = ranked(values[row]);
    let low = stretches[2 * j];
    let high = stretches[2 * j + 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isLower ? envelope[middle] < value : envelope[middle] <= value) low = middle + 1;
      else high = middle;
    }
    stretches[isLower ? 2 * j : 2 * j + 1] = low;
  }
}

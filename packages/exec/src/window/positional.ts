import type { Expr, WindowCall } from '@wimble/planner';
import {
  type FlatVector,
  flatVector,
  fromLiteral,
  isValid,
  nullVector,
  type Vector,
  vectorOf,
  WimbleError,
} from '@wimble/vector';
import { concatPieces, takeInSteps } from '../pipeline/batches.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { byRow, evaluate, framesOf, numbersOf, type RowValue, type SortedRows } from './frames.ts';

type Positional = WindowCall & { readonly kind: 'positional' };

/** The window functions that depend on a row's place: ranks, and values from other rows. */
export function positional(rows: SortedRows, call: Positional): Work<Vector> {
  const { groups, groupOf } = rows;
  function* numbers(value: RowValue): Work<Vector> {
    return flatVector(yield* byRow(rows, rows.memory.float64(rows.batch.length), value));
  }
  switch (call.function) {
    case 'row_number':
      return numbers((row, first) => row - first + 1);
    case 'rank':
      return numbers((row, first) => groups[groupOf[row]] - first + 1);
    case 'dense_rank':
      return numbers((row, first) => groupOf[row] + 1 - (first < 0 ? -rows.groupsBefore : groupOf[first]));
    case 'percent_rank':
      return numbers((row, first, end) => (groups[groupOf[row]] - first) / Math.max(1, end - first - 1));
    case 'cume_dist':
      return numbers((row, first, end) => (groups[groupOf[row] + 1] - first) / (end - first));
    case 'ntile':
      return tiles(rows, call);
    case 'lag':
    case 'lead':
      return neighbours(rows, call);
    case 'first_value':
    case 'last_value':
    case 'nth_value':
      return inFrame(rows, call);
  }
}

function checkedCount(count: number, call: Positional, expr: Expr): number {
  if (!(count <= 0)) return count;
  throw new WimbleError('FUNCTION', `the count given to ${call.function} must be above 0`, { span: expr.span });
}

function* tiles(rows: SortedRows, call: Positional): Work<Vector> {
  const [{ values, validity }] = (yield* evaluate(rows, [call.args[0]])) as FlatVector[];
  const tile: RowValue = (row, first, end) =>
    isValid(validity, row) ? tileOf(row - first, end - first, checkedCount(values[row], call, call.args[0])) : 0;
  return flatVector(yield* byRow(rows, rows.memory.float64(rows.batch.length), tile), validity);
}

/** The first tiles take the rows that do not divide evenly. */
function tileOf(place: number, size: number, tiles: number): number {
  const [small, extra] = [Math.floor(size / tiles), size % tiles];
  const inLarge = extra * (small + 1);
  return 1 + (place < inLarge ? Math.floor(place / (small + 1)) : extra + Math.floor((place - inLarge) / small));
}

/** The rows that count: all, or with IGNORE NULLS those with a value. */
interface Candidates {
  /** How many lie before a row. */
  before(row: number): number;
  at(place: number): number;
}

const ALL_ROWS: Candidates = { before: (row) => row, at: (place) => place };

function* withValues({ length, validity }: Vector, { memory }: SortedRows): Work<Candidates> {
  const [rows, before] = [memory.int32(length), memory.int32(length + 1).fill(0, 0, 1)];
  yield* inSteps(length, (from, to) => {
    for (let row = from; row < to; row++) {
      rows[before[row]] = row;
      before[row + 1] = before[row] + Number(isValid(validity, row));
    }
  });
  return { before: (row) => before[row], at: (place) => rows[place] };
}

/** In place of a row: NULL, or the call's default. */
const [NO_ROW, DEFAULT] = [-(2 ** 31), 1 - 2 ** 31];

/** The call's first argument at the row that `picker`'s function gives for each row. */
function* picked(
  sorted: SortedRows,
  { args, ignoreNulls }: Positional,
  fallback: Expr | undefined,
  picker: (candidates: Candidates) => RowValue,
): Work<Vector> {
  const { batch, memory, others } = sorted;
  const { length } = batch;
  const [own] = others ? [] : yield* evaluate(sorted, [args[0]]);
  const picks = yield* byRow(
    sorted,
    memory.int32(length),
    picker(ignoreNulls ? yield* withValues(own, sorted) : ALL_ROWS),
  );
  const values =
    others?.valuesAt(
      args[0],
      picks.map((other, row) => (other <= DEFAULT ? row : other)),
    ) ?? own;
  const isConstant = fallback?.kind === 'literal';
  const defaults = isConstant
    ? [vectorOf(fallback.type, [fromLiteral(fallback.value, fallback.type)])]
    : yield* evaluate(sorted, fallback ? [fallback] : []);
  yield* byRow(sorted, picks, (row) => {
    if (picks[row] > DEFAULT) return others ? row : picks[row];
    return picks[row] === NO_ROW ? length : length + 1 + (isConstant ? 0 : row);
  });
  const choices = [values, nullVector(args[0].type, 1), ...defaults].map((vector) => ({ vector }));
  return yield* takeInSteps(yield* concatPieces(choices, memory), picks, memory);
}

function* neighbours(sorted: SortedRows, call: Positional): Work<Vector> {
  const offsets = yield* numbersOf(sorted, call.args[1]);
  const direction = call.function === 'lag' ? -1 : 1;
  return yield* picked(sorted, call, call.args[2], ({ before, at }) => (row, first, end) => {
    const offset = direction * offsets(row);
    if (Number.isNaN(offset)) return NO_ROW;
    if (offset === 0) return row;
    const place = offset < 0 ? before(row) + offset : before(row + 1) + offset - 1;
    return place >= before(first) && place < before(end) ? at(place) : DEFAULT;
  });
}

function* inFrame(sorted: SortedRows, call: Positional): Work<Vector> {
  const counts = call.function === 'nth_value' ? yield* numbersOf(sorted, call.args[1]) : undefined;
  const { starts, ends } = yield* framesOf(sorted, call.frame);
  return yield* picked(sorted, call, undefined, ({ before, at }) => (row) => {
    const first = before(starts[row]);
    const end = before(ends[row]);
    const skipped = counts ? checkedCount(counts(row), call, call.args[1]) - 1 : 0;
    const place = call.function === 'last_value' ? end - 1 : first + skipped;
    return place >= first && place < end ? at(place) : NO_ROW;
  });
}

import { type Expr, exprKey } from '@wimble/planner';
import { storageOf } from '@wimble/vector';
import { boxedArgument, guarded } from '../compile/call.ts';
import { comparison, termsOf } from '../compile/comparison.ts';
import { emit } from '../compile/expression.ts';
import type { Program } from '../compile/program.ts';
import { anyOf, isTrue, NEVER, type Value } from '../compile/value.ts';
import type { BoundAccumulator } from './accumulator.ts';
import type { CallFold, Fold } from './fold.ts';

/**
 * Where a group's running values lie in its row of cells:
 *
 *     | rows | NULLs of each distinct argument | each fold's own cells | waste |
 *
 * Counting NULLs, not values, means that a batch without any need not touch those cells. What lies
 * under a NULL goes to the waste cell, since a branch on NULLs is often mispredicted.
 */
export interface CellLayout {
  readonly width: number;
  /** For each fold; 0 where it has none. */
  readonly nulls: readonly number[];
  readonly own: readonly number[];
  readonly waste: number;
}

export function layOutCells(folds: readonly Fold[]): CellLayout {
  let width = 1;
  const reserve = (cells: number): number => {
    width += cells;
    return cells === 0 ? 0 : width - cells;
  };
  const byArgument = new Map<string, number>();
  const nulls = folds.map(({ op, args }) => {
    if (op === 'call' || args.length === 0) return 0;
    const key = exprKey(args[0]);
    if (!byArgument.has(key)) byArgument.set(key, reserve(1));
    return byArgument.get(key) as number;
  });
  const own = folds.map(({ op, type }) =>
    reserve(op === 'call' || op === 'count' ? 0 : storageOf(type) === 'bytes' ? 3 : 1),
  );
  const waste = reserve(Number(folds.some(({ op }) => op !== 'count' && op !== 'call')));
  return { width, nulls, own, waste };
}

export function exprsOf(fold: Fold): readonly Expr[] {
  if (fold.op === 'call' && fold.merging) return [];
  return fold.op === 'call' && fold.filter ? [...fold.args, fold.filter] : fold.args;
}

/**
 * Writes the loop that adds a row to its group. `out` has `groups` (absent if there is one), `cells`, and an array of
 * `objects` for each fold. Every argument is computed before any cell changes, so a wide program can redo the row.
 * Where a sum would pass 2^53, a narrow loop returns `~j`, to be resumed once that group's sums are carried out: a call
 * inside the loop, however rare, would keep V8 from holding the arrays in registers.
 */
export function writeUpdate(
  program: Program,
  folds: readonly Fold[],
  accumulators: readonly (BoundAccumulator | undefined)[],
  layout: CellLayout,
  grouped: boolean,
): void {
  const inTerms = folds.map(
    ({ op, args: [arg] }) => op !== 'call' && arg?.kind === 'column' && program.column(arg.id).vector.form === 'wide',
  );
  const operands = folds.map((fold, f) => exprsOf(fold).map((expr) => (inTerms[f] ? termsOf : emit)(program, expr)));
  const group = grouped ? program.define(`${program.hoist('out.groups')}[j]`) : '0';
  const row = grouped ? program.define(`Math.imul(${group}, ${layout.width})`) : '0';
  const values = program.hoist('out.cells.values');
  const at = (cell: number): string => (grouped ? `(${row} + ${cell}) | 0` : String(cell));
  const cellUnless = (wasted: string, f: number): string =>
    program.define(`(${row} + ${layout.own[f]} + Math.imul(${wasted}, ${layout.waste - layout.own[f]})) | 0`);
  const sumAt = (f: number): string => {
    const [{ isNull }] = operands[f];
    return isNull === NEVER ? at(layout.own[f]) : cellUnless(`${isNull} | 0`, f);
  };
  const sums = folds.map(({ op, type }, f) => {
    if (op !== 'sum' || storageOf(type) !== 'exact' || program.wide || inTerms[f]) return undefined;
    const [{ isNull, parts }] = operands[f];
    const cell = sumAt(f);
    const sum = program.define(`${values}[${cell}] + ${parts[0]}`);
    program.line(`if (!(Math.abs(${sum}) <= ${Number.MAX_SAFE_INTEGER}) && !${isNull}) return ~j;`);
    return `${values}[${cell}] = ${sum};`;
  });
  const nullCells = new Map<number, string>();
  for (const [f, fold] of folds.entries()) {
    const [value] = operands[f];
    if (fold.op === 'call') {
      if (fold.merging) continue;
      const state = `${program.hoist(`out.objects[${f}]`)}[${group}]`;
      writeCall(program, fold, accumulators[f] as BoundAccumulator, operands[f], state);
      continue;
    }
    if (value && value.isNull !== NEVER) nullCells.set(layout.nulls[f], value.isNull);
    if (fold.op === 'count') continue;
    const first = `${values}[${row}] === ${values}[${at(layout.nulls[f])}]`;
    const storage = storageOf(fold.type);
    if (sums[f]) program.line(sums[f]);
    else if (fold.op === 'sum' && storage === 'double') program.line(`${values}[${sumAt(f)}] += ${value.parts[0]};`);
    else if (storage !== 'bytes' && !(storage === 'exact' && (program.wide || inTerms[f]))) {
      const cell = `${values}[${at(layout.own[f])}]`;
      const wins = `(${isBetter(program, fold, value, cell)}) | (${first})`;
      if (value.isNull === NEVER) program.line(`if (${wins}) ${cell} = +${value.parts[0]};`);
      else program.line(`${values}[${cellUnless(`(${wins}) & !${value.isNull} ^ 1`, f)}] = +${value.parts[0]};`);
    } else {
      program.block(value.isNull === NEVER ? '' : `if (!${value.isNull})`, () => {
        if (inTerms[f]) writeOfTerms(program, fold, value, at(layout.own[f]), first);
        else if (fold.op === 'sum') writeWideSum(program, value, at(layout.own[f]));
        else writeChoice(program, fold, value, at(layout.own[f]), first);
      });
    }
  }
  for (const [cell, isNull] of nullCells) program.line(`${values}[${at(cell)}] += ${isNull} | 0;`);
  program.line(`${values}[${row}]++;`);
}

function writeWideSum(program: Program, { parts: [value] }: Value, at: string): void {
  const [cells, values] = [program.hoist('out.cells'), program.hoist('out.cells.values')];
  const sum = program.define(`${values}[${at}] + (typeof ${value} === 'number' ? ${value} : NaN)`);
  program.line(`if (Math.abs(${sum}) <= ${Number.MAX_SAFE_INTEGER}) ${values}[${at}] = ${sum};`);
  program.line(`else ${cells}.carry(${at}, ${value});`);
}

/** For a wide column. A BigInt is made only of a value that may be kept. */
function writeOfTerms(program: Program, fold: Fold, { parts }: Value, at: string, first: string): void {
  if (fold.op === 'sum') {
    program.line(`${program.hoist('out.cells')}.addTerms(${at}, ${parts.join(', ')});`);
    return;
  }
  const mayWin = `${parts[0]} ${fold.op === 'min' ? '<=' : '>='} ${program.hoist('out.cells.values')}[${at}]`;
  program.block(`if (${fold.op === 'any_value' ? first : `${mayWin} || ${first}`})`, () => {
    const whole = program.define(`joinTerms(${parts.join(', ')})`);
    writeChoice(program, fold, { isNull: NEVER, parts: [whole] }, at, first);
  });
}

function isBetter(program: Program, { op, type }: Fold, value: Value, cell: string): string {
  if (op === 'any_value') return 'false';
  return comparison(program, op === 'min' ? '<' : '>', type, value, { isNull: NEVER, parts: [program.define(cell)] });
}

/** For text, and for numbers that may pass 2^53. */
function writeChoice(program: Program, { op, type }: Fold, value: Value, at: string, first: string): void {
  const cells = program.hoist('out.cells');
  const operator = op === 'min' ? '<' : '>';
  const parts = value.parts.join(', ');
  const [better, keep] =
    storageOf(type) === 'bytes'
      ? [`${cells}.compareText(${at}, ${parts}) ${operator} 0`, 'keepText']
      : [`${parts} ${operator} ${cells}.kept(${at})`, 'keep'];
  program.line(`if (${op === 'any_value' ? first : `${better} || ${first}`}) ${cells}.${keep}(${at}, ${parts});`);
}

function writeCall(
  program: Program,
  fold: CallFold,
  { accumulator, skipsNulls, site }: BoundAccumulator,
  operands: readonly Value[],
  state: string,
): void {
  const given = operands.slice(0, fold.args.length);
  const skipped = anyOf([
    ...(skipsNulls ? given.map((value) => value.isNull) : []),
    ...(fold.filter ? [`!${isTrue(operands[given.length])}`] : []),
  ]);
  const asBytes = accumulator.addBytes && skipsNulls && storageOf(fold.args[0].type) === 'bytes';
  const args = asBytes
    ? given[0].parts
    : given.map((value, i) => boxedArgument(program, value, fold.args[i], skipsNulls));
  program.variant += typeof fold.function === 'string' ? fold.function : fold.function.signature;
  program.block(`if (!${skipped})`, () => {
    guarded(
      program,
      `${state} = ${program.constant(accumulator)}.${asBytes ? 'addBytes' : 'add'}(${[state, ...args].join(', ')});`,
      program.constant(site),
    );
  });
}

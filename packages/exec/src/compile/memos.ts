import { columnIds, type Expr, someExpr } from '@wimble/planner';
import { type BytesVector, type DataType, storageOf, Types } from '@wimble/vector';
import { isExacting } from './call.ts';
import type { Program } from './program.ts';
import { load, NEVER, type Slot, type Value } from './value.ts';

/** The numbers of more expressions than this would not stay in the cache. */
const MAX_MEMOS = 16;

/** An expression's value, which a loop remembers if it depends on one column with few values. `emit` computes it. */
export function remembered(program: Program, expr: Expr, emit: () => Value): Value {
  if (program.inMemo || expr.args.length === 0 || expr.kind === 'is-null') return emit();
  const ids = columnIds([expr]);
  if (ids.size !== 1) return emit();
  const [id] = ids;
  const slot = program.column(id);
  const compute = (): Value => {
    program.inMemo = true;
    const value = emit();
    program.inMemo = false;
    return value;
  };
  const isDictionary = slot.vector.form === 'dictionary';
  if (isDictionary && expr.type.kind === 'boolean') return overDictionary(program, slot, expr, compute);
  if (!(isDictionary || isOfDate(expr)) || program.memos === MAX_MEMOS || !isCostlyNumber(program, expr)) return emit();
  program.memos++;
  return (isDictionary ? overDictionary : overDays)(program, slot, expr, compute);
}

const isOfDate = (expr: Expr): boolean => someExpr(expr, ({ kind, type }) => kind === 'column' && type.kind === 'date');

/** Whether a double can hold its value, and it takes longer to compute than to look up. */
function isCostlyNumber(program: Program, expr: Expr): boolean {
  return (
    ['byte', 'int32', 'exact', 'double'].includes(storageOf(expr.type)) &&
    !program.wide &&
    someExpr(
      expr,
      ({ kind, type, args }) => kind === 'call' || (kind === 'cast' && [type, args[0].type].some(isText)),
    ) &&
    !isExacting(expr, program.environment)
  );
}

const isText = ({ kind }: DataType): boolean => kind === 'varchar';

/** Source text for a value of the type, from the double that holds it. */
function unboxed(code: string, type: DataType): string {
  return storageOf(type) === 'byte' ? `${code} !== 0` : storageOf(type) === 'int32' ? `${code} | 0` : code;
}

const [FALSE, TRUE, NULL] = [1, 2, 3];

/** What an expression gave for each entry of the current dictionary, and last for NULL. */
class DictionaryMemo {
  readonly #isNumber: boolean;
  #dictionary: BytesVector | undefined;
  /** 0 until the entry is first asked for. A number that is not NULL counts as `TRUE`. */
  verdicts = new Uint8Array(0);
  numbers = new Float64Array(0);

  constructor(isNumber: boolean) {
    this.#isNumber = isNumber;
  }

  of(dictionary: BytesVector): this {
    if (dictionary === this.#dictionary) return this;
    this.#dictionary = dictionary;
    if (this.verdicts.length > dictionary.length) this.verdicts.fill(0, 0, dictionary.length + 1);
    else {
      this.verdicts = new Uint8Array(dictionary.length + 1);
      if (this.#isNumber) this.numbers = new Float64Array(dictionary.length + 1);
    }
    return this;
  }
}

/** An expression of one dictionary column is computed once for each entry that a row uses. */
function overDictionary(program: Program, { code, vector }: Slot, { type }: Expr, compute: () => Value): Value {
  const isNumber = type.kind !== 'boolean';
  const memo = program.hoist(`${program.constant(new DictionaryMemo(isNumber))}.of(${code}.dictionary)`);
  let index = `${program.hoist(`${code}.codes`)}[i]`;
  if (vector.validity) {
    const valid = `(${program.hoist(`${code}.validity`)}[i >> 3] >> (i & 7)) & 1`;
    index = `${valid} ? ${index} : ${program.hoist(`${code}.dictionary.length`)}`;
  }
  const entry = program.define(index);
  const verdict = `${program.hoist(`${memo}.verdicts`)}[${entry}]`;
  const number = isNumber ? `${program.hoist(`${memo}.numbers`)}[${entry}]` : undefined;
  const known = program.declare(verdict);
  let nullable = false;
  program.block(`if (${known} === 0)`, () => {
    const { isNull, parts } = compute();
    nullable = isNull !== NEVER;
    if (number) program.line(`${number} = +(${parts[0]});`);
    program.line(
      `${known} = ${verdict} = ${isNull} ? ${NULL} : ${number ? TRUE : `${parts[0]} ? ${TRUE} : ${FALSE}`};`,
    );
  });
  return {
    isNull: nullable ? program.define(`${known} === ${NULL}`) : NEVER,
    parts: [program.define(number ? unboxed(number, type) : `${known} === ${TRUE}`)],
  };
}

/** Eleven years. A day takes the place of any that is a multiple of this away. */
const DAY_PLACES = 4096;
/** Stands for a NULL date, and is no day. */
const NULL_DAY = 0.5;

/**
 * What an expression gave for recent days. It is small until it has served enough rows to fill more.
 *
 *     place: | the day | the value | 1 if that is NULL |
 */
class DayMemo {
  #rows = 0;
  #places = emptyPlaces(2);

  placesFor(rows: number): Float64Array {
    if (this.#rows < DAY_PLACES && this.#rows + rows >= DAY_PLACES) this.#places = emptyPlaces(DAY_PLACES);
    this.#rows += rows;
    return this.#places;
  }
}

/** The first holds day 1 and every other day 0, neither of which can fall there. */
function emptyPlaces(count: number): Float64Array {
  return new Float64Array(3 * count).fill(1, 0, 1);
}

/** A number or a condition of one date is computed when that is not in its place. */
function overDays(program: Program, slot: Slot, { type }: Expr, compute: () => Value): Value {
  const memo = program.hoist(`${program.constant(new DayMemo())}.placesFor(to - from)`);
  const mask = program.hoist(`(${memo}.length / 3 - 1) | 0`);
  const given = load(program, slot, Types.date, 'i');
  const day = program.define(
    given.isNull === NEVER ? given.parts[0] : `${given.isNull} ? ${NULL_DAY} : ${given.parts[0]}`,
  );
  const at = program.define(`(${day} & ${mask}) * 3`);
  let nullable = false;
  program.block(`if (${memo}[${at}] !== ${day})`, () => {
    const { isNull, parts } = compute();
    nullable = isNull !== NEVER;
    program.line(`${memo}[${at}] = ${day}; ${memo}[${at} + 1] = +(${parts[0]}); ${memo}[${at} + 2] = +(${isNull});`);
  });
  return {
    isNull: nullable ? program.define(`${memo}[${at} + 2] !== 0`) : NEVER,
    parts: [program.define(unboxed(`${memo}[${at} + 1]`, type))],
  };
}

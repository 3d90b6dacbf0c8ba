import { columnIds, type Expr, someExpr } from '@wimble/planner';
import { type BytesVector, storageOf, Types } from '@wimble/vector';
import { isExacting } from './call.ts';
import type { Program } from './program.ts';
import { load, NEVER, type Slot, type Value } from './value.ts';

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
  if (slot.vector.form === 'dictionary' && expr.type.kind === 'boolean') return overDictionary(program, slot, compute);
  return isCostlyOfDay(program, expr) ? overDays(program, slot, expr, compute) : emit();
}

/** What a condition gave for each entry of the current dictionary, and last for NULL: 0 until it is first asked. */
class DictionaryMemo {
  #dictionary: BytesVector | undefined;
  #results = new Uint8Array(0);

  of(dictionary: BytesVector): Uint8Array {
    if (dictionary !== this.#dictionary) {
      this.#dictionary = dictionary;
      if (this.#results.length > dictionary.length) this.#results.fill(0, 0, dictionary.length + 1);
      else this.#results = new Uint8Array(dictionary.length + 1);
    }
    return this.#results;
  }
}

/** A condition on one dictionary column is computed once for each entry that a row uses. */
function overDictionary(program: Program, { code, vector }: Slot, compute: () => Value): Value {
  const memo = program.hoist(`${program.constant(new DictionaryMemo())}.of(${code}.dictionary)`);
  let index = `${program.hoist(`${code}.codes`)}[i]`;
  if (vector.validity) {
    const valid = `(${program.hoist(`${code}.validity`)}[i >> 3] >> (i & 7)) & 1`;
    index = `${valid} ? ${index} : ${program.hoist(`${code}.dictionary.length`)}`;
  }
  const entry = program.define(index);
  const [FALSE, TRUE, NULL] = [1, 2, 3];
  const known = program.declare(`${memo}[${entry}]`);
  let nullable = false;
  program.block(`if (${known} === 0)`, () => {
    const { isNull, parts } = compute();
    nullable = isNull !== NEVER;
    program.line(`${known} = ${memo}[${entry}] = ${isNull} ? ${NULL} : ${parts[0]} ? ${TRUE} : ${FALSE};`);
  });
  return {
    isNull: nullable ? program.define(`${known} === ${NULL}`) : NEVER,
    parts: [program.define(`${known} === ${TRUE}`)],
  };
}

function isCostlyOfDay(program: Program, expr: Expr): boolean {
  return (
    !someExpr(expr, ({ kind, type }) => kind === 'column' && type.kind !== 'date') &&
    someExpr(expr, ({ kind, type }) => kind === 'call' || type.kind === 'varchar') &&
    ['byte', 'int32', 'exact', 'double'].includes(storageOf(expr.type)) &&
    !program.wide &&
    !isExacting(expr, program.environment)
  );
}

/** Eleven years. A day takes the place of any that is a multiple of this away. */
const DAY_PLACES = 4096;
/** Stands for a NULL date, and is no day. */
const NULL_DAY = 0.5;

/**
 * A number or a condition of one date is computed when that is not in its place:
 *
 *     place: | the day | the value | 1 if that is NULL |
 */
function overDays(program: Program, slot: Slot, { type }: Expr, compute: () => Value): Value {
  // Every other place starts with day 0, which cannot fall there.
  const memo = program.constant(new Float64Array(3 * DAY_PLACES).fill(1, 0, 1));
  const given = load(program, slot, Types.date, 'i');
  const day = program.define(
    given.isNull === NEVER ? given.parts[0] : `${given.isNull} ? ${NULL_DAY} : ${given.parts[0]}`,
  );
  const at = program.define(`(${day} & ${DAY_PLACES - 1}) * 3`);
  let nullable = false;
  program.block(`if (${memo}[${at}] !== ${day})`, () => {
    const { isNull, parts } = compute();
    nullable = isNull !== NEVER;
    program.line(`${memo}[${at}] = ${day}; ${memo}[${at} + 1] = +(${parts[0]}); ${memo}[${at} + 2] = +(${isNull});`);
  });
  const unboxing = storageOf(type) === 'byte' ? ' !== 0' : storageOf(type) === 'int32' ? ' | 0' : '';
  return {
    isNull: nullable ? program.define(`${memo}[${at} + 2] !== 0`) : NEVER,
    parts: [program.define(`${memo}[${at} + 1]${unboxing}`)],
  };
}

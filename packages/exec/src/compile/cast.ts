import type { ExprOf } from '@wimble/planner';
import { type DataType, sameType, scaleOf, storageOf } from '@wimble/vector';
import { casterOf } from '../scalar/cast.ts';
import { readerOf } from '../scalar/reading.ts';
import { Speller } from '../scalar/spelling.ts';
import { directCast, siteOf } from './numbers.ts';
import type { Program } from './program.ts';
import { blankParts, box, NEVER, unlessNull, type Value, Variable } from './value.ts';

export function cast(program: Program, expr: ExprOf<'cast'>, operand: Value): Value {
  const [from, to] = [expr.args[0].type, expr.type];
  if (from.kind === 'null') return { isNull: 'true', parts: blankParts(to) };
  if (sameType(from, to) || (from.kind === 'varchar' && to.kind === 'varbinary')) return operand;
  return unlessNull(program, [operand], to, () => {
    const direct =
      to.kind === 'varchar'
        ? spelled(program, operand.parts[0], from)
        : directCast(program, operand.parts[0], from, to);
    if (direct) return direct;
    const result = new Variable(program, to);
    const reader = from.kind === 'varchar' ? readerOf(to) : undefined;
    if (reader) {
      const value = program.define(`${program.constant(reader)}(${operand.parts.join(', ')})`);
      program.variant += to.kind;
      program.block(`if (${value} === ${value})`, () => {
        result.assign({ isNull: NEVER, parts: [storageOf(to) === 'int32' ? `${value} | 0` : value] });
      });
      program.block('else', () => generalCast(program, expr, operand, result));
    } else generalCast(program, expr, operand, result);
    return expr.safe ? result : { isNull: NEVER, parts: result.parts };
  });
}

function generalCast(program: Program, expr: ExprOf<'cast'>, operand: Value, result: Variable): void {
  const [from, to] = [expr.args[0].type, expr.type];
  const boxed = program.define(box(program, operand, from));
  const raw = program.define(`${program.constant(casterOf(from, to))}(${boxed})${expr.safe ? ' ?? null' : ''}`);
  const isConstant = expr.args[0].kind === 'literal';
  const failure = `castFailure(${boxed}, ${program.constant(from)}, ${siteOf(program, 'CAST', expr)}, ${isConstant})`;
  program.line(`if (${raw} === undefined) throw ${failure};`);
  result.assignRaw(raw);
}

/** The casts to text that need no string, or undefined. */
function spelled(program: Program, code: string, from: DataType): Value | undefined {
  const method = from.kind === 'date' || from.kind === 'timestamp' ? from.kind : 'decimal';
  const isSpelled =
    storageOf(from) === 'int32' || (storageOf(from) === 'exact' && from.kind !== 'time' && !program.wide);
  if (!isSpelled) return undefined;
  const speller = program.constant(new Speller());
  const start = program.define(`${speller}.${method}(${method === 'decimal' ? `${code}, ${scaleOf(from)}` : code})`);
  const data = program.hoist(`${speller}.data`);
  return { isNull: NEVER, parts: [data, start, program.hoist(`${data}.length`)] };
}

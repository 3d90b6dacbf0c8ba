import type { CompareOp } from '@wimble/plugin';
import {
  type DataType,
  decimalToDouble,
  doublePowerOfTen,
  type Exact,
  fromLiteral,
  inRange,
  isInteger,
  type Literal,
  MICROS_PER_DAY,
  powerOfTen,
  scaleOf,
  toExact,
  toLiteral,
} from '@wimble/vector';
import { literal } from '../plan/build.ts';
import type { Expr, ExprOf } from '../plan/expr.ts';
import { widensExactly } from '../plan/failure.ts';
import { comparison, isLiteral, nullTest, UNKNOWN } from '../plan/terms.ts';
import { asDateRange } from './years.ts';

const MIRRORED = { '=': '=', '<>': '<>', '<': '>', '<=': '>=', '>': '<', '>=': '<=', is: 'is' } as const;

export const OPPOSITE: Record<CompareOp, CompareOp> = {
  '=': '<>',
  '<>': '=',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

/** Puts a constant on the right, and moves a cast from the other operand to it where that changes no answer. */
export function simplifyComparison(expr: ExprOf<'compare'>): Expr {
  const { op, args } = expr;
  const [left, right] = args;
  if (right.kind !== 'literal') return left.kind === 'literal' ? compare(MIRRORED[op], right, left) : expr;
  if (isLiteral(right, null)) return op === 'is' ? nullTest(left) : UNKNOWN;
  if (left.kind !== 'cast') return asDateRange(expr) ?? expr;
  const [operand] = left.args;
  const floor = floorIn(operand.type, right.value, left.type);
  if (!floor) return expr;
  const bound = literal(floor.value, operand.type);
  if (floor.exact) return compare(op, operand, bound);
  if (op === '<' || op === '<=') return compare('<=', operand, bound);
  return op === '>' || op === '>=' ? compare('>', operand, bound) : expr;
}

function compare(op: CompareOp | 'is', left: Expr, right: Expr): Expr {
  return simplifyComparison(comparison(op, left, right) as ExprOf<'compare'>);
}

export function simplifyList(expr: ExprOf<'in'>): Expr {
  const [operand] = expr.args;
  if (expr.values.length === 1) return compare('=', operand, literal(expr.values[0], operand.type));
  if (operand.kind !== 'cast') return expr;
  const values: Literal[] = [];
  for (const value of expr.values) {
    const floor = value === null ? { value, exact: true } : floorIn(operand.args[0].type, value, operand.type);
    if (!floor) return expr;
    if (floor.exact) values.push(floor.value);
  }
  return values.length === 0 ? expr : simplifyList({ ...expr, args: operand.args, values });
}

/** Doubles tell apart all decimals of up to this many digits. */
const DOUBLE_DIGITS = 15;

/**
 * The greatest value of type `from` whose cast to `to` is at most the constant, and whether that cast equals it.
 * Undefined if there is none, or if the cast can merge values.
 */
function floorIn(from: DataType, constant: Literal, to: DataType): { value: Literal; exact: boolean } | undefined {
  let floor: bigint;
  let exact: boolean;
  if (widensExactly(from, to) || (from.kind === 'date' && to.kind === 'timestamp')) {
    const raw = BigInt(fromLiteral(constant, to) as Exact);
    const unit = from.kind === 'date' ? BigInt(MICROS_PER_DAY) : powerOfTen(scaleOf(to) - scaleOf(from));
    exact = raw % unit === 0n;
    floor = raw / unit - (raw < 0n && !exact ? 1n : 0n);
  } else if (to.kind === 'double' && (isInteger(from) || from.kind === 'decimal') && typeof constant === 'number') {
    const nearest = Math.round(constant * doublePowerOfTen(scaleOf(from)));
    if (Math.abs(nearest) >= doublePowerOfTen(DOUBLE_DIGITS)) return undefined;
    const back = decimalToDouble(nearest, scaleOf(from));
    exact = back === constant;
    floor = BigInt(back > constant ? nearest - 1 : nearest);
  } else return undefined;
  return inRange(floor, from) ? { value: toLiteral(toExact(floor), from), exact } : undefined;
}

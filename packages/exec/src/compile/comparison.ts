import type { Expr, ExprOf } from '@wimble/planner';
import type { CompareOp } from '@wimble/plugin';
import {
  compareRaw,
  type DataType,
  type Exact,
  fromLiteral,
  isFloating,
  type Raw,
  storageOf,
  writeWide,
} from '@wimble/vector';
import { textSet } from '../scalar/text-set.ts';
import type { Program } from './program.ts';
import { anyOf, box, constantValue, invalidAt, isNested, NEVER, type Value } from './value.ts';

/** Source text for comparisons of operands that are not NULL. */

const OPERATORS: Record<CompareOp, string> = { '=': '===', '<>': '!==', '<': '<', '<=': '<=', '>': '>', '>=': '>=' };

export function comparison(program: Program, op: CompareOp, type: DataType, left: Value, right: Value): string {
  if (isNested(type)) {
    const operands = `${box(program, left, type)}, ${box(program, right, type)}`;
    return `compareRaw(${operands}, ${program.constant(type)}) ${OPERATORS[op]} 0`;
  }
  if (storageOf(type) === 'bytes') {
    const operands = [...left.parts, ...right.parts].join(', ');
    if (op === '=' || op === '<>') return `${op === '=' ? '' : '!'}equalBytes(${operands})`;
    return `compareBytes(${operands}) ${op} 0`;
  }
  const [a, b] = [left.parts[0], right.parts[0]];
  return isFloating(type) ? floatComparison(op, a, b) : `${a} ${OPERATORS[op]} ${b}`;
}

/** Compares columns and constants of which one is wide term by term, with no BigInt. Otherwise gives undefined. */
export function compareTerms(program: Program, { op, args }: ExprOf<'compare'>): Value | undefined {
  const isPlain = (arg: Expr): boolean => arg.kind === 'column' || (arg.kind === 'literal' && arg.value !== null);
  const isWide = (arg: Expr): boolean =>
    arg.kind === 'column'
      ? program.column(arg.id).vector.form === 'wide'
      : arg.kind === 'literal' && typeof fromLiteral(arg.value, arg.type) === 'bigint';
  if (op === 'is' || storageOf(args[0].type) !== 'exact' || !args.every(isPlain) || !args.some(isWide))
    return undefined;
  const [a, b] = args.map((arg) => termsOf(program, arg));
  const test = (i: number): string => `${a.parts[i]} ${OPERATORS[op]} ${b.parts[i]}`;
  const differs = (i: number): string => `${a.parts[i]} !== ${b.parts[i]}`;
  return {
    isNull: program.define(anyOf([a.isNull, b.isNull])),
    parts: [program.define(`${differs(0)} ? ${test(0)} : ${differs(1)} ? ${test(1)} : ${test(2)}`)],
  };
}

/** The three terms of an exact column or literal, as in a wide vector. */
export function termsOf(program: Program, operand: Expr): Value {
  if (operand.kind === 'literal') {
    const [head, rest] = [new Float64Array(1), new Float64Array(2)];
    writeWide(head, rest, 0, fromLiteral(operand.value, operand.type) as Exact);
    return { isNull: NEVER, parts: [...head, ...rest].map((term) => program.constant(term, (code) => `+${code}`)) };
  }
  const slot = program.column((operand as ExprOf<'column'>).id);
  const rest = slot.vector.form === 'wide' && program.hoist(`${slot.code}.rest`);
  const head = program.define(`${program.hoist(`${slot.code}.values`)}[i]`);
  const parts = rest ? [head, `${rest}[2 * i]`, `${rest}[2 * i + 1]`] : [head, '0', '0'];
  return { isNull: program.define(invalidAt(program, slot, 'i')), parts };
}

/** NaN equals itself, and is above every other number. `&` and `|` keep these free of branches. */
function floatComparison(op: CompareOp, a: string, b: string): string {
  const atMost = (x: string, y: string): string => `((${x} <= ${y}) | (${y} !== ${y}))`;
  const equal = `((${a} === ${b}) | ((${a} !== ${a}) & (${b} !== ${b})))`;
  const bit = { '=': equal, '<>': equal, '<=': atMost(a, b), '>': atMost(a, b), '>=': atMost(b, a), '<': atMost(b, a) };
  return `${bit[op]} ${op === '=' || op === '<=' || op === '>=' ? '!==' : '==='} 0`;
}

/** Up to this many values, comparing with each is quicker than a look-up. */
const SHORT_LIST = 8;

/** Whether the operand is among the values that are not NULL. */
export function membership(program: Program, expr: ExprOf<'in'>, operand: Value): string {
  const { type }: Expr = expr.args[0];
  const raws = expr.values.filter((value) => value !== null).map((value) => fromLiteral(value, type));
  if (raws.length === 0) return 'false';
  if (isNested(type)) {
    const has = (value: Raw): boolean => raws.some((raw) => compareRaw(raw, value, type) === 0);
    return `${program.constant(has)}(${box(program, operand, type)})`;
  }
  if (raws.length <= SHORT_LIST) {
    const tests = raws.map((raw) => `(${comparison(program, '=', type, operand, constantValue(program, raw, type))})`);
    return storageOf(type) === 'bytes' ? tests.join(' || ') : `(${tests.join(' | ')} | 0) !== 0`;
  }
  const set = storageOf(type) === 'bytes' ? textSet(type, raws) : new Set(raws);
  return `${program.constant(set)}.has(${operand.parts.join(', ')})`;
}

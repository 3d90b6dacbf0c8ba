import type { ExprOf } from '@wimble/planner';
import {
  type DataType,
  doublePowerOfTen,
  integerDigits,
  isFloating,
  isNumeric,
  MICROS_PER_DAY,
  scaleOf,
  storageOf,
} from '@wimble/vector';
import type { Site } from '../scalar/failures.ts';
import type { Program } from './program.ts';
import { computed, type Value } from './value.ts';

/** Arithmetic and numeric casts, on operands that are not NULL. */

/** Every integer of this many digits is safe in a double. */
const SAFE_DIGITS = 15;
/** 10^22 is the greatest power of ten that a double holds exactly. */
const MAX_EXACT_POWER = 22;

export function siteOf(program: Program, name: string, { type, span }: Pick<Site, 'type'> & Partial<Site>): string {
  return program.constant({ name, type, span } satisfies Site);
}

/** The greatest magnitude of a type that a narrow program can vouch for. */
export function narrowLimit(type: DataType): number {
  if (type.kind !== 'decimal' || type.precision > SAFE_DIGITS) return Number.MAX_SAFE_INTEGER;
  return doublePowerOfTen(type.precision) - 1;
}

/** Checks a whole number against its type: an INT at once, and others in the wide program. */
export function fit(program: Program, code: string, type: DataType, site: () => string): Value {
  const value = program.define(code);
  if (storageOf(type) === 'int32') {
    program.line(`if (${value} !== (${value} | 0)) throw overflow(${site()});`);
    return computed(program, `${value} | 0`);
  }
  const outside = `!(Math.abs(${value}) <= ${narrowLimit(type)})`;
  if (program.wide) {
    return computed(program, `typeof ${value} !== 'number' || ${outside} ? checked(${value}, ${site()}) : ${value}`);
  }
  program.widenIf(outside);
  return computed(program, value);
}

export function arithmetic(program: Program, expr: ExprOf<'arithmetic'>, a: string, b: string): Value {
  const { op, type, args } = expr;
  const site = (): string => siteOf(program, op, expr);
  if (isFloating(args[0].type)) {
    return computed(program, type.kind === 'float' ? `Math.fround(${a} ${op} ${b})` : `${a} ${op} ${b}`);
  }
  if (op === '/' || op === '%') program.line(`if (${b} === 0) throw divisionByZero(${site()});`);
  if (type.kind === 'double') {
    // The scales are evened out by a product, which is exact for most values, so the quotient is rounded once.
    const shift = scaleOf(args[0].type) - scaleOf(args[1].type);
    const scaled = (code: string, power: number): string =>
      `(${program.wide ? `Number(${code})` : code} * ${doublePowerOfTen(Math.max(0, power))})`;
    return computed(program, `${scaled(a, -shift)} / ${scaled(b, shift)} + 0`);
  }
  if (type.kind !== 'int' && program.wide) return computed(program, `wideArithmetic('${op}', ${a}, ${b}, ${site()})`);
  // Adding zero turns -0 into 0. `%` on doubles is a slow library call, and this form is exact for safe integers.
  if (op === '%') return computed(program, `${a} - Math.trunc(${a} / ${b}) * ${b} + 0`);
  if (op === '/') return fit(program, `Math.trunc(${a} / ${b}) + 0`, type, site);
  return fit(program, op === '*' ? `${a} * ${b} + 0` : `${a} ${op} ${b}`, type, site);
}

/** The casts that need no call, or undefined. They leave what does not fit to the wide program's general cast. */
export function directCast(program: Program, code: string, from: DataType, to: DataType): Value | undefined {
  if (from.kind === 'float' && to.kind === 'double') return computed(program, code);
  const isExact = (type: DataType): boolean => isNumeric(type) && !isFloating(type);
  const shift = scaleOf(to) - scaleOf(from);
  if (isExact(from) && to.kind === 'double') {
    const general = program.wide || -shift > MAX_EXACT_POWER;
    return computed(program, general ? `decimalToDouble(${code}, ${-shift})` : `${code} / ${doublePowerOfTen(-shift)}`);
  }
  const exact = isExact(from) && isExact(to);
  if (exact && shift === 0 && integerDigits(to) > integerDigits(from)) return computed(program, code);
  if (program.wide) return undefined;
  const narrow = (result: string): Value => {
    const value = program.define(result);
    program.widenIf(to.kind === 'int' ? `${value} !== (${value} | 0)` : `!(Math.abs(${value}) <= ${narrowLimit(to)})`);
    return computed(program, to.kind === 'int' ? `${value} | 0` : value);
  };
  if (from.kind === 'date' && to.kind === 'timestamp') return narrow(`${code} * ${MICROS_PER_DAY}`);
  if (from.kind === 'timestamp' && to.kind === 'date') {
    return computed(program, `Math.floor(${code} / ${MICROS_PER_DAY}) | 0`);
  }
  if (exact && shift >= 0) return narrow(shift === 0 ? code : `${code} * ${doublePowerOfTen(shift)}`);
  const rounded = (magnitude: string): string => `(${code} < 0 ? 0 - ${magnitude} : ${magnitude})`;
  if (exact && -shift <= SAFE_DIGITS) {
    const half = program.define(`Math.abs(${code}) + ${doublePowerOfTen(-shift) / 2}`);
    program.widenIf(`${half} > ${Number.MAX_SAFE_INTEGER}`);
    return narrow(rounded(program.define(`Math.floor(${half} / ${doublePowerOfTen(-shift)})`)));
  }
  if (isFloating(from) && (to.kind === 'int' || to.kind === 'bigint')) {
    return narrow(rounded(program.define(`Math.round(Math.abs(${code}))`)));
  }
  return undefined;
}

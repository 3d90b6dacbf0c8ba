import type { DataType } from './types.ts';

/** An integer of any size: a number if it is safe, else a bigint. So equal values are `===`. */
export type Exact = number | bigint;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function toExact(value: bigint): Exact {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** One 64-bit integer and its halves, through which a BigInt is made or taken apart with no arithmetic on it. */
const INT64 = new BigInt64Array(1);
const HALVES = new Int32Array(INT64.buffer);
const WORD = 2 ** 32;
/** A first term below this belongs to a 64-bit integer, whose third term is zero. */
const INT64_LIMIT = 2 ** 63;

/** Writes the low and the high half of a wide number to `halves`, or gives false if it may not fit 64 bits. */
export function splitWide(head: number, middle: number, halves: Int32Array): boolean {
  if (!(Math.abs(head) < INT64_LIMIT)) return false;
  const high = Math.floor(head / WORD);
  const low = head - high * WORD + middle;
  halves[0] = low;
  halves[1] = high + Math.floor(low / WORD);
  return true;
}

/** Writes one row of a wide vector from the halves of a 64-bit integer. */
export function joinWide(values: Float64Array, rest: Float64Array, row: number, low: number, high: number): void {
  const head = high * WORD + (low >>> 0);
  values[row] = head;
  rest[2 * row] = (low >>> 0) - (head - high * WORD);
  rest[2 * row + 1] = 0;
}

/** Reads one row of a wide vector. */
export function readWide(values: Float64Array, rest: Float64Array, row: number): Exact {
  const head = values[row];
  return Math.abs(head) <= Number.MAX_SAFE_INTEGER ? head : joinTerms(head, rest[2 * row], rest[2 * row + 1]);
}

export function joinTerms(head: number, middle: number, last: number): Exact {
  if (Math.abs(head) <= Number.MAX_SAFE_INTEGER) return head;
  return splitWide(head, middle, HALVES) ? INT64[0] : BigInt(head) + BigInt(middle) + BigInt(last);
}

/** Writes one row of a wide vector. */
export function writeWide(values: Float64Array, rest: Float64Array, row: number, value: Exact): void {
  if (typeof value === 'number') {
    values[row] = value;
    rest[2 * row] = rest[2 * row + 1] = 0;
    return;
  }
  INT64[0] = value;
  if (INT64[0] === value) {
    joinWide(values, rest, row, HALVES[0], HALVES[1]);
    return;
  }
  const head = Number(value);
  const left = value - BigInt(head);
  const middle = Number(left);
  values[row] = head;
  rest[2 * row] = middle;
  rest[2 * row + 1] = Number.isSafeInteger(middle) ? 0 : Number(left - BigInt(middle));
}

const powersOfTen: bigint[] = [];

export function powerOfTen(exponent: number): bigint {
  powersOfTen[exponent] ??= 10n ** BigInt(exponent);
  return powersOfTen[exponent];
}

type Range = readonly [min: bigint, max: bigint];

const INT32_RANGE: Range = [-(2n ** 31n), 2n ** 31n - 1n];
const INT64_RANGE: Range = [-(2n ** 63n), 2n ** 63n - 1n];
const decimalRanges: Range[] = [];

/** The least and greatest values of INT, DATE or a type with exact storage. */
export function rangeOf(type: DataType): Range {
  if (type.kind !== 'decimal') return type.kind === 'int' || type.kind === 'date' ? INT32_RANGE : INT64_RANGE;
  decimalRanges[type.precision] ??= [1n - powerOfTen(type.precision), powerOfTen(type.precision) - 1n];
  return decimalRanges[type.precision];
}

export function inRange(value: Exact, type: DataType): boolean {
  const [min, max] = rangeOf(type);
  return value >= min && value <= max;
}

/** `a % b` for safe integers, never -0. On doubles that operator is a slow library call. */
export function remainder(a: number, b: number): number {
  return a - Math.trunc(a / b) * b + 0;
}

/** The quotient, rounded half away from zero. */
export function divideRounded(dividend: bigint, divisor: bigint): bigint {
  const quotient = dividend / divisor;
  const twice = (dividend % divisor) * 2n;
  if ((twice < 0n ? -twice : twice) < (divisor < 0n ? -divisor : divisor)) return quotient;
  return dividend < 0n === divisor < 0n ? quotient + 1n : quotient - 1n;
}

export function formatDecimal(unscaled: Exact, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, '0');
  return `${unscaled < 0 ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** A number in decimal notation: `digits` × 10^`exponent`. Zero has no digits; others no outer zeros. */
export interface DecimalText {
  readonly negative: boolean;
  readonly digits: string;
  readonly exponent: number;
}

const NUMBER = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/;

export function splitDecimal(text: string): DecimalText | undefined {
  const match = NUMBER.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = '', power = '0'] = match;
  const all = whole + fraction;
  if (all === '') return undefined;
  let [first, end] = [0, all.length];
  while (end > 0 && all[end - 1] === '0') end--;
  while (first < end && all[first] === '0') first++;
  const exponent = end === 0 ? 0 : Number(power) + whole.length - end;
  return { negative: sign === '-', digits: all.slice(first, end), exponent };
}

/** Digits past this many overflow every type, so longer texts need no arithmetic. */
const MAX_DIGITS = 40;

/**
 * The text as an unscaled integer, or undefined if it is no number or is absurdly large. Digits beyond the scale are
 * rounded half away from zero when `round` is set, and are refused otherwise.
 */
export function parseDecimal(text: string, scale: number, round: boolean): Exact | undefined {
  const parts = splitDecimal(text);
  if (!parts) return undefined;
  const { negative, digits } = parts;
  if (digits === '') return 0;
  const kept = digits.length + parts.exponent + scale;
  if (kept > MAX_DIGITS || (kept < digits.length && !round)) return undefined;
  if (kept < 0) return 0;
  const magnitude = BigInt(digits.slice(0, kept).padEnd(kept, '0')) + (digits[kept] >= '5' ? 1n : 0n);
  return toExact(negative ? -magnitude : magnitude);
}

/** 10^22 is the greatest power of ten that a double holds exactly. */
export const MAX_EXACT_POWER = 22;

/** The double nearest to a decimal. */
export function decimalToDouble(unscaled: Exact, scale: number): number {
  if (typeof unscaled === 'number' && scale <= MAX_EXACT_POWER) return unscaled / doublePowerOfTen(scale);
  return Number(`${unscaled}e-${scale}`);
}

const doublePowers = Array.from({ length: 2 * MAX_DIGITS }, (_, exponent) => Number(`1e${exponent}`));

/** The double nearest to 10^exponent, which `10 ** exponent` does not always give. */
export function doublePowerOfTen(exponent: number): number {
  return doublePowers[exponent];
}

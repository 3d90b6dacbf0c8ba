import { type Allocator, type FlatVector, isValid, type Vector } from '@wimble/vector';
import { cleared } from '../pipeline/arrays.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { GOLDEN } from '../scalar/bytes.ts';

/**
 * The integer values of one build key, for dropping probe rows as they are scanned. `bits` is a bitmap from `min` on
 * if `exact`, and otherwise a Bloom filter that sets two bits of one word for each value.
 */
export interface KeyFilter {
  readonly min: number;
  readonly max: number;
  readonly exact: boolean;
  readonly bits: Int32Array;
}

/** A bitmap this small is always worth it: 1 MiB, within a core's cache. */
const SMALL_BITMAP = 1 << 23;
/** A larger one may have as many bits for each key as the hash table that it shields. */
const BITS_PER_KEY = 128;
const MAX_BITMAP = 1 << 30;
/** Two keys a word gives about 2% false positives. */
const KEYS_PER_WORD = 2;

const hashOf = (value: number): number => Math.imul((value | 0) ^ Math.imul((value / 2 ** 32) | 0, GOLDEN), GOLDEN);
const bitsOf = (hash: number): number => {
  const mixed = Math.imul(hash ^ (hash >>> 15), GOLDEN);
  return (1 << (mixed >>> 27)) | (1 << (mixed >>> 22));
};

/** Gives undefined for keys past 2^53. */
export function* buildKeyFilter(keys: Vector, allocator: Allocator): Work<KeyFilter | undefined> {
  if (keys.form !== 'flat') return undefined;
  const { length } = keys;
  const range = Float64Array.of(Infinity, -Infinity);
  yield* inSteps(length, (from, to) => widenRange(keys, from, to, range));
  const [min, max] = range;
  if (min > max) return undefined;
  const exact = max - min < Math.min(MAX_BITMAP, Math.max(SMALL_BITMAP, BITS_PER_KEY * length));
  const words = exact ? ((max - min) >> 5) + 1 : 2 ** Math.ceil(Math.log2(length / KEYS_PER_WORD + 2));
  const filter = { min, max, exact, bits: yield* cleared(allocator.int32(words)) };
  yield* inSteps(length, (from, to) => addKeys(keys, from, to, filter));
  return filter;
}

function widenRange({ values, validity }: FlatVector, from: number, to: number, range: Float64Array): void {
  for (let row = from; row < to; row++) {
    if (values[row] < range[0] && isValid(validity, row)) range[0] = values[row];
    if (values[row] > range[1] && isValid(validity, row)) range[1] = values[row];
  }
}

function addKeys({ values, validity }: FlatVector, from: number, to: number, { min, exact, bits }: KeyFilter): void {
  const shift = Math.clz32(bits.length - 1);
  for (let row = from; row < to; row++) {
    if (!isValid(validity, row)) continue;
    const place = exact ? (values[row] - min) | 0 : hashOf(values[row]);
    if (exact) bits[place >> 5] |= 1 << place;
    else bits[place >>> shift] |= bitsOf(place);
  }
}

/** Writes the rows that may be among the keys to `passed`, and gives their number. A NULL may pass. */
export function applyKeyFilter(
  filter: KeyFilter,
  vector: Vector,
  rows: Int32Array | undefined,
  passed: Int32Array,
): number {
  if (vector.form !== 'flat' && vector.form !== 'wide')
    throw new TypeError(`a ${vector.form} vector is not an integer key`);
  const { values } = vector;
  if (!filter.exact) return throughBloom(filter.bits, values, rows, passed);
  if (values instanceof Int32Array) return int32ThroughBitmap(filter, values, rows, passed);
  return float64ThroughBitmap(filter, values as Float64Array, rows, passed);
}

function throughBloom(
  bits: Int32Array,
  values: ArrayLike<number>,
  rows: Int32Array | undefined,
  passed: Int32Array,
): number {
  const shift = Math.clz32(bits.length - 1);
  let count = 0;
  for (let j = 0; j < passed.length; j++) {
    const row = rows ? rows[j] : j;
    const hash = hashOf(values[row]);
    const wanted = bitsOf(hash);
    passed[count] = row;
    count += Number((bits[hash >>> shift] & wanted) === wanted);
  }
  return count;
}

// One loop per array type, since V8 specialises a function on the arrays it has seen.

function float64ThroughBitmap(
  filter: KeyFilter,
  values: Float64Array,
  rows: Int32Array | undefined,
  passed: Int32Array,
): number {
  const { min, max, bits } = filter;
  let count = 0;
  for (let j = 0; j < passed.length; j++) {
    const row = rows ? rows[j] : j;
    const value = values[row];
    if (!(value >= min && value <= max)) continue;
    const place = (value - min) | 0;
    passed[count] = row;
    count = (count + ((bits[place >> 5] >> place) & 1)) | 0;
  }
  return count;
}

function int32ThroughBitmap(
  filter: KeyFilter,
  values: Int32Array,
  rows: Int32Array | undefined,
  passed: Int32Array,
): number {
  const { min, max, bits } = filter;
  let count = 0;
  for (let j = 0; j < passed.length; j++) {
    const row = rows ? rows[j] : j;
    const place = values[row] - min;
    passed[count] = row;
    if (place >= 0 && place <= max - min) count = (count + ((bits[place >> 5] >> place) & 1)) | 0;
  }
  return count;
}

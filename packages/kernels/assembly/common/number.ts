import { nearestDouble } from './double';

/** The most digits that always fit 64 bits without a sign. */
const MAX_DIGITS: i32 = 19;
export const MAX_SAFE: i64 = 9_007_199_254_740_991;

const TENS: usize = memory.data<u64>([
  1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000, 1_000_000_000, 10_000_000_000, 100_000_000_000,
  1_000_000_000_000, 10_000_000_000_000, 100_000_000_000_000, 1_000_000_000_000_000, 10_000_000_000_000_000,
  100_000_000_000_000_000, 1_000_000_000_000_000_000,
]);

/** What `scanNumber` found: ±`mantissa` × 10^`exponent`, where the mantissa has `digitCount` digits. */
export let mantissa: u64 = 0;
export let exponent: i32 = 0;
export let digitCount: i32 = 0;
export let negative: bool = false;
/** Whether it had neither a point nor an exponent. */
export let integral: bool = false;

export function powerOfTen(power: i32): u64 {
  return load<u64>(TENS + ((power as usize) << 3));
}

/** How many of the 8 bytes at `at` are digits, before the first that is not. */
export function leadingDigits(at: usize): usize {
  const word = load<u64>(at) ^ 0x3030303030303030;
  return (ctz(((word + 0x7676767676767676) | word) & 0x8080808080808080) >> 3) as usize;
}

/** The value of a word of 8 digits, by joining neighbours. */
function joinDigits(word: u64): u64 {
  word = ((word * 2561) >> 8) & 0x00ff00ff00ff00ff;
  word = ((word * 6553601) >> 16) & 0x0000ffff0000ffff;
  return (word * 42949672960001) >> 32;
}

/** The value of 1 to 8 digits. */
export function digitsValue(at: usize, count: usize): u64 {
  return inline.always(joinDigits((load<u64>(at) & 0x0f0f0f0f0f0f0f0f) << ((64 - (count << 3)) as u64)));
}

/**
 * Reads a number of up to 8 digits and `point`, with no sign, in one word and with no branch on its length. Gives
 * `| digits after the point | u32 value without the point |`, or -1 for any other text.
 */
export function shortNumber(start: usize, end: usize, point: u32): i64 {
  const text = load<u64>(start) ^ 0x3030303030303030;
  const unused = (64 - ((end - start) << 3)) as u64;
  // The text goes to the top of the word, which puts zeros before it.
  let word = text << unused;
  const others = ((word + 0x7676767676767676) | word) & 0x8080808080808080;
  const place = select<u64>(ctz(others) - 7, 0, others != 0);
  const isPoint = ((word >> place) & 0xff) == ((point ^ 0x30) as u64) && place > unused && place < 56;
  const isPadded = (text & 0xf0ff) == 0 && end - start > 1;
  if (end - start - 1 >= 8 || (others & (others - 1)) != 0 || (others != 0 && !isPoint) || isPadded) return -1;
  const before = ((1 as u64) << place) - 1;
  word = select<u64>(((word & before) << 8) | (word & (~before << 8)), word, others != 0);
  return inline.always(joinDigits(word)) | (select<u64>(7 - (place >> 3), 0, others != 0) << 32);
}

/** Appends the digits at `at` to the mantissa, and gives the address after them. */
function takeDigits(at: usize): usize {
  let count: usize = 8;
  while (count == 8) {
    count = inline.always(leadingDigits(at));
    if (count == 0) break;
    mantissa = mantissa * powerOfTen(count as i32) + inline.always(digitsValue(at, count));
    at += count;
  }
  return at;
}

/** Reads a number of JSON's grammar, with `point` for its point, if it has at most 19 digits. */
export function scanNumber(start: usize, end: usize, point: u32): bool {
  negative = load<u8>(start) == 0x2d;
  const first = start + (negative as usize);
  mantissa = 0;
  exponent = 0;
  let at = inline.always(takeDigits(first));
  let count = (at - first) as i32;
  if (count == 0) return false;
  if (load<u8>(first) == 0x30) {
    if (count > 1) return false;
    count = 0;
  }
  integral = at == end;
  if (at < end && (load<u8>(at) as u32) == point) {
    const fraction = ++at;
    if (count == 0) while (load<u8>(at) == 0x30) at++;
    const significant = at;
    at = inline.always(takeDigits(at));
    if (at == fraction) return false;
    count += (at - significant) as i32;
    exponent = (fraction - at) as i32;
  }
  digitCount = count;
  return count <= MAX_DIGITS && (at == end || scanExponent(at, end));
}

function scanExponent(at: usize, end: usize): bool {
  if ((load<u8>(at) | 0x20) != 0x65) return false;
  const sign = load<u8>(++at);
  if (sign == 0x2d || sign == 0x2b) at++;
  const count = leadingDigits(at);
  if (count == 0 || count > 3 || at + count != end) return false;
  const power = digitsValue(at, count) as i32;
  exponent += sign == 0x2d ? -power : power;
  return true;
}

/** The scanned number as a double, or NaN if that may lose something. */
export function scannedDouble(): f64 {
  if (integral && mantissa > (MAX_SAFE as u64)) return f64.NaN;
  const value = integral ? (mantissa as i64 as f64) : inline.always(nearestDouble(mantissa, exponent));
  return negative ? -value : value;
}

/** The digits that the scanned number needs after the point. */
export function scannedScale(): i32 {
  if (mantissa == 0) return 0;
  let scale = -exponent;
  for (let left = mantissa; scale > 0 && left % 10 == 0; left /= 10) scale--;
  return max(scale, 0);
}

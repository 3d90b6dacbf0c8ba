/** Turns numbers into words and back. exec/src/keys/words.ts says what a word is. */
import { bitAt, clearBit, intAt, isNull, MAX_SAFE, rowAt, setInt } from './rows';

/** NULL is the least double with this exponent, and the escaped numbers follow it by id. */
const ESCAPE_EXPONENT: u64 = 23;
export const NULL_WORD: u64 = ESCAPE_EXPONENT << 52;
const NO_WORD: u64 = 0x7ff8000000000000;
/** A 64-bit integer is multiplied by the first, so that few of any run of them need an escape. The second undoes it. */
const SCRAMBLE: u64 = 0x9e3779b97f4a7c15;
const UNSCRAMBLE: u64 = 0xf1de83e19937733d;
const INT64_LIMIT: f64 = 9223372036854775808.0;
/** An escaped number is interned as its three terms. */
const TERMS: u32 = 24;

let least: f64 = 0;
let greatest: f64 = 0;

/** The range of the last `integerWords`, which is empty if all were NULL. */
export function leastWord(): f64 {
  return least;
}

export function greatestWord(): f64 {
  return greatest;
}

/** Adding zero turns -0 into 0. */
function numberAt<T>(values: u32, row: u32): f64 {
  const value = <f64>load<T>(values + (row << alignof<T>()));
  return isFloat<T>() ? value + 0.0 : value;
}

function wordsOf<T>(values: u32, rows: u32, validity: u32, count: u32, nullWord: f64, words: u32): void {
  // Two ranges take turns, so that neither waits for the other's comparison. NaN changes neither.
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  for (let j: u32 = 0; j < count; j += 2) {
    const first = rowAt(rows, j);
    const second = rowAt(rows, min(j + 1, count - 1));
    let pair = f64x2(numberAt<T>(values, first), numberAt<T>(values, second));
    let ranged = pair;
    if (validity) {
      const valid = i64x2(-(<i64>bitAt(validity, first)), -(<i64>bitAt(validity, second)));
      ranged = v128.or(pair, v128.not(valid));
      pair = v128.bitselect(pair, f64x2.splat(nullWord), valid);
    }
    v128.store(words + (j << 3), pair);
    low = f64x2.pmin(low, ranged);
    high = f64x2.pmax(high, ranged);
  }
  least = min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1));
  greatest = max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1));
}

export function integerWords(
  values: u32,
  width: u32,
  rows: u32,
  validity: u32,
  count: u32,
  nullWord: f64,
  words: u32,
): void {
  if (width == 8) wordsOf<f64>(values, rows, validity, count, nullWord, words);
  else if (width == 4) wordsOf<i32>(values, rows, validity, count, nullWord, words);
  else wordsOf<u8>(values, rows, validity, count, nullWord, words);
}

function isSafeInteger(value: f64): bool {
  return abs(value) <= MAX_SAFE && value == nearest(value);
}

function wideWord(head: f64, middle: f64): f64 {
  const word = reinterpret<f64>(<u64>(<i64>head + <i64>middle) * SCRAMBLE);
  return abs(head) < INT64_LIMIT && !isSafeInteger(word) ? word : NaN;
}

export function realWords(
  values: u32,
  rest: u32,
  rows: u32,
  validity: u32,
  count: u32,
  nullWord: f64,
  words: u32,
  escaped: u32,
): u32 {
  let escapes: u32 = 0;
  for (let j: u32 = 0; j < count; j++) {
    const row = rowAt(rows, j);
    let word = numberAt<f64>(values, row);
    if (rest && abs(word) > MAX_SAFE) word = wideWord(word, load<f64>(rest + (row << 4)));
    if (isNull(validity, row)) word = nullWord;
    else if (isNaN(word) || reinterpret<u64>(word) >> 52 == ESCAPE_EXPONENT) setInt(escaped, escapes++, j);
    store<f64>(words + (j << 3), word);
  }
  return escapes;
}

export function escapedTerms(values: u32, rest: u32, rows: u32, escaped: u32, count: u32, terms: u32): void {
  for (let i: u32 = 0; i < count; i++, terms += TERMS) {
    const row = rowAt(rows, intAt(escaped, i));
    const head = numberAt<f64>(values, row);
    // NaN has many bit patterns, so one is chosen.
    store<u64>(terms, isNaN(head) ? NO_WORD : reinterpret<u64>(head));
    store<f64>(terms, rest ? numberAt<f64>(rest, 2 * row) : 0, 8);
    store<f64>(terms, rest ? numberAt<f64>(rest, 2 * row + 1) : 0, 16);
  }
}

export function escapeWords(ids: u32, escaped: u32, count: u32, words: u32): void {
  for (let i: u32 = 0; i < count; i++) {
    const id = <i32>intAt(ids, i);
    store<u64>(words + (intAt(escaped, i) << 3), id < 0 ? NO_WORD : NULL_WORD + 1 + <u64>id);
  }
}

/** In a dictionary's ids, an entry that has not been looked up; and one that is listed to be. */
const UNKNOWN: i32 = -3;
const LISTED: i32 = -2;

export function idWords(ids: u32, entries: u32, count: u32, nullWord: f64, words: u32): void {
  const nullBits = reinterpret<u64>(nullWord);
  for (let j: u32 = 0; j < count; j++) {
    const word = reinterpret<u64>(<f64>(<i32>intAt(ids, j)));
    store<u64>(words + (j << 3), select<u64>(nullBits, word, <i32>intAt(entries, j) < 0));
  }
}

/** The id before the first of `known` stands for NULL. */
export function knownIds(known: u32, entries: u32, count: u32, ids: u32, unknown: u32): u32 {
  let listed: u32 = 0;
  for (let j: u32 = 0; j < count; j++) {
    const entry = intAt(entries, j);
    const id = <i32>intAt(known, entry);
    setInt(ids, j, id);
    if (id != UNKNOWN) continue;
    setInt(known, entry, LISTED);
    setInt(unknown, listed++, entry);
  }
  return listed;
}

export function scatter(values: u32, places: u32, count: u32, into: u32): void {
  for (let j: u32 = 0; j < count; j++) setInt(into, intAt(places, j), intAt(values, j));
}

export function wordIntegers(words: u32, stride: u32, count: u32, width: u32, values: u32, validity: u32): u32 {
  let nulls: u32 = 0;
  for (let i: u32 = 0; i < count; i++, words += stride) {
    let word = load<f64>(words);
    if (reinterpret<u64>(word) == NULL_WORD) {
      clearBit(validity, i);
      nulls++;
      word = 0;
    }
    if (width == 4) store<i32>(values + (i << 2), <i32>word);
    else if (width == 8) store<f64>(values + (i << 3), word);
    else store<u8>(values + i, <i32>word);
  }
  return nulls;
}

export function restoreTerms(values: u32, count: u32, terms: u32, rest: u32): void {
  for (let i: u32 = 0; i < count; i++, values += 8) {
    const bits = load<u64>(values);
    let lower = f64x2.splat(0);
    if (bits >> 52 == ESCAPE_EXPONENT) {
      const own = terms + TERMS * <u32>(bits - NULL_WORD - 1);
      store<u64>(values, load<u64>(own));
      lower = v128.load(own, 8);
    } else if (rest && !isSafeInteger(load<f64>(values))) {
      const whole = <i64>(bits * UNSCRAMBLE);
      store<f64>(values, <f64>whole);
      lower = f64x2(<f64>(whole - <i64>(<f64>whole)), 0);
    }
    if (rest) v128.store(rest + (i << 4), lower);
  }
}

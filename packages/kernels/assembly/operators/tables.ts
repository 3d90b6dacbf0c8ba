/**
 * Tables that number keys from 0. With open addressing, a table of 2^bits slots is indexed by a hash's high bits, and
 * keeps the others as a tag, so that a key is seldom read in vain:
 *
 *     slot: | the hash's low bits | id + 1, in `bits` bits |      0 if it is empty
 *
 * A grid has a slot, of just the id + 1, for each possible tuple of words, after one that stays empty.
 */
import { firstBytes } from './hashes';
import { intAt, setInt } from './rows';
import { copyText } from './texts';
import { NULL_WORD } from './words';

/**
 * Rows are looked up this many at a time. In a table that is too large for the cache, what they will read is first
 * touched by loops so short that their misses overlap.
 */
const ROUND: u32 = 256;
const CACHED_KEYS: u32 = 1 << 13;
/** Takes what those loops read, so that they are not optimised away. */
const TOUCHED = memory.data(4);

/** Writes the id that each hash's first slot holds, or 0. */
function touchSlots(slots: u32, bits: u32, hashes: u32, from: u32, to: u32, ids: u32): void {
  const mask: u32 = (1 << bits) - 1;
  for (let j = from; j < to; j++) {
    setInt(ids, j, intAt(slots, intAt(hashes, j) >> (32 - bits)) & mask);
  }
}

/** Replaces each index by the word at that many strides from `start`. */
function touch(start: u32, stride: u32, from: u32, to: u32, indexes: u32): void {
  for (let j = from; j < to; j++) setInt(indexes, j, load<u32>(start + intAt(indexes, j) * stride));
  store<u32>(TOUCHED, to);
}

/** `columns` lists the address of each key's words. A tuple's words lie side by side. */
function wordOf(columns: u32, k: u32, j: u32): u64 {
  return load<u64>(intAt(columns, k) + (j << 3));
}

function isTuple(tuple: u32, columns: u32, width: u32, j: u32): bool {
  let difference = load<u64>(tuple) ^ wordOf(columns, 0, j);
  for (let k: u32 = 1; k < width; k++) difference |= load<u64>(tuple + (k << 3)) ^ wordOf(columns, k, j);
  return difference == 0;
}

function writeTuple(tuple: u32, columns: u32, width: u32, j: u32): void {
  for (let k: u32 = 0; k < width; k++) store<u64>(tuple + (k << 3), wordOf(columns, k, j));
}

export function addTuples(
  slots: u32,
  bits: u32,
  tuples: u32,
  size: u32,
  columns: u32,
  width: u32,
  hashes: u32,
  count: u32,
  ids: u32,
): u32 {
  const mask: u32 = (1 << bits) - 1;
  const stride = width << 3;
  for (let from: u32 = 0; from < count; from += ROUND) {
    const to = min(count, from + ROUND);
    if (size > CACHED_KEYS) {
      touchSlots(slots, bits, hashes, from, to, ids);
      touch(tuples - stride, stride, from, to, ids);
    }
    for (let j = from; j < to; j++) {
      const hash = intAt(hashes, j);
      let id: u32 = 0;
      for (let slot = hash >> (32 - bits); ; slot = (slot + 1) & mask) {
        const held = intAt(slots, slot);
        if (held == 0) {
          id = size++;
          writeTuple(tuples + id * stride, columns, width, j);
          setInt(slots, slot, (hash << bits) | size);
          break;
        }
        id = (held ^ (hash << bits)) - 1;
        if (id < mask && isTuple(tuples + id * stride, columns, width, j)) break;
      }
      setInt(ids, j, id);
    }
  }
  return size;
}

function isText(a: u32, b: u32, length: u32): bool {
  for (; length > 16; length -= 16, a += 16, b += 16)
    if (v128.any_true(v128.xor(v128.load(a), v128.load(b)))) return false;
  return !v128.any_true(v128.and(v128.xor(v128.load(a), v128.load(b)), firstBytes(length)));
}

export function addTexts(
  slots: u32,
  bits: u32,
  keptText: u32,
  keptOffsets: u32,
  keptHashes: u32,
  size: u32,
  data: u32,
  offsets: u32,
  entries: u32,
  hashes: u32,
  count: u32,
  ids: u32,
): u32 {
  const mask: u32 = (1 << bits) - 1;
  for (let from: u32 = 0; from < count; from += ROUND) {
    const to = min(count, from + ROUND);
    if (size > CACHED_KEYS) {
      touchSlots(slots, bits, hashes, from, to, ids);
      touch(keptOffsets, 4, from, to, ids);
      // That is where each text ends.
      touch(keptText - 4, 1, from, to, ids);
    }
    for (let j = from; j < to; j++) {
      const entry = intAt(entries, j);
      if (<i32>entry < 0) continue;
      const hash = intAt(hashes, j);
      const text = data + intAt(offsets, entry);
      const length = data + intAt(offsets, entry + 1) - text;
      let id: u32 = 0;
      for (let slot = hash >> (32 - bits); ; slot = (slot + 1) & mask) {
        const held = intAt(slots, slot);
        if (held == 0) {
          id = size++;
          const end = intAt(keptOffsets, id);
          copyText(text, length, keptText + end);
          setInt(keptOffsets, size, end + length);
          setInt(keptHashes, id, hash);
          setInt(slots, slot, (hash << bits) | size);
          break;
        }
        id = (held ^ (hash << bits)) - 1;
        if (id >= mask) continue;
        const start = intAt(keptOffsets, id);
        if (intAt(keptOffsets, id + 1) - start == length && isText(keptText + start, text, length)) break;
      }
      setInt(ids, j, id);
    }
  }
  return size;
}

export function placeHashes(slots: u32, bits: u32, hashes: u32, count: u32, firstId: u32): void {
  const mask: u32 = (1 << bits) - 1;
  for (let from: u32 = 0; from < count; from += ROUND) {
    const to = min(count, from + ROUND);
    let seen: u32 = 0;
    for (let j = from; j < to; j++) seen |= intAt(slots, intAt(hashes, j) >> (32 - bits));
    store<u32>(TOUCHED, seen);
    for (let j = from; j < to; j++) {
      const hash = intAt(hashes, j);
      let slot = hash >> (32 - bits);
      while (intAt(slots, slot) != 0) slot = (slot + 1) & mask;
      setInt(slots, slot, (hash << bits) | (firstId + j + 1));
    }
  }
}

/** 1.5 × 2^52: an integer within ±2^31 that is added to it is the low half of the sum's bits. */
const MAGIC: f64 = 6755399441055744.0;

/** Cells are counted from 1. That of a word which is not on its axis becomes 0, and stays so. */
export function addAxis(words: u32, stride: u32, count: u32, base: f64, size: u32, isFirst: bool, cells: u32): void {
  const last = i32x4.splat(size - 1);
  for (let j: u32 = 0; j < count; j += 4, words += stride << 2) {
    const low = v128.load64_lane(words + stride, v128.load64_zero(words), 1);
    const high = v128.load64_lane(words + 3 * stride, v128.load64_zero(words + 2 * stride), 1);
    const lowPlaces = f64x2.sub(low, f64x2.splat(base));
    const highPlaces = f64x2.sub(high, f64x2.splat(base));
    const magic = f64x2.splat(MAGIC);
    const places = i32x4.shuffle(f64x2.add(lowPlaces, magic), f64x2.add(highPlaces, magic), 0, 2, 4, 6);
    const isExact = i32x4.shuffle(
      f64x2.eq(f64x2.add(f64x2.convert_low_i32x4_s(places), f64x2.splat(base)), low),
      f64x2.eq(f64x2.add(f64x2.convert_low_i32x4_s(i64x2.shuffle(places, places, 1, 1)), f64x2.splat(base)), high),
      0,
      2,
      4,
      6,
    );
    const nulls = i64x2.splat(NULL_WORD);
    const isNull = i32x4.shuffle(i64x2.eq(low, nulls), i64x2.eq(high, nulls), 0, 2, 4, 6);
    const before = isFirst ? i32x4.splat(1) : v128.load(cells + (j << 2));
    const fits = v128.andnot(
      v128.or(v128.and(isExact, i32x4.lt_u(places, last)), isNull),
      i32x4.eq(before, i32x4.splat(0)),
    );
    const cell = i32x4.add(i32x4.sub(i32x4.mul(before, i32x4.splat(size)), last), v128.bitselect(last, places, isNull));
    v128.store(cells + (j << 2), v128.and(cell, fits));
  }
}

export function addCells(slots: u32, tuples: u32, size: u32, columns: u32, width: u32, count: u32, cells: u32): u32 {
  for (let j: u32 = 0; j < count; j++) {
    const cell = intAt(cells, j);
    let held = intAt(slots, cell);
    if (held == 0) {
      writeTuple(tuples + size * (width << 3), columns, width, j);
      held = ++size;
      setInt(slots, cell, held);
    }
    setInt(cells, j, held - 1);
  }
  return size;
}

export function placeCells(slots: u32, cells: u32, count: u32, firstId: u32): void {
  for (let j: u32 = 0; j < count; j++) setInt(slots, intAt(cells, j), firstId + j + 1);
}

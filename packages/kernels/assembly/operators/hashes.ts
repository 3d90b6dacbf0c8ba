/** 32-bit hashes, whose every bit depends on all of the value. */
import { intAt, isNull, rowAt, setInt } from './rows';

/** 2^64 divided by the golden ratio: multiplying by it spreads a word's entropy to the high bits. */
const GOLDEN: u64 = 0x9e3779b97f4a7c15;

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * GOLDEN;
  return product ^ (product >> 32);
}

function finish(hash: u64): u32 {
  return <u32>((hash * GOLDEN) >> 32);
}

/** An integer's double has its entropy in the high bits, where a product would lose it. */
function addWord(hashes: u32, j: u32, word: u64): void {
  const before = <u64>intAt(hashes, j) * GOLDEN;
  setInt(hashes, j, finish(mix(before, word ^ (word >> 32))));
}

export function addWords(words: u32, stride: u32, count: u32, hashes: u32): void {
  for (let j: u32 = 0; j < count; j++, words += stride) addWord(hashes, j, load<u64>(words));
}

function addEach<T>(values: u32, rows: u32, validity: u32, count: u32, hashes: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    const row = rowAt(rows, j);
    // Adding zero turns -0 into 0.
    const value = <f64>load<T>(values + (row << alignof<T>())) + 0.0;
    if (!isNull(validity, row) && !isNaN(value)) addWord(hashes, j, reinterpret<u64>(value));
  }
}

export function addNumbers(values: u32, width: u32, rows: u32, validity: u32, count: u32, hashes: u32): void {
  if (width == 8) addEach<f64>(values, rows, validity, count, hashes);
  else if (width == 4) addEach<i32>(values, rows, validity, count, hashes);
  else addEach<u8>(values, rows, validity, count, hashes);
}

/** A load from `16 - n` bytes into this has ones in its first `n` bytes. */
const MASKS = memory.data<i64>([-1, -1, 0, 0], 16);

export function firstBytes(count: u32): v128 {
  return v128.load(16 - count, MASKS);
}

function hashText(at: u32, length: u32): u32 {
  let hash = <u64>length * GOLDEN;
  for (; length > 16; length -= 16, at += 16) hash = mix(mix(hash, load<u64>(at)), load<u64>(at, 8));
  const low = load<u64>(at) & load<u64>(16 - length, MASKS);
  const high = load<u64>(at, 8) & load<u64>(16 - length, MASKS + 8);
  return finish(mix(mix(hash, low), high));
}

export function hashTexts(data: u32, offsets: u32, entries: u32, count: u32, hashes: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    const entry = intAt(entries, j);
    let hash: u32 = 0;
    if (<i32>entry >= 0) {
      const start = intAt(offsets, entry);
      hash = hashText(data + start, intAt(offsets, entry + 1) - start);
    }
    setInt(hashes, j, hash);
  }
}

export function countPartitions(hashes: u32, count: u32, bits: u32, starts: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    // One more round makes these bits independent of those by which a table indexes the same keys.
    const partition = finish(mix(1, intAt(hashes, j))) >> (32 - bits);
    setInt(hashes, j, partition);
    setInt(starts, partition + 1, intAt(starts, partition + 1) + 1);
  }
}

export function placeRows(partitions: u32, rows: u32, count: u32, next: u32, into: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    const partition = intAt(partitions, j);
    const place = intAt(next, partition);
    setInt(next, partition, place + 1);
    setInt(into, place, rowAt(rows, j));
  }
}

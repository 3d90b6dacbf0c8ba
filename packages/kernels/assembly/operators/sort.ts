/**
 * A stable sort of byte keys: by their first four bytes, then each run of ties by the next four, and so on. No key is a
 * prefix of another, so keys that tie until one ends are equal. It goes through its items from first to last:
 *
 *     item: | u32 row | u32 word |
 *
 * While a run is sorted, its words are four bytes of each key. While it waits, its first word is its end and its second
 * the number of bytes that its keys share, or `SETTLED`.
 */
import { intAt, setInt } from './rows';

const SETTLED: u32 = 0xffffffff;
/** Below this many keys, insertion beats counting. */
const FEW: u32 = 32;
/** Below this many, clearing and summing 2^11 counters costs more than a fourth pass does. */
const MANY: u32 = 4096;

function rowOf(items: u32, i: u32): u32 {
  return load<u32>(items + (i << 3));
}

function wordOf(items: u32, i: u32): u32 {
  return load<u32>(items + (i << 3), 4);
}

function setWord(items: u32, i: u32, word: u32): void {
  store<u32>(items + (i << 3), word, 4);
}

export function listItems(items: u32, from: u32, to: u32): void {
  for (let i = from; i < to; i++) store<u64>(items + (i << 3), i);
}

export function listRows(items: u32, from: u32, to: u32, order: u32): void {
  for (let i = from; i < to; i++) setInt(order, i, rowOf(items, i));
}

export function loadWords(keys: u32, offsets: u32, items: u32, first: u32, from: u32, to: u32, depth: u32): u32 {
  let varying: u32 = 0;
  for (let i = from; i < to; i++) {
    const row = rowOf(items, i);
    const at = intAt(offsets, row) + depth;
    const left = min<u32>(intAt(offsets, row + 1) - at, 4);
    const word = bswap<u32>(load<u32>(keys + at)) & <u32>(<u64>0xffffffff00000000 >> (left << 3));
    setWord(items, i, word);
    varying |= word ^ wordOf(items, first);
  }
  return varying;
}

/** Rows ascend within a run, so whole items compare as a stable sort needs. */
function insertionSort(start: u32, end: u32): void {
  for (let next = start + 8; next < end; next += 8) {
    const item = load<u64>(next);
    let to = next;
    for (; to > start && load<u64>(to - 8) > item; to -= 8) store<u64>(to, load<u64>(to - 8));
    store<u64>(to, item);
  }
}

export function countDigits(items: u32, from: u32, to: u32, shift: u32, mask: u32, counts: u32): void {
  for (let i = from; i < to; i++) {
    const digit = (wordOf(items, i) >> shift) & mask;
    setInt(counts, digit, intAt(counts, digit) + 1);
  }
}

export function moveByDigit(items: u32, from: u32, to: u32, shift: u32, mask: u32, starts: u32, into: u32): void {
  for (let i = from; i < to; i++) {
    const digit = (wordOf(items, i) >> shift) & mask;
    const place = intAt(starts, digit);
    setInt(starts, digit, place + 1);
    store<u64>(into + (place << 3), load<u64>(items + (i << 3)));
  }
}

/** Least significant digit first, over the varying bits alone. */
function radixSort(items: u32, count: u32, varying: u32, spare: u32, counts: u32): void {
  const mask: u32 = count < MANY ? 0xff : 0x7ff;
  let from = items;
  while (varying) {
    const shift = ctz(varying);
    varying &= ~(mask << shift);
    for (let digit: u32 = 0; digit <= mask; digit += 4) v128.store(counts + (digit << 2), i32x4.splat(0));
    countDigits(from, 0, count, shift, mask, counts);
    for (let digit: u32 = 0, start: u32 = 0; digit <= mask; digit++) {
      const held = intAt(counts, digit);
      setInt(counts, digit, start);
      start += held;
    }
    const into = from == items ? spare : items;
    moveByDigit(from, 0, count, shift, mask, counts, into);
    from = into;
  }
  for (let i: u32 = 0; from != items && i < count; i++) store<u64>(items + (i << 3), load<u64>(from + (i << 3)));
}

export function markRuns(offsets: u32, items: u32, from: u32, pause: u32, end: u32, depth: u32, repeats: u32): u32 {
  while (from < pause) {
    let next = from + 1;
    while (next < end && wordOf(items, next) == wordOf(items, from)) next++;
    setWord(items, from, next);
    if (next > from + 1) {
      const row = rowOf(items, from);
      const goesOn = intAt(offsets, row + 1) - intAt(offsets, row) > depth + 4;
      setWord(items, from + 1, goesOn ? depth + 4 : SETTLED);
      for (let i = from + 1; repeats && !goesOn && i < next; i++) store<u8>(repeats + i, 1);
    }
    from = next;
  }
  return from;
}

function skipSettled(items: u32, at: u32, pause: u32): u32 {
  while (at < pause) {
    const end = wordOf(items, at);
    if (end > at + 1 && wordOf(items, at + 1) != SETTLED) break;
    at = end;
  }
  return at;
}

export function sortRuns(
  keys: u32,
  offsets: u32,
  items: u32,
  at: u32,
  count: u32,
  effort: u32,
  longest: u32,
  spare: u32,
  counts: u32,
  repeats: u32,
): u32 {
  const pause = min(count, at + effort);
  for (let done: u32 = 0; done < effort; ) {
    at = skipSettled(items, at, pause);
    if (at >= pause || wordOf(items, at) - at > longest) break;
    const end = wordOf(items, at);
    const depth = wordOf(items, at + 1);
    const varying = loadWords(keys, offsets, items, at, at, end, depth);
    if (end - at < FEW) insertionSort(items + (at << 3), items + (end << 3));
    else radixSort(items + (at << 3), end - at, varying, spare, counts);
    markRuns(offsets, items, at, end, end, depth, repeats);
    done += end - at;
  }
  return at;
}

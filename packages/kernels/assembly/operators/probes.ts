/** The steps of a look-up in a table that lies in another memory, between which the caller gathers from it. */
import { intAt, setInt } from './rows';

export function listFirstSlots(hashes: u32, count: u32, bits: u32, into: u32): void {
  for (let j: u32 = 0; j < count; j += 4)
    v128.store(into + (j << 2), i32x4.shr_u(v128.load(hashes + (j << 2)), 32 - bits));
}

export function takeTagged(held: u32, hashes: u32, bits: u32, rows: u32, slots: u32, count: u32, ids: u32): u32 {
  const mask: u32 = (1 << bits) - 1;
  let left: u32 = 0;
  for (let i: u32 = 0; i < count; i++) {
    const j = intAt(rows, i);
    const slot = intAt(held, i);
    setInt(ids, j, (slot & mask) - 1);
    setInt(rows, left, j);
    setInt(slots, left, (intAt(slots, i) + 1) & mask);
    left += <u32>(slot != 0) & <u32>((slot ^ (intAt(hashes, j) << bits)) > mask);
  }
  return left;
}

export function listTupleStarts(ids: u32, count: u32, width: u32, into: u32): void {
  for (let j: u32 = 0; j < count; j++) setInt(into, j, max<i32>(intAt(ids, j), 0) * width);
}

export function nextMismatch(found: u32, words: u32, ids: u32, from: u32, count: u32): u32 {
  while (
    from < count &&
    <u32>(load<u64>(found + (from << 3)) == load<u64>(words + (from << 3))) | (intAt(ids, from) >> 31)
  )
    from++;
  return from;
}

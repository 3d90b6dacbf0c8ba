/** Texts are named by entries: indexes into some offsets, or -1 for NULL. Text `e` starts at `data + offsets[e]`. */
import { bitAt, intAt, rowAt, setInt } from './rows';

/** It may write up to 31 bytes too many. Most text is short, and a loop whose length is hard to predict costs more. */
export function copyText(from: u32, length: u32, to: u32): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  for (let i: u32 = 32; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

function listAllEntries(codes: u32, validity: u32, count: u32, limit: u32, entries: u32): bool {
  let beyond = i32x4.splat(0);
  for (let j: u32 = 0; j < count; j += 4) {
    const given = codes ? v128.load(codes + (j << 2)) : i32x4.add(i32x4.splat(j), i32x4(0, 1, 2, 3));
    const bits = (validity ? <u32>load<u8>(validity + (j >> 3)) >> (j & 4) : 15) & ((1 << min<u32>(count - j, 4)) - 1);
    const nulls = i32x4.eq(v128.and(i32x4.splat(bits), i32x4(1, 2, 4, 8)), i32x4.splat(0));
    v128.store(entries + (j << 2), v128.or(given, nulls));
    beyond = v128.or(beyond, v128.andnot(i32x4.ge_u(given, i32x4.splat(limit)), nulls));
  }
  return !v128.any_true(beyond);
}

export function listEntries(codes: u32, rows: u32, validity: u32, count: u32, limit: u32, entries: u32): bool {
  if (!rows) return listAllEntries(codes, validity, count, limit, entries);
  let beyond: u32 = 0;
  for (let j: u32 = 0; j < count; j++) {
    const row = intAt(rows, j);
    const code = rowAt(codes, row);
    const valid = validity ? bitAt(validity, row) : 1;
    beyond |= <u32>(code >= limit) & valid;
    setInt(entries, j, code | (valid - 1));
  }
  return beyond == 0;
}

export function isAscending(offsets: u32, count: u32): bool {
  let falls = i32x4.splat(0);
  let i: u32 = 0;
  for (; i + 4 < count; i += 4)
    falls = v128.or(falls, i32x4.gt_u(v128.load(offsets + (i << 2)), v128.load(offsets + (i << 2), 4)));
  for (; i + 1 < count; i++) if (intAt(offsets, i) > intAt(offsets, i + 1)) return false;
  return !v128.any_true(falls);
}

export function measureTexts(offsets: u32, entries: u32, count: u32, ends: u32): f64 {
  let end: u64 = 0;
  for (let j: u32 = 0; j < count; j++) {
    const entry = intAt(entries, j);
    if (<i32>entry >= 0) end += intAt(offsets, entry + 1) - intAt(offsets, entry);
    setInt(ends, j, <u32>end);
  }
  return <f64>end;
}

export function gatherTexts(data: u32, offsets: u32, entries: u32, count: u32, starts: u32, into: u32): void {
  for (let j: u32 = 0; j < count; j++) {
    const start = intAt(starts, j);
    const from = intAt(offsets, max<i32>(intAt(entries, j), 0));
    copyText(data + from, intAt(starts, j + 1) - start, into + start);
  }
}

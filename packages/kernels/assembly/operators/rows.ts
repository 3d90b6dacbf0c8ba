/** What the kernels share. A list of rows, or a validity bitmap, that is absent has the address 0. */

export function intAt(list: u32, index: u32): u32 {
  return load<u32>(list + (index << 2));
}

export function setInt(list: u32, index: u32, value: u32): void {
  store<u32>(list + (index << 2), value);
}

/** The `j`th of the rows. */
export function rowAt(rows: u32, j: u32): u32 {
  return rows ? intAt(rows, j) : j;
}

export function bitAt(bitmap: u32, row: u32): u32 {
  return (<u32>load<u8>(bitmap + (row >> 3)) >> <u32>(row & 7)) & 1;
}

export function isNull(validity: u32, row: u32): bool {
  return validity != 0 && bitAt(validity, row) == 0;
}

export function clearBit(bitmap: u32, row: u32): void {
  store<u8>(bitmap + (row >> 3), <u32>load<u8>(bitmap + (row >> 3)) & ~(1 << (<u32>(row & 7))));
}

export function zero(start: u32, size: u32): void {
  for (const end = start + size; start < end; start += 16) v128.store(start, i32x4.splat(0));
}

export function subtract(list: u32, count: u32, amount: i32, into: u32): void {
  for (let j: u32 = 0; j < count; j += 4)
    v128.store(into + (j << 2), i32x4.sub(v128.load(list + (j << 2)), i32x4.splat(amount)));
}

export function countUp(list: u32, count: u32): void {
  for (let j: u32 = 0; j < count; j += 4) v128.store(list + (j << 2), i32x4.add(i32x4.splat(j), i32x4(0, 1, 2, 3)));
}

export const MAX_SAFE: f64 = 9007199254740991;

/** Moves values without looking at them. Copies go in whole blocks, and so run up to 15 bytes into the padding. */

export function copy(from: usize, length: usize, to: usize): void {
  for (let i: usize = 0; i < length; i += 16) v128.store(to + i, v128.load(from + i));
}

/** For each distance below 16, the lanes that repeat so many bytes across a block. */
const PATTERNS = memory.data(256, 16);
/** For each such distance, its greatest multiple within a block. */
const STRIDES = memory.data(16);
for (let distance: usize = 1; distance < 16; distance++) {
  for (let lane: usize = 0; lane < 16; lane++) store<u8>(PATTERNS + 16 * distance + lane, <u8>(lane % distance));
  store<u8>(STRIDES + distance, <u8>(16 - (16 % distance)));
}

/** An LZ77 match: repeats the output from `distance` bytes back, which may be less than `length`. */
export function copyMatch(to: usize, distance: usize, length: usize): void {
  if (distance >= 16) {
    inline.always(copy(to - distance, length, to));
    return;
  }
  const pattern = i8x16.swizzle(v128.load(to - distance), v128.load(PATTERNS + (distance << 4)));
  const stride = <usize>load<u8>(STRIDES + distance);
  for (let i: usize = 0; i < length; i += stride) v128.store(to + i, pattern);
}

function gatherAs<T>(from: usize, indexes: usize, count: usize, to: usize): void {
  const shift = alignof<T>();
  const end = indexes + (count << 2);
  for (; indexes + 16 <= end; indexes += 16, to += 4 << shift) {
    store<T>(to, load<T>(from + (load<usize>(indexes) << shift)));
    store<T>(to, load<T>(from + (load<usize>(indexes, 4) << shift)), sizeof<T>());
    store<T>(to, load<T>(from + (load<usize>(indexes, 8) << shift)), 2 * sizeof<T>());
    store<T>(to, load<T>(from + (load<usize>(indexes, 12) << shift)), 3 * sizeof<T>());
  }
  for (; indexes < end; indexes += 4, to += 1 << shift) store<T>(to, load<T>(from + (load<usize>(indexes) << shift)));
}

export function gather(from: usize, width: usize, indexes: usize, count: usize, to: usize): void {
  if (width == 8) gatherAs<u64>(from, indexes, count, to);
  else if (width == 4) gatherAs<u32>(from, indexes, count, to);
  else if (width == 1) gatherAs<u8>(from, indexes, count, to);
  else {
    for (let i: usize = 0; i < count; i++) {
      inline.always(copy(from + load<usize>(indexes + (i << 2)) * width, width, to + i * width));
    }
  }
}

function bitAt(bitmap: usize, i: usize): usize {
  return (<usize>load<u8>(bitmap + (i >> 3)) >> (i & 7)) & 1;
}

function spreadBytes(from: usize, validity: usize, count: usize, to: usize): void {
  for (let i: usize = 0; i < count; i++) {
    const valid = inline.always(bitAt(validity, i));
    store<u8>(to + i, load<u8>(from) & <u8>(0 - valid));
    from += valid;
  }
}

/** For each 4 bits of validity, the lanes that put 4-byte values in their rows; then for each 2, 8-byte values. */
const SPREADS = memory.data(20 * 16, 16);
for (let entry: usize = 0; entry < 20; entry++) {
  const width: usize = entry < 16 ? 4 : 8;
  for (let lane: usize = 0; lane < 16; lane++) {
    const row = lane / width;
    const before = popcnt(entry & ((1 << row) - 1));
    store<u8>(SPREADS + 16 * entry + lane, (entry >> row) & 1 ? <u8>(before * width + (lane % width)) : 0x80);
  }
}

/** Spreads `rows` values at a time, which fill a block. */
function spreadBlocks(from: usize, rows: usize, validity: usize, count: usize, to: usize): void {
  const table = rows == 4 ? SPREADS : SPREADS + 16 * 16;
  for (let i: usize = 0; i < count; i += rows, to += 16) {
    const bits = (<usize>load<u8>(validity + (i >> 3)) >> (i & 7)) & ((1 << rows) - 1);
    v128.store(to, i8x16.swizzle(v128.load(from), v128.load(table + (bits << 4))));
    from += popcnt(bits) * (16 / rows);
  }
}

export function spread(from: usize, width: usize, validity: usize, count: usize, to: usize): void {
  if (width == 8) inline.always(spreadBlocks(from, 2, validity, count, to));
  else if (width == 4) inline.always(spreadBlocks(from, 4, validity, count, to));
  else if (width == 1) spreadBytes(from, validity, count, to);
  else {
    for (let i: usize = 0; i < count; i++) {
      const valid = inline.always(bitAt(validity, i));
      v128.store(to + (i << 4), v128.and(v128.load(from), i32x4.splat(-(<i32>valid))));
      from += valid << 4;
    }
  }
}

export function spreadOffsets(from: usize, validity: usize, count: usize, to: usize): void {
  store<u32>(to, load<u32>(from));
  for (let i: usize = 0; i < count; i++) {
    from += inline.always(bitAt(validity, i)) << 2;
    store<u32>(to + (i << 2), load<u32>(from), 4);
  }
}

export function joinStreams(from: usize, width: usize, count: usize, to: usize): void {
  for (let stream: usize = 0; stream < width; stream++, from += count) {
    for (let i: usize = 0; i < count; i++) store<u8>(to + i * width + stream, load<u8>(from + i));
  }
}

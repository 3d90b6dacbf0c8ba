/** Comparison and hashing of byte ranges. */

export function equalBytes(
  a: Uint8Array,
  from: number,
  to: number,
  b: Uint8Array,
  start: number,
  end: number,
): boolean {
  const length = to - from;
  if (length !== end - start) return false;
  for (let i = 0; i < length; i++) if (a[from + i] !== b[start + i]) return false;
  return true;
}

/** The same, four bytes at a time. */
export function equalViewed(a: DataView, from: number, to: number, b: DataView, start: number, end: number): boolean {
  const length = to - from;
  if (length !== end - start) return false;
  if (length < 4) {
    for (let i = 0; i < length; i++) if (a.getUint8(from + i) !== b.getUint8(start + i)) return false;
    return true;
  }
  for (let i = 0; i < length - 4; i += 4) if (a.getInt32(from + i, true) !== b.getInt32(start + i, true)) return false;
  return a.getInt32(to - 4, true) === b.getInt32(end - 4, true);
}

export function compareBytes(
  a: Uint8Array,
  from: number,
  to: number,
  b: Uint8Array,
  start: number,
  end: number,
): number {
  const shared = Math.min(to - from, end - start);
  for (let i = 0; i < shared; i++) {
    const order = a[from + i] - b[start + i];
    if (order !== 0) return order;
  }
  return to - from - (end - start);
}

/** 2^32 divided by the golden ratio: multiplying by it spreads a word's entropy to the high bits. */
export const GOLDEN = 0x9e3779b1 | 0;

/** Adds a word to a hash. Tables index by the result's high bits. */
export function mix(hash: number, word: number): number {
  return Math.imul((hash ^ (hash >>> 15)) + word, GOLDEN);
}

export function hashBytes(view: DataView, start: number, end: number): number {
  let hash = Math.imul(end - start, GOLDEN);
  if (end - start < 4) {
    let word = 0;
    for (let i = start; i < end; i++) word = (word << 8) | view.getUint8(i);
    return mix(hash, word);
  }
  for (let i = start; i < end - 4; i += 4) hash = mix(hash, view.getInt32(i, true));
  return mix(mix(hash, view.getInt32(end - 4, true)), 0);
}

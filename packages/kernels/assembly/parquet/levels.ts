/** Reads the repetition and definition levels of a nested leaf, which are 32-bit. The loops have no branch on a level. */

export function countLevel(levels: usize, count: usize, level: i32): i32 {
  const wanted = i32x4.splat(level);
  let sums = i32x4.splat(0);
  let i: usize = 0;
  for (; i + 4 <= count; i += 4) sums = i32x4.sub(sums, i32x4.eq(v128.load(levels + (i << 2)), wanted));
  let found = i32x4.extract_lane(sums, 0) + i32x4.extract_lane(sums, 1);
  found += i32x4.extract_lane(sums, 2) + i32x4.extract_lane(sums, 3);
  for (; i < count; i++) found += <i32>(load<i32>(levels + (i << 2)) == level);
  return found;
}

export function endOfRows(repetitions: usize, count: usize, rows: i32): usize {
  let i: usize = 0;
  for (; i + 4 <= count && rows >= 4; i += 4) {
    rows -= popcnt(i32x4.bitmask(i32x4.eq(v128.load(repetitions + (i << 2)), i32x4.splat(0))));
  }
  for (; i < count; i++) {
    rows -= <i32>(load<i32>(repetitions + (i << 2)) == 0);
    if (rows < 0) break;
  }
  return i;
}

export function markSlots(
  repetitions: usize,
  definitions: usize,
  count: usize,
  repeats: i32,
  defined: i32,
  level: i32,
  bitmap: usize,
): i32 {
  let slots = 0;
  let byte = 0;
  for (let i: usize = 0; i < count; i++) {
    const definition = load<i32>(definitions + (i << 2));
    const isSlot = <i32>(load<i32>(repetitions + (i << 2)) <= repeats) & <i32>(definition >= defined);
    byte = select(0, byte, (slots & 7) == 0) | ((isSlot & <i32>(definition >= level)) << (slots & 7));
    store<u8>(bitmap + (slots >> 3), byte);
    slots += isSlot;
  }
  return slots;
}

export function listOffsets(
  repetitions: usize,
  definitions: usize,
  count: usize,
  repeats: i32,
  defined: i32,
  listRepeats: i32,
  listDefined: i32,
  to: usize,
): void {
  let elements = 0;
  for (let i: usize = 0; i < count; i++) {
    const repetition = load<i32>(repetitions + (i << 2));
    const definition = load<i32>(definitions + (i << 2));
    store<i32>(to, elements);
    to += (<usize>(repetition <= repeats) & <usize>(definition >= defined)) << 2;
    elements += <i32>(repetition <= listRepeats) & <i32>(definition > listDefined);
  }
  store<i32>(to, elements);
}

export function sameLevels(
  repetitions: usize,
  definitions: usize,
  count: usize,
  otherRepetitions: usize,
  otherDefinitions: usize,
  otherCount: usize,
  repeats: i32,
  defined: i32,
): bool {
  let j: usize = 0;
  for (let i: usize = 0; i < count; i++) {
    const repetition = load<i32>(repetitions + (i << 2));
    if (repetition > repeats) continue;
    while (j < otherCount && load<i32>(otherRepetitions + (j << 2)) > repeats) j++;
    if (j == otherCount || load<i32>(otherRepetitions + (j << 2)) != repetition) return false;
    const reached = min(load<i32>(definitions + (i << 2)), defined);
    if (min(load<i32>(otherDefinitions + (j++ << 2)), defined) != reached) return false;
  }
  while (j < otherCount && load<i32>(otherRepetitions + (j << 2)) > repeats) j++;
  return j == otherCount;
}

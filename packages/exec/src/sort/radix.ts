import { type BytesVector, copyArray } from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import { copyInSteps } from '../pipeline/arrays.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import { inSteps, STEP_ROWS, type Work } from '../pipeline/work.ts';

/** Drives the sort of kernels/assembly/operators/sort.ts, which draws its items. */

/** A run of more keys than this is sorted in several steps. */
const LONG = 4 * STEP_ROWS;
const DIGITS = 1 << 11;
const SETTLED = -1;

interface Sorter {
  readonly space: Workspace;
  readonly keys: number;
  readonly offsets: number;
  readonly items: Int32Array;
  readonly spare: Int32Array;
  readonly counts: Int32Array;
  readonly repeats: number;
}

/**
 * The order that sorts some sort keys, stably. If `repeats` is given, it gets a 1 at each place in the order whose key
 * equals the one before, and elsewhere a 0.
 */
export function* sortKeys(given: BytesVector, memory: Account, repeats?: Uint8Array): Work<Int32Array> {
  const { length } = given;
  const working = new Account(memory);
  const space = new Workspace(working);
  const { kernels } = space;
  const [keys, offsets] = [
    space.holds(given.data) ? given.data : yield* copyInSteps(given.data.subarray(0, given.offsets[length]), space),
    space.near(given.offsets),
  ].map((array) => array.byteOffset);
  const [items, spare, counts] = [space.int32(2 * length + 4), space.int32(2 * length), space.int32(DIGITS)];
  const marks = repeats && space.zeros(Math.ceil(length / 4));
  const sorter: Sorter = { space, keys, offsets, items, spare, counts, repeats: marks?.byteOffset ?? 0 };
  yield* inSteps(length, (from, to) => kernels.listItems(items.byteOffset, from, to));
  items[1] = length;
  for (let at = 0; at < length; ) {
    if (items[2 * at + 1] - at > LONG && items[2 * at + 3] !== SETTLED) yield* sortLongRun(sorter, at);
    else {
      const room = [spare.byteOffset, counts.byteOffset, sorter.repeats] as const;
      at = kernels.sortRuns(keys, offsets, items.byteOffset, at, length, STEP_ROWS, LONG, ...room);
    }
    yield NO_ROWS;
  }
  yield* inSteps(length, (from, to) => kernels.listRows(items.byteOffset, from, to, spare.byteOffset));
  const order = yield* copyInSteps(spare.subarray(0, length), memory);
  if (repeats && marks) copyArray(new Uint8Array(marks.buffer, marks.byteOffset, length), repeats, 0);
  working.release();
  return order;
}

function* sortLongRun(
  { space: { kernels }, keys, offsets, items, spare, counts, repeats }: Sorter,
  start: number,
): Work {
  const [end, depth] = [items[2 * start + 1], items[2 * start + 3]];
  const count = end - start;
  let varying = 0;
  yield* inSteps(count, (from, to) => {
    varying |= kernels.loadWords(keys, offsets, items.byteOffset, start, start + from, start + to, depth);
  });
  const own = items.subarray(2 * start, 2 * end);
  let [source, target] = [own, spare];
  while (varying !== 0) {
    const shift = 31 - Math.clz32(varying & -varying);
    const digit = [shift, DIGITS - 1, counts.byteOffset] as const;
    varying &= ~((DIGITS - 1) << shift);
    counts.fill(0);
    yield* inSteps(count, (from, to) => kernels.countDigits(source.byteOffset, from, to, ...digit));
    kernels.lengthsToStarts(counts.byteOffset, DIGITS);
    yield* inSteps(count, (from, to) => kernels.moveByDigit(source.byteOffset, from, to, ...digit, target.byteOffset));
    [source, target] = [target, source];
  }
  if (source !== own) yield* inSteps(count, (from, to) => copyArray(spare.subarray(2 * from, 2 * to), own, 2 * from));
  for (let at = start; at < end; ) {
    at = kernels.markRuns(offsets, items.byteOffset, at, Math.min(end, at + LONG), end, depth, repeats);
    yield NO_ROWS;
  }
}

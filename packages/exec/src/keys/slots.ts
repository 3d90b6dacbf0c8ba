import { gatherInt32 } from '@wimble/vector';
import type { Workspace } from '../memory/workspace.ts';
import { overBytes } from '../pipeline/arrays.ts';
import type { Work } from '../pipeline/work.ts';

/** Tables' slots, whose layout kernels/assembly/operators/tables.ts draws. Kernels fill them, and any thread reads them. */

export const bitsOf = (slots: Int32Array): number => 31 - Math.clz32(slots.length);

/** The slots for so many keys, which fill less than half of them. */
export const slotsFor = (keys: number): number => 2 ** Math.ceil(Math.log2(2 * keys + 2));

export function* emptySlots(length: number, space: Workspace): Work<Int32Array> {
  const slots = space.int32(length);
  yield* overBytes(slots, (from, to) => space.kernels.zero(slots.byteOffset + 4 * from, 4 * (to - from)));
  return slots;
}

/** For each hash, the first id that has its tag, or -1. Its key is nearly always the one wanted. */
export function findCandidates(table: Int32Array, hashes: Int32Array, { kernels, scratch }: Workspace): Int32Array {
  const [{ length }, bits] = [hashes, bitsOf(table)];
  const [ids, rows, slots, held] = [length, length, length, length].map((size) => scratch.int32(size));
  kernels.countUp(rows.byteOffset, length);
  kernels.listFirstSlots(hashes.byteOffset, length, bits, slots.byteOffset);
  for (let left = length; left > 0; ) {
    gatherInt32(table, slots.subarray(0, left), held, 0);
    left = kernels.takeTagged(
      held.byteOffset,
      hashes.byteOffset,
      bits,
      rows.byteOffset,
      slots.byteOffset,
      left,
      ids.byteOffset,
    );
  }
  return ids;
}

/** For a candidate that proved wrong: the id whose key is the one wanted, or -1. */
export function search(slots: Int32Array, hash: number, isWanted: (id: number) => boolean): number {
  const mask = slots.length - 1;
  for (let slot = hash >>> (32 - bitsOf(slots)); slots[slot] !== 0; slot = (slot + 1) & mask) {
    if (isWanted((slots[slot] & mask) - 1)) return (slots[slot] & mask) - 1;
  }
  return -1;
}

import { gatherInt32 } from '@wimble/vector';
import type { Workspace } from '../memory/workspace.ts';
import { STEP_BYTES } from '../pipeline/batches.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import type { Work } from '../pipeline/work.ts';

/** Tables' slots, whose layout kernels/assembly/operators/tables.ts draws. Kernels fill them, and any thread reads them. */

export const bitsOf = (slots: Int32Array): number => 31 - Math.clz32(slots.length);

/** The slots for so many keys, which fill less than half of them. */
export const slotsFor = (keys: number): number => 2 ** Math.ceil(Math.log2(2 * keys + 2));

export function* emptySlots(length: number, space: Workspace): Work<Int32Array> {
  const slots = space.int32(length);
  for (let done = 0; done < slots.byteLength; done += STEP_BYTES) {
    if (done > 0) yield NO_ROWS;
    space.kernels.zero(slots.byteOffset + done, Math.min(STEP_BYTES, slots.byteLength - done));
  }
  return slots;
}

/** Writes for each hash the first id that has its tag, or -1. Its key is nearly always the one wanted. */
export function findCandidates(slots: Int32Array, hashes: Int32Array, ids: Int32Array): void {
  listFirstSlots(hashes, 32 - bitsOf(slots), ids);
  // In a loop of their own, the cache misses overlap.
  gatherInt32(slots, ids, ids, 0);
  followTags(slots, bitsOf(slots), hashes, ids);
}

function listFirstSlots(hashes: Int32Array, shift: number, into: Int32Array): void {
  for (let j = 0; j < hashes.length; j++) into[j] = hashes[j] >>> shift;
}

function followTags(slots: Int32Array, bits: number, hashes: Int32Array, ids: Int32Array): void {
  const mask = slots.length - 1;
  for (let j = 0; j < hashes.length; j++) {
    const hash = hashes[j];
    let held = ids[j];
    for (let slot = hash >>> (32 - bits); held !== 0 && ((held ^ (hash << bits)) & ~mask) !== 0; ) {
      slot = (slot + 1) & mask;
      held = slots[slot];
    }
    ids[j] = (held & mask) - 1;
  }
}

/** For a candidate that proved wrong: the id whose key is the one wanted, or -1. */
export function search(slots: Int32Array, hash: number, isWanted: (id: number) => boolean): number {
  const mask = slots.length - 1;
  for (let slot = hash >>> (32 - bitsOf(slots)); slots[slot] !== 0; slot = (slot + 1) & mask) {
    if (isWanted((slots[slot] & mask) - 1)) return (slots[slot] & mask) - 1;
  }
  return -1;
}

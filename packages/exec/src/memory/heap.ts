import { getHeapSpaceStatistics, getHeapStatistics } from 'node:v8';
import { resourceLimits } from 'node:worker_threads';

/** The part of V8's limit that is for young objects, and holds nothing for long. */
const YOUNG_BYTES = (resourceLimits?.maxYoungGenerationSizeMb ?? 48) << 20;
/** From this much of its limit on, V8 ends a process whose collections free little. */
const FULL = 0.8;
/** A heap may be full of what others hold, so work is not blamed until it has seen this much of the limit taken. */
const BLAMED = 1 / 32;
/** Growth past this much of the limit between two looks is taken to be others' work. */
const MAX_STEP = 1 / 4;
/** A long array grows by moving to one that is half as long again. */
const ARRAY_GROWTH = 1.5;

const limitOf = (whole: number): number => Math.max(whole - YOUNG_BYTES, whole / 4);

/** This thread's heap, for a message. */
export function describeHeap(): string {
  return `the heap of ${Math.round(limitOf(getHeapStatistics().heap_size_limit) / 2 ** 20)} MiB`;
}

function largeObjectBytes(): number {
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) => space_name.endsWith('large_object_space'));
  return spaces.reduce((sum, { space_used_size }) => sum + space_used_size, 0);
}

/**
 * Watches work that gathers JS values. They cannot be counted, and a heap that fills up ends the process: even a
 * worker's, if the last straw is a long array.
 */
export class HeapWatch {
  #least = Infinity;
  #last = Infinity;
  /** The most that the heap has grown between two looks, and so may grow before the next. */
  #step = 0;

  /** Whether the work must stop, if it is about to take so many bytes. */
  isFull(coming: number): boolean {
    const { used_heap_size: used, heap_size_limit: whole } = getHeapStatistics();
    const limit = limitOf(whole);
    this.#least = Math.min(this.#least, used);
    this.#step = Math.min(Math.max(this.#step, used - this.#last), MAX_STEP * limit);
    this.#last = used;
    const grown = used - this.#least;
    if (grown + coming < BLAMED * limit) return false;
    return used + Math.max(coming, this.#step) + ARRAY_GROWTH * Math.min(grown, largeObjectBytes()) >= FULL * limit;
  }
}

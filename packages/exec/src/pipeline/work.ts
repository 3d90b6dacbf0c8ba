import { isTurnOver, nextTurn } from '@wimble/plugin';
import type { Batch } from '@wimble/vector';
import { NO_ROWS } from './operator.ts';

/**
 * A long computation, which yields `NO_ROWS` wherever its task may pause or stop. Its loops over rows belong in plain
 * functions, which V8 optimises better than generators.
 */
export type Work<Result = void> = Generator<Batch, Result>;

/** A few milliseconds' worth, even at a cache miss or two for each. */
export const STEP_ROWS = 1 << 15;

/** Goes through `count` rows, a range at a time. */
export function* inSteps(count: number, step: (from: number, to: number) => void): Work {
  for (let from = 0; from < count; from += STEP_ROWS) {
    if (from > 0) yield NO_ROWS;
    step(from, Math.min(count, from + STEP_ROWS));
  }
}

export function* everyInSteps(count: number, holds: (row: number) => boolean): Work<boolean> {
  let row = 0;
  yield* inSteps(count, (from, to) => {
    if (row === from) while (row < to && holds(row)) row++;
  });
  return row === count;
}

/** `map`, for items that each take a pass over many rows. */
export function* mapInSteps<Item, Result>(
  items: readonly Item[],
  step: (item: Item, index: number) => Result,
): Work<Result[]> {
  const results: Result[] = [];
  for (const item of items) {
    results.push(step(item, results.length));
    yield NO_ROWS;
  }
  return results;
}

/** Does work that is known to be short. */
export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const { done, value } = work.next();
    if (done) return value;
  }
}

/** Does work that no pipeline drives. `checkpoint` stops it by throwing. */
export async function inTurns<Result>(work: Work<Result>, checkpoint: () => void): Promise<Result> {
  for (;;) {
    if (isTurnOver()) await nextTurn();
    checkpoint();
    const { done, value } = work.next();
    if (done) return value;
  }
}

import type { Expr } from '@wimble/planner';
import { type Batch, rowCount, sliceBatch } from '@wimble/vector';

/** How long a step should take: most of a turn. */
const STEP_MS = 8;
/** So many rows of a function that takes a millisecond are still no stall. */
const FIRST_ROWS = 32;
/** A first step that is too short to time says little about the cost of a row. */
const MAX_GROWTH = 64;

/** Whether any of them may take much longer for a row than the engine's own operators do. */
export function mayBeSlow(exprs: readonly Expr[]): boolean {
  return exprs.some(({ kind, args }) => kind === 'call' || mayBeSlow(args));
}

/** Finds how many rows make a step, where a row may take a nanosecond or a second. Quick work gets whole batches. */
export class Pace {
  rows: number;

  constructor(firstRows = FIRST_ROWS) {
    this.rows = firstRows;
  }

  /** Runs a step over so many rows, and learns from its time. */
  timed<Result>(rows: number, step: () => Result): Result {
    const start = performance.now();
    const result = step();
    this.learn(rows, performance.now() - start);
    return result;
  }

  learn(rows: number, ms: number): void {
    const fitting = Math.ceil((rows * STEP_MS) / ms);
    // A short batch has fixed costs, and so is no reason to slow down unless it took long.
    this.rows = ms > STEP_MS ? fitting : Math.max(this.rows, Math.min(fitting || 0, MAX_GROWTH * rows));
  }

  /** The batch in steps, each cut when it is asked for. */
  *slices(batch: Batch, most = Infinity): Iterable<Batch> {
    const count = rowCount(batch);
    if (count <= Math.min(this.rows, most)) return yield batch;
    for (let [from, to] = [0, 0]; from < count; from = to) {
      to = Math.min(count, from + Math.min(this.rows, most));
      yield sliceBatch(batch, from, to);
    }
  }
}

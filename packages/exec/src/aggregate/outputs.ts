import { concat, type DataType, type Raw, storageOf, type Vector, vectorOf } from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { concatPieces } from '../pipeline/batches.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import { Pace } from '../pipeline/pace.ts';
import type { Work } from '../pipeline/work.ts';

/** One such value may hold all of the input. */
const mayBeHuge = (type: DataType): boolean => ['list', 'struct'].includes(storageOf(type));

/**
 * An accumulator's results as a vector. They leave the heap a step at a time, for memory that is counted. `outputs`
 * gives those from `from` on, and may stop short of `to`.
 */
export function* vectorOfOutputs(
  type: DataType,
  count: number,
  memory: Account,
  outputs: (from: number, to: number) => Raw[],
): Work<Vector> {
  const pace = new Pace(mayBeHuge(type) ? 1 : undefined);
  const held = new Account(memory);
  const region = held.region();
  const pieces: { vector: Vector }[] = [];
  for (let done = 0; done < count || pieces.length === 0; ) {
    const start = performance.now();
    const vector = vectorOf(type, outputs(done, Math.min(count, done + pace.rows)));
    pieces.push({ vector: concat([{ vector }], region) });
    if (vector.length > 0) pace.learn(vector.length, performance.now() - start);
    done += vector.length;
    yield NO_ROWS;
  }
  const whole = yield* concatPieces(pieces, memory);
  held.release();
  return whole;
}

import type { Column, SortKey } from '@wimble/planner';
import {
  type Batch,
  type BytesVector,
  bytesVector,
  copyArray,
  flatVector,
  gatherInt32,
  rowCount,
  sliceBatch,
  Types,
} from '@wimble/vector';
import type { Environment } from '../compile/program.ts';
import { Projection } from '../compile/projection.ts';
import { SortKeyEncoder } from '../keys/sort-key.ts';
import type { Account } from '../memory/account.ts';
import { ByteWriter } from '../memory/byte-writer.ts';
import { Workspace } from '../memory/workspace.ts';
import { inSteps, STEP_ROWS, type Work } from '../pipeline/work.ts';
import { sortKeys } from './radix.ts';

/**
 * Makes the function that gives a sort key for each selected row of a batch, valid until its next call. A `rank`, which
 * must then be given for every batch, ends each key and so settles ties between batches.
 */
export function keyMaker(
  input: readonly Column[],
  keys: readonly SortKey[],
  environment: Environment,
  memory: Account,
): (batch: Batch, rank?: number) => BytesVector {
  const projection = new Projection(
    environment,
    input,
    keys.map((key) => key.expr),
    memory,
  );
  const orderings = keys.map(({ expr, descending, nullsFirst }) => ({ type: expr.type, descending, nullsFirst }));
  const encoder = new SortKeyEncoder([...orderings, { type: Types.int, descending: false, nullsFirst: false }], memory);
  let ranks: Int32Array = new Int32Array(0);
  return (batch, rank) => {
    const values = projection.apply(batch);
    if (rank === undefined) return encoder.encode(values);
    ranks = memory.grow(ranks, values.length).fill(rank, 0, values.length);
    return encoder.encode({ ...values, columns: [...values.columns, flatVector(ranks.subarray(0, values.length))] });
  };
}

/** The first rows' keys tell how much room all of them need, give or take this much. */
const ROOM_TO_SPARE = 1.125;
/** Those rows may be far longer than the rest, so room past this is taken only as it is needed. */
const MAX_GUESS = 1 << 28;

/** The keys of very many rows. `makeKeys` gives those of a few, valid until its next call. */
export function* keysInSteps(batch: Batch, makeKeys: (part: Batch) => BytesVector, memory: Account): Work<BytesVector> {
  const count = rowCount(batch);
  if (count <= STEP_ROWS) return makeKeys(batch);
  const space = new Workspace(memory);
  const [offsets, out] = [space.int32(count + 1).fill(0, 0, 1), new ByteWriter(space)];
  yield* inSteps(count, (from, to) => {
    const part = makeKeys(sliceBatch(batch, from, to));
    const [base, size] = [out.end, part.offsets[part.length]];
    if (from === 0) out.reserve(Math.min(MAX_GUESS, Math.ceil((ROOM_TO_SPARE * size * count) / to)));
    out.reserve(size);
    copyArray(part.data.subarray(0, size), out.data, base);
    out.end += size;
    for (let j = 1; j <= part.length; j++) offsets[from + j] = base + part.offsets[j];
  });
  return bytesVector(offsets, out.data);
}

/** The selected rows of a batch, sorted stably. */
export function* sortedRows(
  batch: Batch,
  input: readonly Column[],
  keys: readonly SortKey[],
  environment: Environment,
  memory: Account,
): Work<Int32Array> {
  const order = yield* sortKeys(yield* keysInSteps(batch, keyMaker(input, keys, environment, memory), memory), memory);
  const { selection } = batch;
  if (selection)
    yield* inSteps(order.length, (from, to) => gatherInt32(selection, order.subarray(from, to), order, from));
  return order;
}

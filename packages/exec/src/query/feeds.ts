import type { Limit, PhysicalNode, Recursion, Window, WindowCall } from '@wimble/planner';
import { type Batch, copyBatch, flatVector, sliceBatch } from '@wimble/vector';
import { KeyTable } from '../keys/key-table.ts';
import { Account, type Meter, withLedger } from '../memory/account.ts';
import { typesOf } from '../pipeline/assemble.ts';
import { type Parcel, parcelOf } from '../spill/parcel.ts';
import type { Query } from './query.ts';

/** The nodes that see their rows one batch after another, on the calling thread, and only as many as are wanted. */

export async function* limitFeed(node: PhysicalNode & Limit<PhysicalNode>, query: Query): AsyncIterable<Batch> {
  const end = node.offset + (node.count ?? Infinity);
  if (node.count === 0) return;
  let seen = 0;
  for await (const batch of query.stream(node.input)) {
    const [from, to] = [Math.max(0, node.offset - seen), Math.min(batch.length, end - seen)];
    seen += batch.length;
    if (from < to) {
      query.measure(node, to - from, 0, 0);
      yield to - from === batch.length ? batch : copyBatch(sliceBatch(batch, from, to));
    }
    if (seen >= end) return;
  }
}

/** Whether a window only numbers the rows as they come. */
export function isNumbering({ partitionBy, orderBy, calls }: Window<unknown>): boolean {
  const isRowNumber = (call: WindowCall): boolean => call.kind === 'positional' && call.function === 'row_number';
  return partitionBy.length === 0 && orderBy.length === 0 && calls.every(({ call }) => isRowNumber(call));
}

export async function* numberingFeed(node: PhysicalNode & Window<PhysicalNode>, query: Query): AsyncIterable<Batch> {
  let seen = 0;
  for await (const { length, columns } of query.stream(node.input)) {
    const numbers = node.calls.map(() => flatVector(countFrom(seen + 1, length)));
    seen += length;
    query.measure(node, length, 0, 0);
    yield { length, columns: [...columns, ...numbers] };
  }
}

function countFrom(first: number, length: number): Float64Array {
  const numbers = new Float64Array(length);
  for (let i = 0; i < length; i++) numbers[i] = first + i;
  return numbers;
}

export async function* recursionFeed(node: PhysicalNode & Recursion<PhysicalNode>, query: Query): AsyncIterable<Batch> {
  const { budget, run } = query.scheduler;
  const meter: Meter = (bytes) => (bytes > 0 ? budget.charge(bytes, 'recursive query') : budget.refund(-bytes));
  const memory = new Account(withLedger(meter, run.host.ledger));
  const seen = node.distinct ? new KeyTable(typesOf(node.columns), memory) : undefined;
  const unseen = (batch: Batch): Batch => {
    if (!seen) return batch;
    const known = seen.size;
    const rows: number[] = [];
    for (const [row, id] of seen.add(batch.columns, undefined, batch.length).entries()) {
      if (id === known + rows.length) rows.push(row);
    }
    return copyBatch({ ...batch, selection: Int32Array.from(rows) });
  };
  /** The bytes charged for the rows of the round before, and of this one. */
  let [before, charged] = [0, 0];
  try {
    for (let input = node.seed; ; input = node.step) {
      const round: Parcel[] = [];
      for await (const batch of query.stream(input)) {
        const fresh = unseen(batch);
        if (fresh.length === 0) continue;
        const parcel = parcelOf(fresh);
        const bytes = 1024 * Math.ceil(parcel.bytes / 1024);
        meter(bytes);
        charged += bytes;
        round.push(parcel);
        query.measure(node, fresh.length, 0, 0);
        yield copyBatch(fresh);
      }
      if (round.length === 0) return;
      query.shared.set(node.id, round);
      budget.refund(before);
      [before, charged] = [charged, 0];
    }
  } finally {
    budget.refund(before + charged);
    memory.release();
  }
}

import type { Column } from '@wimble/planner';
import { type Batch, type DataType, type Literal, nullVector, storageOf, type Vector } from '@wimble/vector';
import { type FrozenKeys, KeyTable } from '../keys/key-table.ts';
import { cleared, identityInSteps } from '../pipeline/arrays.ts';
import { concatInSteps } from '../pipeline/batches.ts';
import type { Task } from '../pipeline/operator.ts';
import { inSteps, mapInSteps, type Work } from '../pipeline/work.ts';
import { load, type Parcel, wholeOf } from '../spill/parcel.ts';
import { listKeys } from './hints.ts';
import { buildKeyFilter, type KeyFilter } from './key-filter.ts';

/** Key `id` has the rows `rows[starts[id] .. starts[id + 1])`. */
export interface Repeats {
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

/** Finds build rows by key. Those of one key are in their order. */
export interface JoinIndex {
  /** Absent for a join without keys, in which every row has key 0. */
  readonly keys: FrozenKeys | undefined;
  /** Absent when no key repeats, so that a key's id is its row. */
  readonly repeats: Repeats | undefined;
  readonly hasNullKey: boolean;
  /** By key, for those that a scan can use. */
  readonly filters: readonly (KeyFilter | undefined)[];
  /** Likewise, each key's values if they are few. */
  readonly lists: readonly (readonly Literal[] | undefined)[];
}

/** A join's build side, in shared memory. */
export interface JoinTable {
  readonly length: number;
  readonly layout: readonly Column[];
  /** For an outer join each has one more row, of NULL, to stand beside probe rows that find no match. */
  readonly columns: readonly Vector[];
  readonly index: JoinIndex;
  /** Set to 1 for each row that finds a match, if the join outputs build rows by that. */
  readonly matched: Uint8Array | undefined;
}

/** The index and each column are built by separate jobs, side by side. Each is given just the columns that it needs. */
export type BuildJob =
  | {
      readonly kind: 'join-index';
      readonly types: readonly DataType[];
      readonly parcels: readonly Parcel[];
      readonly filtered: readonly number[];
    }
  | {
      readonly kind: 'join-column';
      readonly type: DataType;
      readonly parcels: readonly Parcel[];
      readonly padded: boolean;
    };

/** While a table is built its rows lie in memory twice, and each has words, slots and an id. */
export function tableBytes(bytes: number, rows: number): number {
  return 2 * bytes + 80 * rows;
}

function loadAll(parcels: readonly Parcel[], { memory }: Task): Work<Batch[]> {
  const region = memory.region();
  return mapInSteps(parcels, (parcel) => load(wholeOf(parcel), region));
}

export function* buildColumn({ type, parcels, padded }: BuildJob & { kind: 'join-column' }, task: Task): Work<Vector> {
  const padding = { length: Number(padded), columns: [nullVector(type, Number(padded))] };
  return (yield* concatInSteps([type], [...(yield* loadAll(parcels, task)), padding], task.output)).columns[0];
}

export function* buildIndex(
  { types, parcels, filtered }: BuildJob & { kind: 'join-index' },
  task: Task,
): Work<JoinIndex> {
  const keys = yield* concatInSteps(types, yield* loadAll(parcels, task), task.memory);
  return yield* indexKeys(types, keys, filtered, task);
}

export function* indexKeys(
  types: readonly DataType[],
  { length, columns }: Batch,
  filtered: readonly number[],
  task: Task,
): Work<JoinIndex> {
  const { memory, output } = task;
  if (types.length === 0) {
    const repeats = { starts: Int32Array.of(0, length), rows: yield* identityInSteps(length, output) };
    return { keys: undefined, repeats, hasNullKey: false, filters: [], lists: [] };
  }
  const table = new KeyTable(types, memory);
  const ids = yield* table.addInSteps(columns, undefined, length);
  const canFilter = (k: number): boolean => filtered.includes(k) && ['int32', 'exact'].includes(storageOf(types[k]));
  const keys = yield* table.freeze(output);
  const filters: (KeyFilter | undefined)[] = [];
  for (const [k, column] of columns.entries())
    filters.push(canFilter(k) ? yield* buildKeyFilter(column, output) : undefined);
  return {
    keys,
    repeats: table.size < length ? yield* groupRows(ids, table.size, task) : undefined,
    hasNullKey: columns.some((column) => column.validity !== null),
    lists: columns.map((column, k) => (filtered.includes(k) ? listKeys(column, types[k], ids, table.size) : undefined)),
    filters,
  };
}

/** A counting sort of rows by their key's id. */
function* groupRows(ids: Int32Array, keys: number, { output }: Task): Work<Repeats> {
  const [starts, rows] = [yield* cleared(output.int32(keys + 1)), output.int32(ids.length)];
  yield* inSteps(ids.length, (from, to) => {
    for (let row = from; row < to; row++) starts[ids[row]]++;
  });
  yield* inSteps(keys, (from, to) => {
    for (let id = from; id < to; id++) starts[id + 1] += starts[id];
  });
  yield* inSteps(ids.length, (from, to) => {
    for (let row = ids.length - 1 - from; row >= ids.length - to; row--) rows[--starts[ids[row]]] = row;
  });
  return { starts, rows };
}

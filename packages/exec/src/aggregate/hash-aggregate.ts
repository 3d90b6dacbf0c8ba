import { deserialize, serialize } from 'node:v8';
import { type Column, columnRef, type Expr } from '@wimble/planner';
import { type Batch, bytesVector, concat, heap, rawAt, rowCount, Types } from '@wimble/vector';
import type { Environment } from '../compile/program.ts';
import { Projection } from '../compile/projection.ts';
import { KeyTable } from '../keys/key-table.ts';
import {
  copyRows,
  orderByPartition,
  PARTITIONS,
  type Partitioned,
  partitionRanges,
  rowsOfPass,
} from '../keys/partition.ts';
import { Account } from '../memory/account.ts';
import { identity } from '../pipeline/arrays.ts';
import { slices } from '../pipeline/batches.ts';
import { NO_ROWS, type Sink, type Source, type Task } from '../pipeline/operator.ts';
import { mapInSteps, type Work } from '../pipeline/work.ts';
import { bytesIn, bytesOf, joinedBatchesIn, keep, load, type Parcel, rowsIn } from '../spill/parcel.ts';
import type { Fold } from './fold.ts';
import { States } from './states.ts';

/**
 * Grouping in two phases: each thread folds its own rows, and then the threads' groups are merged, one range of hash
 * partitions at a time. Both give the keys, then one column for each fold.
 */
export interface Grouping {
  readonly input: readonly Column[];
  readonly keys: readonly Expr[];
  readonly folds: readonly Fold[];
}

/** One thread's groups. The `call` folds' columns are empty; their states are serialised, a row a partition. */
export interface PartialGroups extends Partitioned {
  readonly objects: Parcel | undefined;
}

/** If one thread saw every row and kept them in one table, its groups are `finals`, in order of first appearance. */
export interface ThreadGroups {
  readonly finals: readonly Parcel[];
  readonly partials: readonly PartialGroups[];
}

/** Groups leave a table this many at a time, so that they are read and partitioned within the cache. */
const BATCH_GROUPS = 1 << 16;

class Groups {
  readonly #keys: Projection;
  readonly #table: KeyTable | undefined;
  readonly states: States;

  constructor(grouping: Grouping, environment: Environment, memory: Account) {
    const { input, keys, folds } = grouping;
    this.#keys = new Projection(environment, input, keys, memory);
    const types = keys.map((key) => key.type);
    this.#table = keys.length > 0 ? new KeyTable(types, memory) : undefined;
    this.states = new States(environment, input, folds, keys.length > 0, memory);
  }

  get size(): number {
    return this.#table?.size ?? 1;
  }

  /** Makes room for so many groups at once, which saves growing the table step by step. */
  expect(groups: number): void {
    this.#table?.expect(groups);
  }

  /** Gives each row's group. */
  add(batch: Batch): Int32Array | undefined {
    const keys = this.#keys.apply(batch);
    const groups = this.#table?.add(keys.columns, keys.selection, rowCount(keys));
    if (this.#table) this.states.extend(this.#table.size);
    this.states.update(batch, groups);
    return groups;
  }

  /** Hands the groups' keys and results to `use`, as batches that are lent. `first` is each one's first group. */
  *inBatches(
    owner: Account,
    final: boolean,
    use: (batch: Batch, first: number, memory: Account) => Iterable<Batch>,
  ): Work {
    for (let first = 0; first < this.size; first += BATCH_GROUPS) {
      const [memory, end] = [new Account(owner), Math.min(this.size, first + BATCH_GROUPS)];
      const results = yield* this.states.results(memory, final, first, end);
      yield* use(
        { length: end - first, columns: [...(this.#table?.keys(first, end) ?? []), ...results] },
        first,
        memory,
      );
      memory.release();
    }
  }
}

/** A table with fewer groups than this stays within a core's cache, and is never given up. */
const CACHED_GROUPS = 1 << 16;
/** Nor is one that looks like ending with fewer than this. */
const KEPT_GROUPS = 1 << 20;

/**
 * Whether a table that has outgrown the cache still pays, which it does not if keys come in clusters or hardly repeat.
 * It goes by the rows that fall in the third quarter of the groups: the first hold any very common keys, and the last
 * the current cluster. Among `n` equally common keys, a row falls there with a chance of `groups / 4n`.
 */
function revisits(ids: Int32Array, groups: number): boolean {
  const hits = countWithin(ids, groups >> 1, groups >> 2);
  return (hits / ids.length) * 4 * KEPT_GROUPS >= groups;
}

/** Apart, since V8 undoes its first optimisation of a loop at each call if what follows the loop surprises it. */
function countWithin(ids: Int32Array, first: number, length: number): number {
  let count = 0;
  for (let j = 0; j < ids.length; j++) count += Number(ids[j] >= first) & Number(ids[j] < first + length);
  return count;
}

/** A table's next doubling takes this many times its size. */
const TABLE_COPIES = 2.5;

export function aggregateSink(grouping: Grouping, sole: boolean, task: Task): Sink<ThreadGroups> {
  const [finals, partials] = [[] as Parcel[], [] as PartialGroups[]];
  let memory = new Account(task.memory);
  let groups = new Groups(grouping, task, memory);
  function* keepPartials(): Work {
    yield* groups.inBatches(memory, false, function* (batch, first, own) {
      partials.push(yield* partitionGroups(grouping, batch, groups.states, first, own, task));
    });
  }
  function* giveUp(): Work {
    yield* keepPartials();
    memory.release();
    memory = new Account(task.memory);
    groups = new Groups(grouping, task, memory);
  }
  return {
    add(batch) {
      const ids = groups.add(batch);
      if (!ids) return undefined;
      const pays = groups.size < CACHED_GROUPS || revisits(ids, groups.size);
      return pays && !task.budget.isTooMuch(TABLE_COPIES * memory.size) ? undefined : giveUp();
    },
    settle() {
      if (!sole || partials.length > 0) return keepPartials();
      return groups.inBatches(memory, true, (batch, _, own) => {
        const rows = identity(batch.length, own);
        finals.push(keep(task, bytesOf(batch), (allocator) => copyRows(batch.columns, rows, allocator, own)));
        return [NO_ROWS];
      });
    },
    finish: () => ({ finals, partials }),
  };
}

/** `states` are those of all the table's groups, of which the batch has those from `first` on. */
function* partitionGroups(
  grouping: Grouping,
  batch: Batch,
  states: States,
  first: number,
  memory: Account,
  task: Task,
): Work<PartialGroups> {
  const types = grouping.keys.map((key) => key.type);
  const { rows, starts } = yield* orderByPartition(batch, types, memory);
  const parcel = keep(task, bytesOf(batch), (allocator) => copyRows(batch.columns, rows, allocator, memory));
  yield NO_ROWS;
  if (!grouping.folds.some(({ op }) => op === 'call')) return { parcel, starts, objects: undefined };
  const serialized = (p: number): Uint8Array =>
    serialize(states.portable(Array.from(rows.subarray(starts[p], starts[p + 1]), (row) => first + row)));
  const parts = yield* mapInSteps([...Array(PARTITIONS).keys()], serialized);
  const pieces = parts.map((bytes) => ({ vector: bytesVector(Int32Array.of(0, bytes.length), bytes) }));
  const size = parts.reduce((sum, { length }) => sum + length, 0);
  const objects = keep(task, size, (allocator) => ({ length: PARTITIONS, columns: [concat(pieces, allocator)] }));
  return { parcel, starts, objects };
}

/** The grouping that merges the results of another. */
function mergeOf({ keys, folds }: Grouping): Grouping {
  const input = [...keys, ...folds].map(({ type }, id): Column => ({ id, name: '', type }));
  const merged = folds.map((fold, f): Fold => {
    if (fold.op === 'call') return { ...fold, merging: true };
    return { ...fold, op: fold.op === 'count' ? 'sum' : fold.op, args: [columnRef(input[keys.length + f])] };
  });
  return { input, keys: input.slice(0, keys.length).map(columnRef), folds: merged };
}

/** A group takes its keys and cells, their copies in the result, and its slots. */
const GROUP_COPIES = 3;
const SLOT_BYTES = 48;
/** How many times their serialised size states may take as JS values, with their copy in the merged state. */
const REVIVED_SIZE = 8;

/** Split `s` of `splits` merges an equal share of the partitions, in several passes if they are too large for one. */
export function mergeSource(
  grouping: Grouping,
  partials: readonly PartialGroups[],
  splits: number,
  task: Task,
): Source {
  const merging = mergeOf(grouping);
  const keys = grouping.keys.map((key) => key.type);

  /** Adds one partition of some groups that have states of functions. */
  const addStates = (groups: Groups, partial: PartialGroups, p: number, pick: (batch: Batch) => Batch): void => {
    const [range] = partitionRanges([partial], p, PARTITIONS);
    if (!range || !partial.objects) return;
    const batch = pick(load(range, heap));
    const ids = groups.add(batch);
    const bytes = rawAt(
      load({ parcel: partial.objects, start: p, end: p + 1 }, heap).columns[0],
      Types.varbinary,
      0,
    ) as Uint8Array;
    groups.states.checkHeap(REVIVED_SIZE * bytes.length);
    for (const [f, states] of (deserialize(bytes) as unknown[][]).entries()) {
      if (states.length > 0)
        groups.states.merge(f, batch.selection ? Array.from(batch.selection, (row) => states[row]) : states, ids);
    }
  };

  return function* (split) {
    const ranges = partitionRanges(partials, split, splits);
    const passes =
      keys.length > 0 ? task.budget.partsFor(GROUP_COPIES * bytesIn(ranges) + SLOT_BYTES * rowsIn(ranges)) : 1;
    for (let pass = 0; pass < passes; pass++) {
      const memory = new Account(task.memory);
      const groups = new Groups(merging, task, memory);
      const pick = (batch: Batch): Batch =>
        passes > 1 ? { ...batch, selection: rowsOfPass(batch, keys, pass, passes, memory) } : batch;
      groups.expect(Math.ceil(rowsIn(ranges) / passes));
      for (const batch of partials[0]?.objects ? [] : joinedBatchesIn(ranges, task)) {
        groups.add(pick(batch));
        yield NO_ROWS;
      }
      for (const partial of partials[0]?.objects ? partials : []) {
        for (let p = (split * PARTITIONS) / splits; p < ((split + 1) * PARTITIONS) / splits; p++) {
          if (partial.starts[p] === partial.starts[p + 1]) continue;
          addStates(groups, partial, p, pick);
          yield NO_ROWS;
        }
      }
      yield* groups.inBatches(memory, true, (batch) => slices(batch, task.batchRows));
      memory.release();
    }
  };
}

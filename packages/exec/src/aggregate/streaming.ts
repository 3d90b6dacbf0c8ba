import { columnRef, type Expr, junction } from '@wimble/planner';
import { type Batch, concat, copyBatch, heap, slice, sliceBatch, Types, take, type Vector } from '@wimble/vector';
import { Predicate } from '../compile/predicate.ts';
import { indexOfColumn } from '../compile/program.ts';
import { Account } from '../memory/account.ts';
import { identity } from '../pipeline/arrays.ts';
import { concatBatches, concatInSteps, slices } from '../pipeline/batches.ts';
import type { Source, Task } from '../pipeline/operator.ts';
import type { Work } from '../pipeline/work.ts';
import type { Grouping } from './hash-aggregate.ts';
import { foldWhole } from './holistic.ts';
import { States } from './states.ts';

/**
 * Grouping without a hash table. The rows come sorted by the keys, which are columns, so a group ends where a key
 * changes. Only the groups for about one batch of output are held at a time.
 */
export interface Streaming {
  readonly grouping: Grouping;
  /** Whether a fold needs all of a group's rows at once. */
  readonly holistic: boolean;
  /** None has a selection. */
  readonly batches: AsyncIterable<Batch>;
}

/** Finds the rows at which groups start. */
class Boundaries {
  readonly #differs: Predicate;
  #last: readonly Vector[] | undefined;

  constructor(keys: readonly Expr[], task: Task) {
    // Each key beside its value in the row before.
    const columns = [...keys, ...keys].map(({ type }, id) => ({ id, name: 'key', type }));
    const type = Types.boolean;
    const same = keys.map((_, k): Expr => {
      return { kind: 'compare', op: 'is', args: [columnRef(columns[k]), columnRef(columns[keys.length + k])], type };
    });
    this.#differs = new Predicate(task, columns, [{ kind: 'not', args: [junction('and', same)], type }]);
  }

  startsIn(keys: readonly Vector[], length: number): Int32Array {
    const last = this.#last;
    const before = keys.map((key, k) =>
      concat([{ vector: last?.[k] ?? slice(key, 0, 1) }, { vector: slice(key, 0, length - 1) }]),
    );
    this.#last = keys.map((key) => take(key, Int32Array.of(length - 1)));
    const starts = this.#differs.select({ length, columns: [...keys, ...before] }, heap) ?? identity(length, heap);
    return last ? starts : Int32Array.from([0, ...starts]);
  }
}

/** The groups that have not been given out yet, of which the last may go on in the next batch. */
class OpenGroups {
  readonly memory: Account;
  readonly #grouping: Grouping;
  readonly #task: Task;
  /** Absent where the rows are kept instead. */
  readonly #states: States | undefined;
  readonly #rows: Batch[] = [];
  readonly #groupsOfRows: Int32Array[] = [];
  readonly #keys: Batch[] = [];
  #groups = 0;
  /** The groups or rows that are held. */
  size = 0;

  constructor({ grouping, holistic }: Streaming, task: Task) {
    this.memory = new Account(task.memory);
    this.#grouping = grouping;
    this.#task = task;
    this.#states = holistic ? undefined : new States(task, grouping.input, grouping.folds, true, this.memory);
  }

  add(batch: Batch, keys: readonly Vector[], starts: Int32Array): void {
    const groups = new Int32Array(batch.length).fill(this.#groups - 1);
    for (const [i, start] of starts.entries()) groups.fill(this.#groups++, start, starts[i + 1]);
    if (starts.length > 0)
      this.#keys.push(copyBatch({ length: batch.length, columns: keys, selection: starts }, this.memory));
    if (this.#states) {
      this.#states.extend(this.#groups);
      this.#states.update(batch, groups);
    } else {
      this.#rows.push(copyBatch(batch, this.memory));
      this.#groupsOfRows.push(groups);
    }
    this.size += this.#states ? starts.length : batch.length;
  }

  /** The keys, then one column for each fold. */
  *close(): Work<Batch> {
    const { memory } = this;
    const typesOf = (typed: readonly Pick<Expr, 'type'>[]): Expr['type'][] => typed.map(({ type }) => type);
    const { length, columns } = concatBatches(typesOf(this.#grouping.keys), this.#keys, memory);
    const states = this.#states;
    if (states) return { length, columns: [...columns, ...(yield* states.results(memory))] };
    const rows = yield* concatInSteps(typesOf(this.#grouping.input), this.#rows, memory);
    const groups = memory.int32(rows.length);
    let at = 0;
    for (const part of this.#groupsOfRows) {
      groups.set(part, at);
      at += part.length;
    }
    return {
      length,
      columns: [...columns, ...(yield* foldWhole(this.#grouping, rows, groups, length, this.#task, memory))],
    };
  }
}

export function streamingSource(streaming: Streaming, task: Task): Source {
  const { input, keys } = streaming.grouping;
  const indexes = keys.map((key) => indexOfColumn(input, key.kind === 'column' ? key.id : Number.NaN));
  const keysOf = ({ columns }: Batch): Vector[] => indexes.map((i) => columns[i]);
  const boundaries = new Boundaries(keys, task);
  return async function* () {
    let open = new OpenGroups(streaming, task);
    for await (let batch of streaming.batches) {
      if (batch.length === 0) continue;
      let starts = boundaries.startsIn(keysOf(batch), batch.length);
      if (starts.length > 0 && open.size >= task.batchRows) {
        const [first] = starts;
        const rest = sliceBatch(batch, 0, first);
        if (first > 0) open.add(rest, keysOf(rest), new Int32Array(0));
        yield* slices(yield* open.close(), task.batchRows);
        open.memory.release();
        open = new OpenGroups(streaming, task);
        [batch, starts] = [sliceBatch(batch, first, batch.length), starts.map((row) => row - first)];
      }
      open.add(batch, keysOf(batch), starts);
    }
    if (open.size > 0) yield* slices(yield* open.close(), task.batchRows);
  };
}

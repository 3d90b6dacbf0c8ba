import type { Column } from '@wimble/planner';
import { type Batch, nullVector, type Raw, rowCount, storageOf, Types, type Vector } from '@wimble/vector';
import { Kernel } from '../compile/kernel.ts';
import type { Environment } from '../compile/program.ts';
import type { Account } from '../memory/account.ts';
import { HeapWatch } from '../memory/heap.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import { STEP_ROWS, type Work } from '../pipeline/work.ts';
import { callFailure } from '../scalar/failures.ts';
import { type BoundAccumulator, bindAccumulator, outOfHeap } from './accumulator.ts';
import { cellResults } from './cell-results.ts';
import { Cells } from './cells.ts';
import type { Fold } from './fold.ts';
import { vectorOfOutputs } from './outputs.ts';
import { type CellLayout, exprsOf, layOutCells, writeUpdate } from './update.ts';

/** Some folds' running values, for groups numbered from 0. */
export class States {
  readonly #folds: readonly Fold[];
  readonly #accumulators: readonly (BoundAccumulator | undefined)[];
  readonly #layout: CellLayout;
  readonly #kernel: Kernel;
  readonly #memory: Account;
  readonly #cells: Cells;
  readonly #heap = new HeapWatch();
  /** For each `call` fold, its state by group. */
  readonly #objects: readonly unknown[][];
  #groups = 0;

  constructor(
    environment: Environment,
    input: readonly Column[],
    folds: readonly Fold[],
    grouped: boolean,
    memory: Account,
  ) {
    this.#folds = folds;
    this.#accumulators = folds.map((fold) => (fold.op === 'call' ? bindAccumulator(environment, fold) : undefined));
    this.#layout = layOutCells(folds);
    this.#kernel = new Kernel(environment, input, folds.flatMap(exprsOf), (program) =>
      writeUpdate(program, folds, this.#accumulators, this.#layout, grouped),
    );
    this.#memory = memory;
    this.#cells = new Cells(memory);
    this.#objects = folds.map(() => []);
    if (!grouped) this.extend(1);
  }

  /** Starts the groups below `groups` that are new. */
  extend(groups: number): void {
    if (groups <= this.#groups || this.#folds.length === 0) return;
    const { width } = this.#layout;
    this.#cells.values = this.#memory.grow(this.#cells.values, groups * width);
    this.#cells.values.fill(0, this.#groups * width, groups * width);
    for (const [f, bound] of this.#accumulators.entries()) {
      while (bound && this.#objects[f].length < groups) this.#objects[f].push(bound.accumulator.create());
    }
    this.#groups = groups;
  }

  /** Adds each selected row, in order, to its group in `groups`. */
  update(batch: Batch, groups: Int32Array | undefined): void {
    const { columns, selection } = batch;
    const count = this.#folds.length === 0 ? 0 : rowCount(batch);
    if (!groups && this.#folds.every(({ op, args }) => op === 'count' && args.length === 0)) {
      this.#cells.values[0] += count;
      return;
    }
    const out = { groups, cells: this.#cells, objects: this.#objects };
    for (let done = 0; done < count; ) {
      done = this.#kernel.variantFor(columns, selection !== undefined).run(columns, selection, done, count, out);
      if (done >= 0) continue;
      done = ~done;
      this.#carrySums(groups ? groups[done] : 0);
    }
    this.checkHeap(0);
  }

  /** Throws if the states of functions are about to fill the heap. */
  checkHeap(coming: number): void {
    if (!this.#accumulators.some(Boolean) || !this.#heap.isFull(coming)) return;
    throw outOfHeap(this.#accumulators.flatMap((bound) => bound?.site ?? []));
  }

  #carrySums(group: number): void {
    const { width, own } = this.#layout;
    for (const [f, { op, type }] of this.#folds.entries()) {
      if (op === 'sum' && storageOf(type) === 'exact') this.#cells.carry(group * width + own[f], 0);
    }
  }

  /** For each `call` fold, the states of some groups, ready to be sent to another thread. */
  portable(groups: readonly number[]): unknown[][] {
    return this.#objects.map((states, f) => {
      if (!this.#accumulators[f]) return [];
      const own = groups.map((group) => states[group]);
      return this.#calling(f, ({ accumulator: { portable } }) => (portable ? own.map(portable) : own));
    });
  }

  /** Merges states of a `call` fold, from another thread, into their groups. */
  merge(f: number, states: readonly unknown[], groups: Int32Array | undefined): void {
    this.#calling(f, ({ accumulator }) => {
      for (const [i, state] of states.entries()) {
        const group = groups ? groups[i] : 0;
        this.#objects[f][group] = accumulator.merge?.(this.#objects[f][group], state);
      }
    });
  }

  /** Each fold's result for some groups. Unless they are `final`, the columns of `call` folds are left empty. */
  *results(memory: Account, final = true, first = 0, end = this.#groups): Work<Vector[]> {
    const results: Vector[] = [];
    const count = end - first;
    for (const [f, { op, type }] of this.#folds.entries()) {
      const outputs = (from: number, to: number): Raw[] => {
        this.checkHeap(0);
        const states = this.#objects[f].slice(first + from, first + to);
        return this.#calling(f, ({ accumulator }) => states.map((state) => accumulator.output(state) ?? null));
      };
      if (op !== 'call') results.push(cellResults(this.#cells, this.#layout, this.#folds[f], f, first, count, memory));
      else if (final) results.push(yield* vectorOfOutputs(type, count, memory, outputs));
      else results.push(nullVector(Types.null, count));
      if (count > STEP_ROWS) yield NO_ROWS;
    }
    return results;
  }

  #calling<Result>(f: number, work: (bound: BoundAccumulator) => Result): Result {
    const bound = this.#accumulators[f] as BoundAccumulator;
    try {
      return work(bound);
    } catch (error) {
      throw callFailure(error, bound.site);
    }
  }
}

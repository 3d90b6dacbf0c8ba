import { type Column, columnIds, type PhysicalScan } from '@wimble/planner';
import {
  type Filter,
  isTurnOver,
  nextTurn,
  type QueryContext,
  type ReadContext,
  readBatches,
  type Sieve,
} from '@wimble/plugin';
import { asWimbleError, type Batch, type Json, rowCount, type WimbleError } from '@wimble/vector';
import { extractColumns } from '../compile/objects.ts';
import { Predicate } from '../compile/predicate.ts';
import { indexOfColumn } from '../compile/program.ts';
import { applyKeyFilter, type KeyFilter } from '../join/key-filter.ts';
import type { Region } from '../memory/region.ts';
import { slices } from '../pipeline/batches.ts';
import type { Task } from '../pipeline/operator.ts';
import { mayBeSlow, Pace } from '../pipeline/pace.ts';
import type { Threshold } from '../sort/threshold.ts';

export interface Scanning extends Pick<PhysicalScan, 'source' | 'columns' | 'conditions' | 'output'> {
  readonly splits: readonly Json[];
  readonly keyFilters: readonly { readonly column: Column; readonly filter: KeyFilter }[];
  readonly hints: readonly Filter[];
}

/** Names the table in what its plugin threw, so that the engine knows which one a surprise is about. */
export function tableFailure(error: unknown, { key, label }: PhysicalScan['source']): WimbleError {
  const failure = asWimbleError(error, 'PLUGIN', `cannot read ${label}`);
  const { surprise } = failure.toData().details;
  return surprise && surprise.table === undefined ? failure.with({ surprise: { ...surprise, table: key } }) : failure;
}

export function queryContextOf({ options, signal, warn }: Pick<Task, 'options' | 'signal' | 'warn'>): QueryContext {
  return { options, signal, warn };
}

/** A key filter is given up if, after this many rows, it has dropped less than a tenth of them. */
const TRIAL_ROWS = 50_000;
const USEFUL_PASS_RATE = 0.9;

interface Trial {
  readonly column: Column;
  readonly filter: KeyFilter;
  tested: number;
  passed: number;
}

const isUseful = ({ tested, passed }: Trial): boolean => tested < TRIAL_ROWS || passed < USEFUL_PASS_RATE * tested;

/** The engine's test of a scan's rows: those of a top-N and of joins, which are cheapest, and then the conditions. */
class RowTest {
  readonly #scanning: Scanning;
  readonly #trials: readonly Trial[];
  readonly #conditionColumns: readonly Column[];
  readonly #predicate: Predicate;
  readonly #threshold: Threshold | undefined;
  readonly #scratch: Region;

  constructor(scanning: Scanning, task: Task, threshold: Threshold | undefined) {
    const ids = columnIds(scanning.conditions);
    this.#scanning = scanning;
    this.#threshold = threshold;
    this.#trials = scanning.keyFilters.map((filter) => ({ ...filter, tested: 0, passed: 0 }));
    this.#conditionColumns = scanning.columns.filter(({ id }) => ids.has(id));
    this.#predicate = new Predicate(task, this.#conditionColumns, scanning.conditions);
    this.#scratch = task.memory.region();
  }

  /** The test for the next split, or undefined if there is nothing worth testing. */
  sieve(): Sieve | undefined {
    const { columns, conditions, output } = this.#scanning;
    const rate = ({ tested, passed }: Trial): number => passed / (tested || 1);
    const trials = this.#trials.filter(isUseful).sort((a, b) => rate(a) - rate(b));
    const threshold = this.#threshold;
    if (trials.length === 0 && conditions.length === 0 && !threshold) return undefined;
    const keys = [...trials, ...(threshold ? [threshold] : [])].map(({ column }) => column);
    const read = [...new Set([...this.#conditionColumns, ...keys].map(({ id }) => id))];
    const kept = new Set(output.map(({ id }) => id));
    const indexesOf = (ids: readonly number[]): number[] => ids.map((id) => indexOfColumn(columns, id));
    return {
      columns: indexesOf(read),
      spent: indexesOf(read.filter((id) => !kept.has(id))),
      select: (batch) => {
        this.#scratch.reset();
        let { selection } = batch;
        if (threshold?.contenders) {
          const columns = [batch.columns[read.indexOf(threshold.column.id)]];
          selection = threshold.contenders.select({ length: batch.length, columns, selection }, this.#scratch);
        }
        for (const trial of trials) {
          const passed = this.#scratch.int32((selection ?? batch).length);
          const count = applyKeyFilter(trial.filter, batch.columns[read.indexOf(trial.column.id)], selection, passed);
          trial.tested += passed.length;
          trial.passed += count;
          if (count < passed.length) selection = passed.subarray(0, count);
        }
        // The conditions' columns come first in `read`.
        return this.#predicate.select({ length: batch.length, columns: batch.columns, selection }, this.#scratch);
      },
    };
  }
}

/** Reads a table's splits on one thread. `offered` is the threshold of a top-N, which may be on a column from elsewhere. */
export class TableScan {
  readonly #scanning: Scanning;
  readonly #task: Task;
  readonly #sorted: Column | undefined;
  readonly #threshold: Threshold | undefined;
  readonly #test: RowTest;
  readonly #output: readonly number[];
  readonly #pace: Pace | undefined;
  /** The test for the current split, unless its reader has taken it. */
  #sieve: Sieve | undefined;

  constructor(scanning: Scanning, task: Task, offered?: Threshold) {
    this.#scanning = scanning;
    this.#task = task;
    this.#sorted = scanning.columns.find(({ id }) => id === offered?.column.id);
    this.#threshold = this.#sorted && offered;
    this.#test = new RowTest(scanning, task, this.#threshold);
    this.#output = scanning.output.map(({ id }) => indexOfColumn(scanning.columns, id));
    this.#pace = mayBeSlow(scanning.conditions) ? new Pace() : undefined;
  }

  async *read(split: number): AsyncIterable<Batch> {
    try {
      for await (const read of await this.#open(split)) {
        this.#task.countRead(rowCount(read));
        // A large page takes a turn to expand, and a function's first call may load a library.
        if (this.#pace && isTurnOver()) await nextTurn();
        if (rowCount(read) <= this.#task.batchRows && !(this.#sieve && this.#pace)) yield this.#sifted(read);
        else yield* this.#inSlices(read);
      }
    } catch (error) {
      throw tableFailure(error, this.#scanning.source);
    }
  }

  async #open(split: number): Promise<AsyncIterable<Batch>> {
    const [task, { source, splits, columns, hints }] = [this.#task, this.#scanning];
    const learnt = (this.#sorted && this.#threshold?.hints(this.#sorted.name)) ?? [];
    this.#sieve = this.#test.sieve();
    const context: ReadContext = {
      ...queryContextOf(task),
      columns: columns.map(({ name, type }) => ({ name, type })),
      schema: source.schema,
      batchRows: task.batchRows,
      hints: task.options['planner.enable_pushdown'] === false ? [] : [...hints, ...learnt],
      takeSieve: () => this.#takeSieve(),
    };
    return readBatches(await task.host.storage(source.storage), source.scan, splits[split], context, extractColumns);
  }

  #takeSieve(): Sieve | undefined {
    const [task, taken] = [this.#task, this.#sieve];
    // A reader tests whole batches, so it does not get a test that is not yet known to be quick.
    if (!taken || (this.#pace && this.#pace.rows < task.batchRows)) return undefined;
    this.#sieve = undefined;
    const select = (batch: Batch): Int32Array | undefined => {
      const selection = taken.select(batch);
      task.countRead(rowCount(batch) - (selection?.length ?? rowCount(batch)));
      return selection;
    };
    return { ...taken, select };
  }

  *#inSlices(read: Batch): Iterable<Batch> {
    const pace = this.#sieve && this.#pace;
    for (const whole of slices(read, this.#task.batchRows)) {
      if (!pace) yield this.#sifted(whole);
      else for (const batch of pace.slices(whole)) yield pace.timed(rowCount(batch), () => this.#sifted(batch));
    }
  }

  #sifted(batch: Batch): Batch {
    const [sieve, { length, columns }] = [this.#sieve, batch];
    const tested = sieve && { length, columns: sieve.columns.map((i) => columns[i]), selection: batch.selection };
    const selection = tested && rowCount(batch) > 0 ? sieve.select(tested) : batch.selection;
    return { length, columns: this.#output.map((i) => columns[i]), selection };
  }
}

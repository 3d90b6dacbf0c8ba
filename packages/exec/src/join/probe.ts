import { type Column, columnIds, type Expr, type HashJoin } from '@wimble/planner';
import {
  type Batch,
  type FlatVector,
  isValid,
  nullVector,
  rowCount,
  take,
  type Vector,
  WimbleError,
} from '@wimble/vector';
import { Predicate } from '../compile/predicate.ts';
import { indexOfColumn } from '../compile/program.ts';
import { Projection } from '../compile/projection.ts';
import { KeyProbe } from '../keys/key-probe.ts';
import type { Region } from '../memory/region.ts';
import { NO_ROWS, type Source, type Task } from '../pipeline/operator.ts';
import { Band, type Bound, boundsOf } from './band.ts';
import { Pairs } from './pairs.ts';
import type { JoinTable } from './table.ts';
import { addNullKeys, MATCH, NO_MATCH, outputByVerdict, UNKNOWN } from './verdicts.ts';

export type Join = Omit<HashJoin, 'probe' | 'build'>;

export const isType = ({ type }: Join, ...types: Join['type'][]): boolean => types.includes(type);
export const outputsBuildRows = (join: Join): boolean => isType(join, 'right', 'full', 'build-semi', 'build-anti');

export function tooManyRows({ span }: Join): WimbleError {
  const hint = 'Aggregate its rows, or add LIMIT 1.';
  return new WimbleError('EXECUTION_ERROR', 'a subquery that is used as a value gave more than one row', {
    span,
    hint,
  });
}

/** Joins batches of the probe side to a built table. */
export class Prober {
  readonly #join: Join;
  readonly #table: JoinTable;
  readonly #input: readonly Column[];
  readonly #task: Task;
  readonly #keys: Projection;
  readonly #lookup: KeyProbe | undefined;
  readonly #pairs = new Pairs();
  /** Emptied at the first batch, which makes the band. */
  #bounds: readonly Bound[];
  #band: Band | undefined;
  /** The columns of both sides that the conditions and the mark's test read. */
  readonly #tested: readonly Column[];
  readonly #conditions: Predicate | undefined;
  readonly #test: Projection | undefined;
  readonly #perBatch: Region;
  readonly #perChunk: Region;

  constructor(join: Join, table: JoinTable, input: readonly Column[], task: Task) {
    const { memory } = task;
    const test: Expr[] = join.mark?.test ? [join.mark.test] : [];
    const testedIds = columnIds([...join.conditions, ...test]);
    const keys = join.keys.map(({ probe, nullsEqual }) => ({ type: probe.type, nullsEqual }));
    this.#join = join;
    this.#table = table;
    this.#input = input;
    this.#task = task;
    this.#keys = new Projection(
      task,
      input,
      join.keys.map((key) => key.probe),
      memory,
    );
    this.#lookup = table.index.keys && new KeyProbe(table.index.keys, keys, memory);
    this.#bounds = boundsOf(join.conditions, table, task);
    this.#tested = [...input, ...table.layout].filter(({ id }) => testedIds.has(id));
    this.#conditions = join.conditions.length > 0 ? new Predicate(task, this.#tested, join.conditions) : undefined;
    this.#test = test.length > 0 ? new Projection(task, this.#tested, test, memory) : undefined;
    this.#perBatch = memory.region();
    this.#perChunk = memory.region();
  }

  apply(batch: Batch): Iterable<Batch> {
    if (this.#bounds.length > 0) return this.#afterBanding(batch);
    this.#perBatch.reset();
    const count = rowCount(batch);
    const keys = this.#keys.apply(batch);
    const ids = this.#lookup?.find(keys.columns, keys.selection, count) ?? this.#perBatch.int32(count).fill(0);
    if (this.#band) this.#pairs.start(...this.#band.narrow(batch, ids, this.#perBatch));
    else this.#pairs.start(ids, this.#table.index.repeats);
    switch (this.#join.type) {
      case 'semi':
      case 'anti':
      case 'mark':
        return this.#testRows(batch, keys, ids);
      case 'build-semi':
      case 'build-anti':
        return this.#markBuildRows(batch, ids);
      default:
        return this.#pairRows(batch);
    }
  }

  *#afterBanding(batch: Batch): Iterable<Batch> {
    this.#band = yield* Band.of(this.#bounds, this.#table, this.#input, this.#task);
    this.#bounds = [];
    yield* this.apply(batch);
  }

  /** Moves on to the next pairs that meet the conditions. Gives their tested columns. */
  #nextPairs(batch: Batch): Batch {
    const pairs = this.#pairs;
    this.#perChunk.reset();
    pairs.next(this.#task.batchRows, this.#perChunk);
    if ((!this.#conditions && !this.#test) || pairs.probe.length === 0) return NO_ROWS;
    // Text columns share the row numbers that they are gathered by, which `retain` is about to change.
    const keep = (rows: Int32Array): Int32Array => (this.#test ? rows.slice() : rows);
    const tested = this.#gather(this.#tested, batch, keep(pairs.probe), keep(pairs.build));
    const selection = this.#conditions?.select(tested, this.#perChunk);
    if (selection) pairs.retain(selection);
    return { ...tested, selection };
  }

  #gather(columns: readonly Column[], batch: Batch, places: Int32Array, buildRows: Int32Array): Batch {
    const scratch = this.#perChunk;
    const { selection } = batch;
    let rows = places;
    if (selection) {
      rows = scratch.int32(places.length);
      for (let i = 0; i < places.length; i++) rows[i] = selection[places[i]];
    }
    // With a unique key no probe row repeats, so as many pairs as rows means each row once, in order.
    const unmoved = !this.#table.index.repeats && rows.length === batch.length;
    const vectorOf = ({ id }: Column): Vector => {
      const index = this.#input.findIndex((column) => column.id === id);
      if (index < 0) return take(this.#table.columns[indexOfColumn(this.#table.layout, id)], buildRows, scratch);
      return unmoved ? batch.columns[index] : take(batch.columns[index], rows, scratch);
    };
    return { length: places.length, columns: columns.map(vectorOf), selection: undefined };
  }

  *#pairRows(batch: Batch): Iterable<Batch> {
    const [pairs, { type, output }, { matched }] = [this.#pairs, this.#join, this.#table];
    const keepsProbe = type === 'left' || type === 'full' || type === 'single';
    /** The first probe row that has not been output. */
    let pending = 0;
    while (!pairs.done) {
      this.#nextPairs(batch);
      let { probe, build } = pairs;
      for (let i = 0; matched && i < build.length; i++) matched[build[i]] = 1;
      if (keepsProbe) {
        if (type === 'single') this.#requireSingle(probe, pending);
        [probe, build] = this.#withUnmatched(pending);
        if (probe.length > 0) pending = probe[probe.length - 1] + 1;
      }
      yield probe.length === 0 ? NO_ROWS : this.#gather(output, batch, probe, build);
    }
  }

  /** The current pairs, with the row of NULLs beside each probe row from `pending` on that is left without any. */
  #withUnmatched(pending: number): [probe: Int32Array, build: Int32Array] {
    const { probe, build, position } = this.#pairs;
    const size = probe.length + Math.max(0, position - pending);
    const [places, rows] = [this.#perChunk.int32(size), this.#perChunk.int32(size)];
    let [count, next] = [0, pending];
    for (let i = 0; i <= probe.length; i++) {
      for (const end = i < probe.length ? probe[i] : position; next < end; next++, count++) {
        places[count] = next;
        rows[count] = this.#table.length;
      }
      if (i === probe.length) break;
      places[count] = probe[i];
      rows[count++] = build[i];
      next = probe[i] + 1;
    }
    return [places.subarray(0, count), rows.subarray(0, count)];
  }

  #requireSingle(probe: Int32Array, pending: number): void {
    if (probe.some((place, i) => place < (i === 0 ? pending : probe[i - 1] + 1))) throw tooManyRows(this.#join);
  }

  *#testRows(batch: Batch, keys: Batch, ids: Int32Array): Iterable<Batch> {
    const [pairs, { length, index }] = [this.#pairs, this.#table];
    const verdicts = this.#perBatch.bytes(ids.length).fill(NO_MATCH);
    if (!this.#conditions && !this.#test) {
      for (let j = 0; length > 0 && j < ids.length; j++) verdicts[j] = ids[j] >= 0 ? MATCH : NO_MATCH;
      if (this.#join.nullAware && length > 0) addNullKeys(verdicts, keys, index.hasNullKey);
    } else {
      while (!pairs.done) {
        const tested = this.#nextPairs(batch);
        this.#addVerdicts(verdicts, pairs.probe, pairs.probe.length > 0 ? this.#test?.apply(tested) : undefined);
        if (!pairs.done && verdicts[pairs.position] === MATCH) pairs.skipRow();
        yield NO_ROWS;
      }
    }
    yield outputByVerdict(this.#join, this.#input, batch, verdicts, this.#perBatch);
  }

  #addVerdicts(verdicts: Uint8Array, places: Int32Array, tests: Batch | undefined): void {
    const results = tests?.columns[0] as FlatVector | undefined;
    for (let i = 0; i < places.length; i++) {
      const row = tests?.selection ? tests.selection[i] : i;
      const verdict = !results ? MATCH : isValid(results.validity, row) ? results.values[row] * MATCH : UNKNOWN;
      if (verdict > verdicts[places[i]]) verdicts[places[i]] = verdict;
    }
  }

  *#markBuildRows(batch: Batch, ids: Int32Array): Iterable<Batch> {
    const pairs = this.#pairs;
    const { repeats } = this.#table.index;
    const matched = this.#table.matched as Uint8Array;
    if (!this.#conditions) {
      // A key's rows are all marked together, so its first tells whether that is done or under way.
      for (let j = 0; j < ids.length; j++) {
        const id = ids[j];
        if (id < 0) continue;
        if (!repeats) matched[id] = 1;
        else if (matched[repeats.rows[repeats.starts[id]]] === 0) {
          for (let at = repeats.starts[id]; at < repeats.starts[id + 1]; at++) matched[repeats.rows[at]] = 1;
        }
      }
      return;
    }
    while (!pairs.done) {
      this.#nextPairs(batch);
      const { build } = pairs;
      for (let i = 0; i < build.length; i++) matched[build[i]] = 1;
      yield NO_ROWS;
    }
  }
}

/** After every probe: the build rows that found a match, for `build-semi`, or else those that found none. */
export function buildRowSource({ type, output }: Join, table: JoinTable, splitRows: number, task: Task): Source {
  const scratch = task.memory.region();
  const wanted = type === 'build-semi' ? 1 : 0;
  const matched = table.matched as Uint8Array;
  return function* (split) {
    const end = Math.min(table.length, (split + 1) * splitRows);
    for (let row = split * splitRows; row < end; ) {
      scratch.reset();
      const found = scratch.int32(task.batchRows);
      let count = 0;
      for (; row < end && count < found.length; row++) if (matched[row] === wanted) found[count++] = row;
      const columns = output.map((column) => {
        const index = table.layout.findIndex(({ id }) => id === column.id);
        return index < 0
          ? nullVector(column.type, count)
          : take(table.columns[index], found.subarray(0, count), scratch);
      });
      yield { length: count, columns };
    }
  };
}

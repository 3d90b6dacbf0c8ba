import { openParquetArena } from '@wimble/kernels';
import { type Awaitable, type ByteSource, batchOf, type Filter, type ReadContext, type Sieve } from '@wimble/plugin';
import { type Batch, flatVector, type Vector } from '@wimble/vector';
import type { Column } from './column.ts';
import { type Fitting, fit } from './fitting.ts';
import { type ParquetArena, Scratch } from './memory.ts';
import type { RowGroup } from './metadata.ts';
import { groupTest } from './pruning.ts';
import { gatherRows } from './rows.ts';
import type { Member } from './schema.ts';

/** When more of a batch's rows pass than this, it is cheaper to decode them all and hand on a selection. */
const DENSE_SHARE = 0.6;

/** Goes through some row groups, a batch at a time. */
class GroupReader {
  readonly #source: ByteSource;
  readonly #context: ReadContext;
  readonly #fittings: readonly Fitting[];
  readonly #sieve: Sieve | undefined;
  readonly #waiting: RowGroup[];
  readonly #arena: ParquetArena;
  readonly #mark: number;
  #scratch: Scratch;
  #columns: readonly Column[] = [];
  #flat: readonly Column[] = [];
  #nested: readonly Column[] = [];
  /** The rows of the current group that are still to come. */
  #left = 0;

  constructor(source: ByteSource, members: readonly Member[], groups: readonly RowGroup[], context: ReadContext) {
    const nodes = new Map(members.map(({ name, node }) => [name, node]));
    this.#source = source;
    this.#context = context;
    this.#fittings = context.columns.map((field) => fit(field, nodes.get(field.name)));
    this.#sieve = context.takeSieve();
    this.#waiting = groups.filter(groupTest(members, context.hints.filter(isBrief)));
    source.prefetch?.(rangesOf(this.#waiting, this.#fittings));
    this.#arena = openParquetArena();
    this.#mark = this.#arena.mark();
    this.#scratch = new Scratch(this.#arena);
  }

  /** Loads the pages of the next batch, and gives its length, which is 0 after the last. */
  prepare(): Awaitable<number> {
    while (this.#left === 0 && this.#waiting.length > 0) this.#open(this.#waiting.shift() as RowGroup);
    if (this.#left === 0) return 0;
    this.#context.signal.throwIfAborted();
    this.#scratch.reset();
    const ready = prepare(this.#flat, Math.min(this.#left, this.#context.batchRows));
    return this.#nested.length > 0 ? this.#prepareNested(ready) : ready;
  }

  /** Undefined if no row passes the sieve. */
  read(rows: number): Batch | undefined {
    this.#left -= rows;
    if (this.#sieve) return sift(this.#columns, rows, this.#sieve, this.#scratch);
    const vectors = this.#columns.map((column) => column.read(rows));
    return batchOf(rows, vectors);
  }

  close(): void {
    this.#arena.release();
  }

  #open(group: RowGroup): void {
    const [fittings, source] = [this.#fittings, this.#source];
    this.#arena.rewind(this.#mark);
    const scratch = new Scratch(this.#arena);
    const warn = (message: string): void => this.#context.warn(message);
    this.#scratch = scratch;
    this.#columns = fittings.map((fitting) => fitting.open({ source, group, scratch, warn }));
    this.#flat = this.#columns.filter((_, i) => !fittings[i].nested);
    this.#nested = this.#columns.filter((_, i) => fittings[i].nested);
    this.#left = group.rows;
  }

  /** The flat columns' pages settle the batch's length before the nested ones read that many rows. */
  async #prepareNested(ready: Awaitable<number>): Promise<number> {
    const rows = await ready;
    await prepare(this.#nested, rows);
    return rows;
  }
}

/** The batches of some row groups. Each is a view of memory that the next one takes over. */
export async function* scan(
  source: ByteSource,
  members: readonly Member[],
  groups: readonly RowGroup[],
  context: ReadContext,
): AsyncGenerator<Batch> {
  const reader = new GroupReader(source, members, groups, context);
  try {
    for (;;) {
      const ready = reader.prepare();
      const rows = typeof ready === 'number' ? ready : await ready;
      if (rows === 0) return;
      const batch = reader.read(rows);
      if (batch) yield batch;
    }
  } finally {
    reader.close();
  }
}

function rangesOf(groups: readonly RowGroup[], fittings: readonly Fitting[]): { start: number; end: number }[] {
  const indexes = fittings.flatMap((fitting) => fitting.chunks());
  const chunks = groups.flatMap((group) => indexes.map((index) => group.chunks[index]));
  return chunks.map(({ start, length }) => ({ start, end: start + length }));
}

/** The most rows that all the columns can give at once. */
function prepare(columns: readonly Column[], wanted: number): Awaitable<number> {
  let rows = wanted;
  const loads: Promise<number>[] = [];
  for (const column of columns) {
    const ready = column.prepare(wanted);
    if (typeof ready === 'number') rows = Math.min(rows, ready);
    else loads.push(ready);
  }
  if (loads.length === 0) return rows;
  // Every read must be over before a failure lets the arena go.
  return Promise.allSettled(loads).then(async () => Math.min(rows, ...(await Promise.all(loads))));
}

/** Decodes the sieve's columns, and then no more of the others than pass. */
function sift(columns: readonly Column[], rows: number, sieve: Sieve, scratch: Scratch): Batch | undefined {
  const tested = new Array<Vector | undefined>(columns.length);
  const inputs = sieve.columns.map((i) => (tested[i] ??= columns[i].read(rows)));
  const passed = sieve.select({ length: rows, columns: inputs });
  if (passed?.length === 0) {
    for (const [i, column] of columns.entries()) if (!tested[i]) column.skip(rows);
    return undefined;
  }
  if (!passed || passed.length > DENSE_SHARE * rows) {
    const vectors = columns.map((column, i) => tested[i] ?? column.read(rows));
    return batchOf(rows, vectors, passed?.length === rows ? undefined : passed);
  }
  const picks = scratch.int32(passed.length);
  picks.set(passed);
  const vectors = columns.map((column, i) => {
    const vector = tested[i];
    if (!vector) return column.read(rows, picks);
    return sieve.spent.includes(i) ? flatVector(picks) : gatherRows(vector, picks, scratch);
  });
  return batchOf(picks.length, vectors);
}

/** A long list of keys takes longer to prepare than it saves beyond its range, which is a hint too. */
function isBrief(hint: Filter): boolean {
  return hint.kind !== 'in' || hint.values.length <= 64;
}

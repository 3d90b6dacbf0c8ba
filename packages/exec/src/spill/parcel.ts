import {
  type Allocator,
  type Batch,
  bitmapLength,
  byteSize,
  bytesVector,
  concat,
  flatVector,
  listVector,
  slice,
  sliceBatch,
  structVector,
  type Vector,
  wideVector,
} from '@wimble/vector';
import { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import type { Task } from '../pipeline/operator.ts';
import { readSpilled, type SpillFile } from './file.ts';

/** A vector in a spill file: each array is its position there. */
type Spilled = { readonly validity: number | null } & (
  | { readonly form: 'flat'; readonly values: number; readonly width: number }
  | { readonly form: 'wide'; readonly values: number; readonly rest: number }
  | { readonly form: 'bytes'; readonly offsets: number; readonly data: number }
  | { readonly form: 'list'; readonly offsets: number; readonly elements: Spilled }
  | { readonly form: 'struct'; readonly members: readonly Spilled[] }
);

/** Rows that wait for a later pipeline, in memory or on disk. Any thread can load any range of them. */
export type Parcel = { readonly length: number; readonly bytes: number } & (
  | { readonly file?: undefined; readonly columns: readonly Vector[] }
  | { readonly file: number; readonly columns: readonly Spilled[] }
);

/** Some rows of a parcel. */
export interface Range {
  readonly parcel: Parcel;
  readonly start: number;
  readonly end: number;
}

export function bytesOf({ columns }: Batch): number {
  return columns.reduce((sum, column) => sum + byteSize(column), 0);
}

/** A batch without a selection, as it lies. */
export function parcelOf(batch: Batch): Parcel {
  return { length: batch.length, bytes: bytesOf(batch), columns: batch.columns };
}

/** Keeps the batch that `copy` makes by `concat`: in shared memory if about so many bytes fit, else on disk. */
export function keep(task: Task, bytes: number, copy: (allocator: Allocator) => Batch): Parcel {
  if (task.budget.canKeep(bytes)) return parcelOf(copy(task.output));
  const memory = new Account(task.memory);
  const batch = copy(memory.region());
  const columns = batch.columns.map((vector) => spill(vector, task.spillFile));
  const parcel = { length: batch.length, bytes: bytesOf(batch), file: task.spillFile.descriptor, columns };
  memory.release();
  return parcel;
}

function spill(vector: Vector, file: SpillFile): Spilled {
  const validity = vector.validity && file.append(vector.validity);
  switch (vector.form) {
    case 'flat':
      return { form: 'flat', validity, values: file.append(vector.values), width: vector.values.BYTES_PER_ELEMENT };
    case 'wide':
      return { form: 'wide', validity, values: file.append(vector.values), rest: file.append(vector.rest) };
    case 'bytes':
      return { form: 'bytes', validity, offsets: file.append(vector.offsets), data: file.append(vector.data) };
    case 'list':
      return { form: 'list', validity, offsets: file.append(vector.offsets), elements: spill(vector.elements, file) };
    case 'struct':
      return { form: 'struct', validity, members: vector.members.map((member) => spill(member, file)) };
    case 'dictionary':
      throw new TypeError('a dictionary must be decoded before it is spilled');
  }
}

/** The parcel with just these columns. Its `bytes` stay those of the whole. */
export function withColumns(parcel: Parcel, indexes: readonly number[]): Parcel {
  return { ...parcel, columns: indexes.map((i) => parcel.columns[i]) } as Parcel;
}

export function wholeOf(parcel: Parcel): Range {
  return { parcel, start: 0, end: parcel.length };
}

export function rowsIn(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** An estimate, which takes a parcel's rows to be of one size. */
export function bytesIn(ranges: readonly Range[]): number {
  return ranges.reduce((sum, { parcel, start, end }) => sum + (parcel.bytes * (end - start)) / (parcel.length || 1), 0);
}

/** A range as ranges of at most `size` rows. */
export function divide({ parcel, start, end }: Range, size: number): Range[] {
  const part = (_: unknown, i: number): Range => ({
    parcel,
    start: start + i * size,
    end: Math.min(end, start + (i + 1) * size),
  });
  return Array.from({ length: Math.ceil((end - start) / size) }, part);
}

/** The rows, which share the parcel's memory or are read into the allocator's. */
export function load({ parcel, start, end }: Range, allocator: Allocator): Batch {
  if (parcel.file === undefined) return sliceBatch(parcel, start, end);
  const { file, columns } = parcel;
  return { length: end - start, columns: columns.map((column) => loadVector(file, column, start, end, allocator)) };
}

function loadVector(file: number, vector: Spilled, start: number, end: number, allocator: Allocator): Vector {
  // A bitmap is read from a whole byte on.
  const first = vector.validity === null ? start : start & ~7;
  const count = end - first;
  const validity =
    vector.validity === null
      ? null
      : readSpilled(file, vector.validity + first / 8, allocator.bytes(bitmapLength(count)));
  const doubles = (position: number, each: number): Float64Array =>
    readSpilled(file, position + 8 * each * first, allocator.float64(each * count));
  const read = (): Vector => {
    switch (vector.form) {
      case 'flat': {
        if (vector.width === 8) return flatVector(doubles(vector.values, 1), validity);
        const values = vector.width === 4 ? allocator.int32(count) : allocator.bytes(count);
        return flatVector(readSpilled(file, vector.values + vector.width * first, values), validity);
      }
      case 'wide':
        return wideVector(doubles(vector.values, 1), doubles(vector.rest, 2), validity);
      case 'struct':
        return structVector(
          count,
          vector.members.map((member) => loadVector(file, member, first, end, allocator)),
          validity,
        );
      default: {
        const offsets = readSpilled(file, vector.offsets + 4 * first, allocator.int32(count + 1));
        const [from, to] = [offsets[0], offsets[count]];
        for (let i = 0; i <= count; i++) offsets[i] -= from;
        if (vector.form === 'list')
          return listVector(offsets, loadVector(file, vector.elements, from, to, allocator), validity);
        return bytesVector(offsets, readSpilled(file, vector.data + from, allocator.bytes(to - from)), validity);
      }
    }
  };
  return slice(read(), start - first, count);
}

/** The ranges as batches, each lent until the next is asked for. */
export function* batchesIn(ranges: readonly Range[], task: Task): Iterable<Batch> {
  const memory = new Account(task.memory);
  const scratch = memory.region();
  for (const range of ranges.flatMap((whole) => divide(whole, task.batchRows))) {
    scratch.reset();
    yield load(range, scratch);
  }
  memory.release();
}

/** As `batchesIn`, but short ranges are joined, which repays the copy where each batch has fixed costs. */
export function* joinedBatchesIn(ranges: readonly Range[], task: Task): Iterable<Batch> {
  const memory = new Account(task.memory);
  const scratch = new Workspace(memory).scratch;
  const parts = ranges.flatMap((whole) => divide(whole, task.batchRows));
  for (let next = 0; next < parts.length; ) {
    scratch.reset();
    const batches: Batch[] = [];
    let length = 0;
    for (; next < parts.length && length + parts[next].end - parts[next].start <= task.batchRows; next++) {
      batches.push(load(parts[next], scratch));
      length += parts[next].end - parts[next].start;
    }
    const columnOf = (_: Vector, i: number): Vector =>
      concat(
        batches.map(({ columns }) => ({ vector: columns[i] })),
        scratch,
      );
    yield batches.length === 1 ? batches[0] : { length, columns: batches[0].columns.map(columnOf) };
  }
  memory.release();
}

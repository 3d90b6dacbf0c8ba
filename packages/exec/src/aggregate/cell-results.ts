import {
  type Allocator,
  bitmapLength,
  bytesVector,
  clearBit,
  copyBytes,
  flatVector,
  type Raw,
  storageOf,
  type Vector,
  vectorOf,
} from '@wimble/vector';
import type { Cells } from './cells.ts';
import type { Fold } from './fold.ts';
import type { CellLayout } from './update.ts';

/** The results of fold `f`, which keeps its values in cells, for `count` groups from `first` on. */
export function cellResults(
  cells: Cells,
  layout: CellLayout,
  { op, type }: Fold,
  f: number,
  first: number,
  count: number,
  allocator: Allocator,
): Vector {
  const { width } = layout;
  const [rows, own, storage] = [cells.values.subarray(first * width), layout.own[f], storageOf(type)];
  const counts = allocator.float64(count);
  const anyEmpty = readCounts(rows, width, layout.nulls[f], counts);
  if (op === 'count') return flatVector(counts);
  if (storage === 'exact' && cells.anyLarge) {
    const read = (at: number): Raw => (op === 'sum' ? cells.sum(at) : cells.kept(at));
    return vectorOf(
      type,
      Array.from(counts, (seen, i) => (seen === 0 ? null : read((first + i) * width + own))),
    );
  }
  const validity = anyEmpty ? allocator.bytes(bitmapLength(count)).fill(0xff) : null;
  for (let i = 0; validity && i < count; i++) if (counts[i] === 0) clearBit(validity, i);
  if (storage === 'bytes') return texts(cells.text.data, rows.subarray(own), width, count, validity, allocator);
  const values = counts;
  readCells(rows, width, own, values);
  if (storage !== 'byte' && storage !== 'int32') return flatVector(values, validity);
  const narrow = storage === 'byte' ? allocator.bytes(count) : allocator.int32(count);
  narrow.set(values);
  return flatVector(narrow, validity);
}

/** Writes how many values each group has given a fold, and gives whether any has given none. */
function readCounts(rows: Float64Array, width: number, nulls: number, into: Float64Array): boolean {
  let anyEmpty = false;
  for (let group = 0, at = 0; group < into.length; group++, at += width) {
    into[group] = rows[at] - (nulls === 0 ? 0 : rows[at + nulls]);
    anyEmpty ||= into[group] === 0;
  }
  return anyEmpty;
}

function readCells(rows: Float64Array, width: number, cell: number, into: Float64Array): void {
  for (let group = 0; group < into.length; group++) into[group] = rows[group * width + cell];
}

/** Each row starts with the start and the end of its text. */
function texts(
  text: Uint8Array,
  rows: Float64Array,
  width: number,
  count: number,
  validity: Uint8Array | null,
  allocator: Allocator,
): Vector {
  const offsets = allocator.int32(count + 1).fill(0, 0, 1);
  for (let i = 0; i < count; i++) offsets[i + 1] = offsets[i] + rows[i * width + 1] - rows[i * width];
  const data = allocator.bytes(offsets[count]);
  for (let i = 0; i < count; i++) copyBytes(text, rows[i * width] | 0, rows[i * width + 1] | 0, data, offsets[i]);
  return bytesVector(offsets, data, validity);
}

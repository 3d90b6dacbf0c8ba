import { asRow, type ReadContext, type Row, type Sample, surveySplit } from '@wimble/plugin';
import { shapeOfRows } from '@wimble/vector';
import { Snapshots } from './snapshots.ts';
import type { MemoryTable } from './table.ts';

/** Up to this many rows are all looked at, which takes a few milliseconds. */
const FEW_ROWS = 10_000;
/** Of a longer array, this many rows are taken from the start, and as many spread over the rest. */
const SAMPLE_ROWS = 512;

/** An array of objects, as it is at each query. */
export function arrayTable(array: readonly Row[]): MemoryTable {
  const snapshots = new Snapshots(array);
  async function* read(_rows: unknown, { batchRows }: ReadContext): AsyncGenerator<readonly Row[]> {
    yield* await snapshots.take(batchRows);
  }
  return {
    describe: () => ({ schema: sampleOf(array), rows: array.length }),
    read,
    survey: (context) => surveySplit({ read: (_scan, _split, all) => read(null, all) }, null, null, context),
  };
}

function sampleOf(array: readonly Row[]): Sample {
  const complete = array.length <= FEW_ROWS;
  const step = (array.length - SAMPLE_ROWS) / SAMPLE_ROWS;
  const rowNumber = (i: number): number =>
    complete || i < SAMPLE_ROWS ? i + 1 : SAMPLE_ROWS + Math.round((i + 1 - SAMPLE_ROWS) * step);
  const length = complete ? array.length : 2 * SAMPLE_ROWS;
  const rows = Array.from({ length }, (_, i) => asRow(array[rowNumber(i) - 1], rowNumber(i)));
  return { shape: shapeOfRows(rows, rowNumber), complete };
}

import { asRow, nextTurn, type ReadContext, type Row, type Sample, surveySplit } from '@wimble/plugin';
import { shapeOfRows } from '@wimble/vector';
import type { MemoryTable } from './table.ts';

/** Up to this many rows are all looked at, which takes a few milliseconds. */
const FEW_ROWS = 10_000;
/** Of a longer array, this many rows are taken from the start, and as many spread over the rest. */
const SAMPLE_ROWS = 512;
/** Copying more rows than this would stall the event loop. */
const COPIED_AT_ONCE = 1 << 20;
/** V8's collector never moves an array of this length. */
const BLOCK_ROWS = 1 << 17;

/** An array of objects, as it is at each query. */
export function arrayTable(array: readonly Row[]): MemoryTable {
  // The copies keep a scan whole when the program changes the array between batches.
  async function* read(_rows: unknown, { batchRows }: ReadContext): AsyncGenerator<Row[]> {
    if (array.length <= COPIED_AT_ONCE) yield* [...slicesOf(array, batchRows)];
    else for (const block of await blocksOf(array)) yield* slicesOf(block, batchRows);
  }
  return {
    describe: () => ({ schema: sampleOf(array), rows: array.length }),
    read,
    survey: (context) => surveySplit({ read: (_scan, _split, all) => read(null, all) }, null, null, context),
  };
}

function* slicesOf(rows: readonly Row[], size: number): Generator<Row[]> {
  for (let first = 0; first < rows.length; first += size) yield rows.slice(first, first + size);
}

/** Copies the array over many turns. Then it compares, which is much quicker, and copies again what has changed. */
async function blocksOf(array: readonly Row[]): Promise<Row[][]> {
  const blockAt = (i: number): Row[] => array.slice(i * BLOCK_ROWS, (i + 1) * BLOCK_ROWS);
  const blocks: Row[][] = [];
  while (blocks.length * BLOCK_ROWS < array.length) {
    blocks.push(blockAt(blocks.length));
    await nextTurn();
  }
  return Array.from({ length: Math.ceil(array.length / BLOCK_ROWS) }, (_, i) =>
    standsAt(blocks[i], array, i * BLOCK_ROWS) ? blocks[i] : blockAt(i),
  );
}

function standsAt(block: readonly Row[], array: readonly Row[], first: number): boolean {
  if (block.length !== Math.min(BLOCK_ROWS, array.length - first)) return false;
  for (let i = 0; i < block.length; i++) if (block[i] !== array[first + i]) return false;
  return true;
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

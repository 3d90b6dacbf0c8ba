import { type Batch, mergeRecords, type RecordShape, shapeOfRows, WimbleError } from '@wimble/vector';
import { checkBatch } from './batch-check.ts';
import { asRows, groupChunks } from './chunks.ts';
import { type Extract, gatherRows } from './gather.ts';
import type { QueryContext, ReadContext, Sample, Sieve, StoragePlugin } from './storage.ts';
import { isTurnOver, nextTurn } from './turns.ts';

/** Adapters that let the engine treat a plugin of plain objects like any other. */

type Reader<Scan, Split> = Pick<StoragePlugin<Scan, Split>, 'splits' | 'read' | 'survey'>;

/** More objects than this would outlive V8's young generation while they wait to be gathered. */
const MAX_GATHERED_ROWS = 8192;

/** A split's rows as batches of `context.columns`, whichever way the plugin yields them. */
export async function* readBatches<Scan, Split>(
  plugin: Reader<Scan, Split>,
  scan: Scan,
  split: Split,
  context: ReadContext,
  extract?: Extract,
): AsyncGenerator<Batch> {
  let sieve: Sieve | undefined;
  const takeSieve = (): Sieve | undefined => {
    sieve ??= context.takeSieve();
    return sieve;
  };
  const chunks = plugin.read(scan, split, { ...context, takeSieve });
  let nextRow = 1;
  for await (const group of groupChunks(chunks, Math.min(context.batchRows, MAX_GATHERED_ROWS), context.signal)) {
    if (Array.isArray(group)) yield gatherRows(group, nextRow, context, extract);
    else {
      checkBatch(group, context.columns, sieve?.spent ?? []);
      yield group;
    }
    nextRow += group.length;
  }
}

/** Enough to meet most optional columns, yet only a few pages of an API. */
const SAMPLE_ROWS = 1000;
/** A slow source is judged by the rows that have come after this long, so that a query under LIMIT ends soon. */
const SAMPLE_MS = 250;

export const NO_COLUMNS: RecordShape = { kind: 'record', fields: [] };

/** The shape of the first rows of a table that declares no schema. */
export async function sampleTable<Scan, Split>(
  plugin: Reader<Scan, Split>,
  scan: Scan,
  context: QueryContext,
): Promise<Sample> {
  const deadline = performance.now() + SAMPLE_MS;
  const splits = (await plugin.splits?.(scan, { ...context, threads: 1, cautious: true })) ?? [null as Split];
  let shape = NO_COLUMNS;
  let count = 0;
  for (const split of splits) {
    for await (const group of shapesOf(plugin, scan, split, context)) {
      shape = mergeRecords(shape, group.shape);
      count += group.rows;
      if (count >= SAMPLE_ROWS || performance.now() > deadline) return { shape, complete: false };
    }
  }
  return { shape, complete: true };
}

/** The shape of all of a split's rows. */
export async function surveySplit<Scan, Split>(
  plugin: Reader<Scan, Split>,
  scan: Scan,
  split: Split,
  context: QueryContext,
): Promise<RecordShape> {
  if (plugin.survey) return plugin.survey(scan, split, context);
  let shape = NO_COLUMNS;
  for await (const group of shapesOf(plugin, scan, split, context)) {
    shape = mergeRecords(shape, group.shape);
    // A source may never pause by itself.
    if (isTurnOver()) await nextTurn();
  }
  return shape;
}

async function* shapesOf<Scan, Split>(
  plugin: Reader<Scan, Split>,
  scan: Scan,
  split: Split,
  context: QueryContext,
): AsyncGenerator<{ readonly shape: RecordShape; readonly rows: number }> {
  const unplanned = { columns: [], schema: [], batchRows: SAMPLE_ROWS, hints: [], takeSieve: () => undefined };
  const chunks = plugin.read(scan, split, { ...context, ...unplanned });
  let nextRow = 1;
  for await (const group of groupChunks(chunks, SAMPLE_ROWS, context.signal)) {
    if (!Array.isArray(group)) {
      throw new WimbleError('PLUGIN', 'the columns of a table that is read as batches cannot be inferred', {
        hint: 'Return a `schema` from `table`, and implement `survey` if it is a sample.',
      });
    }
    yield { shape: shapeOfRows(asRows(group, nextRow), (index) => nextRow + index), rows: group.length };
    nextRow += group.length;
  }
}

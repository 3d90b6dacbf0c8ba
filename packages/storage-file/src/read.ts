import {
  type BatchChunk,
  type ByteSource,
  checkKnownKeys,
  NO_COLUMNS,
  type QueryContext,
  type ReadContext,
  readSpelled,
} from '@wimble/plugin';
import { type Batch, type Json, mergeRecords, type RecordShape, Types } from '@wimble/vector';
import { Assembly, constantColumn, type Origin } from './assembly.ts';
import { checkNamesake, watchedColumns } from './namesakes.ts';
import { inFile, type Opened, type Opener } from './opener.ts';
import { activePathColumns, pathValue } from './path-columns.ts';
import { dataFilters, pathTest } from './pruning.ts';
import { type Reader, renamedReader } from './renaming.ts';
import type { FileScan, FileSplit, ScanFile } from './scan.ts';
import { inspectFile, withPathColumns } from './table.ts';

/** How one file's batches become the table's. */
interface Reading {
  /** What the format is asked for: the columns that are not the path's, and then their namesakes. */
  readonly inner: ReadContext;
  readonly assembly: Assembly;
  readonly checkNamesakes: (batch: Batch, file: string) => void;
}

/** Undefined if the file's path rules it out. */
function readingOf(scan: FileScan, file: ScanFile, context: ReadContext): Reading | undefined {
  const pathColumns = activePathColumns(scan, context.schema);
  if (!pathTest(context.hints, pathColumns, scan)(file.path)) return undefined;
  const columns = context.columns.filter(({ name }) => !pathColumns.has(name));
  const origins = context.columns.map((field): Origin => {
    const column = pathColumns.get(field.name);
    if (!column) return columns.indexOf(field);
    return constantColumn(pathValue(column, field.type, scan, file.path), field.type);
  });
  const watched = watchedColumns(scan, file, pathColumns, context);
  const assembly = new Assembly(context, origins);
  const inner: ReadContext = {
    ...context,
    columns: [...columns, ...watched.map(({ name }) => ({ name, type: Types.varchar }))],
    schema: context.schema.filter(({ name }) => !pathColumns.has(name)),
    hints: dataFilters(context.hints, pathColumns),
    takeSieve: () => assembly.lendSieve(),
  };
  const checkNamesakes = (batch: Batch, name: string): void => {
    for (const [i, column] of watched.entries())
      checkNamesake(column, batch.columns[columns.length + i], name, context);
  };
  return { inner, assembly, checkNamesakes };
}

/** For each part of a split, the function that starts to read it. */
async function partReaders(
  opened: Opened,
  scan: FileScan,
  split: FileSplit,
  { inner, assembly }: Reading,
  context: ReadContext,
): Promise<(() => AsyncIterable<Batch>)[]> {
  const { source } = opened;
  let { known } = scan.files[split.file];
  if (!known) {
    const inspected = await inspectFile(opened, new Set(scan.names), context);
    if (!inspected) return [];
    if (!scan.declared) checkKnownKeys(inspected.inspection.shape, inner, { file: source.name });
    known = inspected.known;
  }
  const { layout } = known;
  const format = renamedReader(opened.format, known.renames);
  return (await partsOf(source, format, layout, scan, split, context)).map((part) => () => {
    assembly.startPart();
    const read = (wanted: ReadContext): AsyncIterable<Batch> => format.read(source, layout, part, wanted);
    return scan.declared?.spelled ? readSpelled(inner, read) : read(inner);
  });
}

/** Reads a split through its format, and adds the path columns. */
export async function* readSplit(
  opener: Opener,
  scan: FileScan,
  split: FileSplit,
  context: ReadContext,
): AsyncGenerator<BatchChunk> {
  const file = scan.files[split.file];
  const reading = readingOf(scan, file, context);
  if (!reading) return;
  const opened = await opener.open(scan, file, context.signal);
  const { source } = opened;
  try {
    const readers = await partReaders(opened, scan, split, reading, context);
    for (let i = 0; i < readers.length; i++) {
      for await (const batch of readers[i]()) {
        reading.checkNamesakes(batch, source.name);
        yield reading.assembly.complete(batch);
      }
    }
  } catch (error) {
    throw inFile(error, source.name, context.signal);
  } finally {
    await source.close();
  }
}

async function partsOf(
  source: ByteSource,
  format: Reader,
  layout: Json,
  { filters }: FileScan,
  { part }: FileSplit,
  context: QueryContext,
): Promise<readonly Json[]> {
  return part === undefined
    ? format.parts(source, layout, filters, { ...context, threads: 1, cautious: true })
    : [part];
}

/** The shape of all of a split's rows. */
export function surveySplit(
  opener: Opener,
  scan: FileScan,
  split: FileSplit,
  context: QueryContext,
): Promise<RecordShape> {
  const file = scan.files[split.file];
  return opener.using(scan, file, context.signal, async (opened) => {
    const { source } = opened;
    const needsNoInspection = file.known?.complete === false && opened.format.survey;
    const inspected = needsNoInspection ? undefined : await inspectFile(opened, new Set(scan.names), context);
    const known = inspected?.known ?? file.known;
    const format = renamedReader(opened.format, known?.renames ?? []);
    let shape = inspected?.inspection.shape ?? NO_COLUMNS;
    if (known?.complete === false && format.survey) {
      for (const part of await partsOf(source, format, known.layout, scan, split, context)) {
        shape = mergeRecords(shape, await format.survey(source, known.layout, part, context));
      }
    }
    return withPathColumns(shape, scan.pathColumns);
  });
}

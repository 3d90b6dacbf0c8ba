import { slices } from '@wimble/exec';
import { isTurnOver, nextTurn } from '@wimble/plugin';
import { type Batch, type Field, rowsOf, toArrowSchema, toRecordBatch, typeName, vectorOf } from '@wimble/vector';
import type { RecordBatch } from 'apache-arrow';
import type { QueryResult } from './api.ts';
import type { ArrowSource } from './arrow.ts';
import { HeapGuard } from './heap.ts';
import { leavable } from './leaving.ts';
import type { Part } from './statements/delivery.ts';

/** Starts a statement. It is called where a bad argument becomes a rejection, like every other error. */
type Start = () => AsyncIterable<Part>;

export async function collect<Row>(start: Start, arrow: ArrowSource): Promise<QueryResult<Row>> {
  let fields: readonly Field[] = [];
  let warnings: ReadonlySet<string> = new Set();
  let batches: Batch[] = [];
  let pieces: Row[][] = [];
  let guard = new HeapGuard();
  for await (const part of start()) {
    if (part.kind === 'start') {
      ({ fields, warnings } = part);
      batches = [];
      pieces = [];
      guard = new HeapGuard();
    } else {
      batches.push(part.batch);
      for (const slice of slicesOf(part.batch)) {
        if (slice !== part.batch && isTurnOver()) await nextTurn();
        guard.admit(slice);
        pieces.push(rowsOf(slice, fields, part.values) as Row[]);
      }
    }
  }
  return {
    rows: joined(pieces),
    columns: fields.map(({ name, type }) => ({ name, type: typeName(type) })),
    warnings: [...warnings],
    toArrow: () => {
      const recordBatches = (batches.length > 0 ? batches : [emptyBatch(fields)]).map((batch) => {
        return toRecordBatch(arrow(), batch, fields);
      });
      return new (arrow().Table)(toArrowSchema(arrow(), fields), recordBatches);
    },
  };
}

/** As `Start`, for a stream. */
type Open = (left: AbortSignal) => AsyncIterable<Part>;

export function arrowBatches(open: Open, arrow: ArrowSource): AsyncGenerator<RecordBatch, void> {
  return leavable((left) => readBatches(open, left, arrow));
}

async function* readBatches(open: Open, left: AbortSignal, arrow: ArrowSource): AsyncGenerator<RecordBatch, void> {
  let fields: readonly Field[] = [];
  let empty = true;
  for await (const part of open(left)) {
    if (part.kind === 'start') {
      fields = part.fields;
    } else {
      empty = false;
      yield toRecordBatch(arrow(), part.batch, fields);
    }
  }
  if (empty && !left.aborted) yield toRecordBatch(arrow(), emptyBatch(fields), fields);
}

export function plainRows<Row>(open: Open): AsyncGenerator<Row, void> {
  return leavable((left) => readRows<Row>(open, left));
}

async function* readRows<Row>(open: Open, left: AbortSignal): AsyncGenerator<Row, void> {
  let head: (Part & { kind: 'start' }) | undefined;
  for await (const part of open(left)) {
    if (part.kind === 'start') {
      head = part;
    } else if (head) {
      for (const slice of slicesOf(part.batch)) {
        if (slice !== part.batch && isTurnOver()) await nextTurn();
        for (const row of rowsOf(slice, head.fields, part.values)) {
          if (head.signal.aborted) {
            if (left.aborted) return;
            throw head.signal.reason;
          }
          yield row as Row;
        }
      }
    }
  }
}

/** So many values become JS values in a few milliseconds, even on a heap that is growing. */
const VALUES_AT_ONCE = 1 << 14;
/** Fewer rows would not repay a generated constructor. */
const MIN_ROWS_AT_ONCE = 256;

function slicesOf(batch: Batch): Iterable<Batch> {
  return slices(batch, Math.max(MIN_ROWS_AT_ONCE, Math.ceil(VALUES_AT_ONCE / batch.columns.length)));
}

/** Well below the number of arguments that overflows the stack. */
const MAX_ARGUMENTS = 10_000;

/** `concat` sizes its result once and copies in bulk, which `flat` and `push` do not. */
function joined<Row>(pieces: readonly Row[][]): Row[] {
  let rows: Row[] = [];
  for (let i = 0; i < pieces.length; i += MAX_ARGUMENTS) rows = rows.concat(...pieces.slice(i, i + MAX_ARGUMENTS));
  return rows;
}

function emptyBatch(fields: readonly Field[]): Batch {
  return { length: 0, columns: fields.map(({ type }) => vectorOf(type, [])) };
}

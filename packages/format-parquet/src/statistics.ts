import { type ByteSource, type ColumnStatistics, inTurn, type Statistics } from '@wimble/plugin';
import {
  compareRaw,
  type DataType,
  formatRaw,
  isFloating,
  type Literal,
  parseRaw,
  type Raw,
  toLiteral,
} from '@wimble/vector';
import { readBound } from './bounds.ts';
import type { Chunk, Metadata, RowGroup } from './metadata.ts';
import { readPageHeader } from './page-header.ts';
import type { Leaf } from './schema.ts';

type Span = { readonly min: Raw; readonly max: Raw };

/** Below this many rows, a better estimate is not worth a read for each column. */
const MIN_ROWS_TO_PROBE = 20_000;
/** Only so many columns are probed, so that planning over a very wide file stays quick. */
const MAX_PROBES = 64;
/** Holds a dictionary's page header. */
const PROBE_BYTES = 64;
/** Most writers give up on a dictionary near 1 MiB, so that one so large says little about the chunk. */
const FULL_DICTIONARY_BYTES = 900_000;

/** Estimates for the planner. */
export async function statisticsOf({ columns, groups }: Metadata, source: ByteSource): Promise<Statistics> {
  const rows = groups.reduce((sum, group) => sum + group.rows, 0);
  if (rows === 0) return { rows };
  const flat = columns.flatMap(({ name, node }) => (node.kind === 'leaf' ? [{ name, leaf: node }] : []));
  const largest = groups.reduce((a, b) => (b.rows > a.rows ? b : a));
  const estimates = flat.map(async ({ name, leaf }, i): Promise<ColumnStatistics> => {
    const sample = largest.chunks[leaf.index];
    // Over a network, each probe would be a request.
    const probes = rows >= MIN_ROWS_TO_PROBE && i < MAX_PROBES && !source.prefetch;
    const distinct = sample.distinct ?? (probes ? await dictionarySize(sample, source) : undefined);
    return {
      name,
      ...(await inTurn(() => estimate(leaf, groups, distinct, largest.rows - (sample.nulls ?? 0), rows))),
    };
  });
  return { rows, columns: await Promise.all(estimates) };
}

async function dictionarySize(chunk: Chunk, source: ByteSource): Promise<number | undefined> {
  const bytes = new Uint8Array(PROBE_BYTES);
  await source.read(bytes, chunk.start);
  try {
    const page = readPageHeader(bytes);
    return page?.kind === 'dictionary' && page.expanded < FULL_DICTIONARY_BYTES ? page.count : undefined;
  } catch {
    // A damaged page is reported by the query that reads it.
    return undefined;
  }
}

/** `seen` is the number of distinct values among `sampled` values of one row group. */
function estimate(
  leaf: Leaf,
  groups: readonly RowGroup[],
  seen: number | undefined,
  sampled: number,
  rows: number,
): Omit<ColumnStatistics, 'name'> {
  const { type } = leaf;
  const chunks = groups.map((group) => group.chunks[leaf.index]);
  const counted = chunks.every((chunk) => chunk.nulls !== undefined);
  const nulls = counted
    ? Math.min(
        rows,
        chunks.reduce((sum, chunk) => sum + (chunk.nulls ?? 0), 0),
      )
    : undefined;
  const spans = spansOf(leaf, chunks);
  const values = rows - (nulls ?? 0);
  let distinct = seen && extrapolate(seen, Math.max(seen, sampled), values, spans !== undefined && apart(spans, leaf));
  if (!spans) return { nulls, distinct };
  const { min } = spans[0];
  const { max } = spans.reduce((a, b) => (compareRaw(b.max, a.max, type) > 0 ? b : a));
  if (distinct && typeof min === 'number' && typeof max === 'number' && !isFloating(type)) {
    distinct = Math.min(distinct, max - min + 1);
  }
  return { min: literalOf(min, type), max: literalOf(max, type), nulls, distinct };
}

/** Undefined for a value that SQL cannot spell, such as a writer's mark for an infinite date. */
function literalOf(raw: Raw, type: DataType): Literal | undefined {
  return raw === null || parseRaw(formatRaw(raw, type), type, false) === undefined ? undefined : toLiteral(raw, type);
}

/** The bounds of the chunks that have values, by their minimum; undefined unless all are known. */
function spansOf(leaf: Leaf, chunks: readonly Chunk[]): Span[] | undefined {
  const spans: Span[] = [];
  for (const { min, max, nulls, entries } of chunks) {
    if (min !== undefined && max !== undefined) spans.push({ min: readBound(min, leaf), max: readBound(max, leaf) });
    else if (nulls !== entries) return undefined;
  }
  return spans.length > 0 ? spans.sort((a, b) => compareRaw(a.min, b.min, leaf.type)) : undefined;
}

/** Whether the row groups hold different values, as those of a sorted column do. */
function apart(spans: readonly Span[], { type }: Leaf): boolean {
  const last = spans[spans.length - 1];
  if (compareRaw(spans[0].max, last.min, type) >= 0) return false;
  return spans.every((span, i) => i === 0 || compareRaw(spans[i - 1].max, span.min, type) <= 0);
}

/** Enough halvings of an interval of logarithms to be within a part in a thousand. */
const BISECTIONS = 16;

/** The distinct values among `total`, on the model that each is drawn evenly from a pool of unknown size. */
function extrapolate(seen: number, sampled: number, total: number, sorted: boolean): number {
  if (total <= sampled) return seen;
  if (sorted || seen === sampled) return Math.round((seen * total) / sampled);
  const expected = (pool: number, draws: number): number => -pool * Math.expm1(-draws / pool);
  let [low, high] = [seen, sampled * sampled];
  for (let i = 0; i < BISECTIONS; i++) {
    const pool = Math.sqrt(low * high);
    if (expected(pool, sampled) < seen) low = pool;
    else high = pool;
  }
  return Math.max(seen, Math.round(expected(low, total)));
}

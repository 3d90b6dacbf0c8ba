import { openParquetArena } from '@wimble/kernels';
import { isTurnOver, nextTurn } from '@wimble/plugin';
import { decodeUtf8 } from '@wimble/vector';
import { type Bounds, boundsOf } from './bounds.ts';
import { columnsOf, type Leaf, leavesOf, type Member } from './schema.ts';
import {
  countOf,
  optionalBytes,
  optionalCount,
  optionalStruct,
  readStruct,
  readStructApart,
  type Struct,
  structOf,
  structsOf,
} from './thrift.ts';

/** One leaf's pages in one row group. */
export type Chunk = Bounds & {
  readonly start: number;
  readonly length: number;
  readonly codec: number;
  /** Its length without compression. */
  readonly expanded: number;
  /** How many levels it has: one for each value, NULL and empty list. */
  readonly entries: number;
  readonly nulls?: number;
  readonly distinct?: number;
};

export type RowGroup = { readonly rows: number; readonly chunks: readonly Chunk[] };

export interface Metadata {
  readonly columns: readonly Member[];
  /** Those that have rows. */
  readonly groups: readonly RowGroup[];
}

/** Reads the FileMetaData of a file of `size` bytes. It pauses between row groups, of which there may be thousands. */
export async function parseMetadata(footer: Uint8Array, size: number): Promise<Metadata> {
  const apart = readStructApart(footer, 4);
  if (!apart) throw new Error('its footer ends too soon');
  const file = apart.struct;
  if (file.field_8) throw new Error('it is encrypted');
  const columns = columnsOf(structsOf(file.field_2, 'schema elements'));
  const leaves = columns.flatMap(({ node }) => leavesOf(node));
  const orders = file.field_7 ? structsOf(file.field_7, 'column orders') : [];
  const writer = decodeUtf8(optionalBytes(file.field_6) ?? new Uint8Array());
  const arena = openParquetArena();
  try {
    const groups: RowGroup[] = [];
    structsOf(file.field_4, 'row groups');
    for (const element of apart.elements) {
      if (isTurnOver()) await nextTurn();
      const group = structOf(readStruct(element)?.struct, 'one of the row groups');
      const rows = countOf(group.field_3, "a row group's number of rows");
      if (rows === 0 || leaves.length === 0) continue;
      const listed = structsOf(group.field_1, 'column chunks');
      if (listed.length !== leaves.length) {
        throw new Error(`a row group has ${listed.length} columns where the schema has ${leaves.length}`);
      }
      const bounds = (leaf: Leaf, statistics: Struct): Bounds =>
        boundsOf(leaf, statistics, orders[leaf.index], writer, arena);
      groups.push({ rows, chunks: leaves.map((leaf) => chunkOf(listed[leaf.index], leaf, rows, size, bounds)) });
    }
    return { columns, groups };
  } finally {
    arena.release();
  }
}

function chunkOf(
  listed: Struct,
  leaf: Leaf,
  rows: number,
  size: number,
  bounds: (leaf: Leaf, statistics: Struct) => Bounds,
): Chunk {
  const column = `column \`${leaf.path}\``;
  if (optionalBytes(listed.field_1)?.length) throw new Error(`${column} is kept in another file`);
  const fields = structOf(listed.field_3, `the metadata of ${column}`);
  const data = countOf(fields.field_9, `the position of ${column}`);
  // Some writers give 0 for a dictionary that is absent.
  const start = Math.min(optionalCount(fields.field_11) || data, data);
  const length = countOf(fields.field_7, `the length of ${column}`);
  if (start + length > size) throw new Error(`${column} reaches past the end of the file`);
  const entries = countOf(fields.field_5, `the number of values in ${column}`);
  if (entries < rows) throw new Error(`${column} has ${entries} values for ${rows} rows`);
  const statistics = optionalStruct(fields.field_12) ?? {};
  return {
    start,
    length,
    codec: countOf(fields.field_4, `the codec of ${column}`),
    expanded: optionalCount(fields.field_6) ?? 0,
    entries,
    nulls: optionalCount(statistics.field_3),
    distinct: optionalCount(statistics.field_4) || undefined,
    ...bounds(leaf, statistics),
  };
}

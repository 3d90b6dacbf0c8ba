import { inTurn, isTurnOver, nextTurn } from '@wimble/plugin';
import { concat, encodeUtf8 } from '@wimble/vector';
import { Encoding } from '../page-header.ts';
import type { Struct } from '../thrift.ts';
import { storedOf } from './elements.ts';
import { bitWidth, type Codec, type PackingArena, Pages, runsOf, uint32Of } from './pages.ts';
import type { Shred } from './shredding.ts';
import { boundsOf } from './statistics.ts';
import { type Encoded, encodeValues, plainValues } from './values.ts';

export interface ChunkSettings {
  readonly codec: Codec;
  readonly pageBytes: number;
}

export interface Chunk {
  readonly pages: Pages;
  /** Its ColumnChunk for the footer. */
  readonly struct: Struct;
}

/** Encodes one leaf of a row group, which will lie at `position` in the file. */
export async function encodeChunk(
  arena: PackingArena,
  shred: Shred,
  position: number,
  settings: ChunkSettings,
): Promise<Chunk> {
  const start = arena.mark();
  const values = concat([{ vector: shred.vector, rows: valueRows(shred) }], arena);
  const encoded = await inTurn(() => encodeValues(arena, values, shred));
  const { dictionary } = encoded;
  const pages = new Pages(arena, settings.codec);
  if (dictionary) {
    pages.addDictionary(dictionary.length, plainValues(arena, dictionary, shred).encode(0, dictionary.length)[0]);
  }
  const dataPosition = position + pages.stored;
  const encoding = dictionary ? Encoding.dictionary : Encoding.plain;
  const mark = arena.mark();
  for (let from = { entry: 0, value: 0 }; from.entry < shred.count; arena.rewind(mark)) {
    if (isTurnOver()) await nextTurn();
    const to = pageEnd(shred, encoded, from, settings.pageBytes);
    const parts = [...levelsOf(arena, shred, from.entry, to.entry), ...encoded.encode(from.value, to.value)];
    pages.addData(to.entry - from.entry, encoding, parts);
    from = to;
  }
  const metadata: Struct = {
    field_1: storedOf(shred.type).physical,
    field_2: [...new Set([Encoding.plain, Encoding.runs, encoding])],
    field_3: shred.path.map(encodeUtf8),
    field_4: settings.codec.code,
    field_5: BigInt(shred.count),
    field_6: BigInt(pages.expanded),
    field_7: BigInt(pages.stored),
    field_9: BigInt(dataPosition),
    field_11: dictionary && BigInt(position),
    field_12: {
      field_3: BigInt(shred.count - values.length),
      field_4: dictionary && BigInt(dictionary.length),
      ...boundsOf(dictionary ?? values, shred.type),
    },
  };
  arena.rewind(start);
  return { pages, struct: { field_2: 0n, field_3: metadata } };
}

function valueRows({ rows }: Shred): Int32Array | undefined {
  if (!rows) return undefined;
  const kept = new Int32Array(rows.length);
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) kept[count++] = rows[i];
  return kept.subarray(0, count);
}

/** A place in a chunk, among its entries and among its values. */
type Cursor = { readonly entry: number; readonly value: number };

/** A page's size is looked at after every so many entries. */
const STEP = 64;

/** A page ends at the start of a row, soon after it is full. */
function pageEnd({ count, rows, repetitions }: Shred, encoded: Encoded, from: Cursor, pageBytes: number): Cursor {
  const full = encoded.bytesBefore(from.value) + pageBytes;
  let { entry, value } = from;
  while (entry < count && (encoded.bytesBefore(value) < full || repetitions?.[entry])) {
    const next = encoded.bytesBefore(value) < full ? Math.min(count, entry + STEP) : entry + 1;
    value += next - entry;
    for (; rows && entry < next; entry++) if (rows[entry] < 0) value--;
    entry = next;
  }
  return { entry, value };
}

function levelsOf(arena: PackingArena, shred: Shred, start: number, end: number): Uint8Array[] {
  const { rows, ended, repetitions, defined, repeats } = shred;
  const levels = arena.int32(end - start);
  const parts: Uint8Array[] = [];
  const add = (greatest: number): void => {
    const runs = runsOf(arena, levels, bitWidth(greatest));
    parts.push(uint32Of(runs.length), runs);
  };
  if (repetitions) {
    levels.set(repetitions.subarray(start, end));
    add(repeats);
  }
  levels.fill(defined);
  for (let i = start; rows && ended && i < end; i++) if (rows[i] < 0) levels[i - start] = ended[i];
  add(defined);
  return parts;
}

import { Buffer } from 'node:buffer';
import { openPackingArena } from '@wimble/kernels';
import {
  type ByteSink,
  type FileWriter,
  type FormatWriter,
  HeldRows,
  inTurn,
  isTurnOver,
  nextTurn,
  type Options,
} from '@wimble/plugin';
import { type Batch, encodeUtf8, type Field, rowCount, sliceBatch } from '@wimble/vector';
import type { Struct } from '../thrift.ts';
import { type Chunk, type ChunkSettings, encodeChunk } from './chunk.ts';
import { elementsOf } from './elements.ts';
import { CODECS, uint32Of } from './pages.ts';
import { shredsOf } from './shredding.ts';
import { spliceList, writeStruct } from './thrift.ts';

const MAGIC = encodeUtf8('PAR1');
/** Joining and writing so much takes a few milliseconds. */
const BYTES_AT_ONCE = 1 << 20;

interface Settings extends ChunkSettings {
  readonly columns: readonly Field[];
  readonly elements: readonly Struct[];
  /** A row group ends at whichever of these it reaches first. */
  readonly groupRows: number;
  readonly groupBytes: number;
}

export function parquetWriter(columns: readonly Field[], options: Options, compression?: string): FormatWriter {
  const settings: Settings = {
    columns,
    elements: elementsOf(columns),
    codec: CODECS[compression ?? String(options['store.parquet.compression'])],
    pageBytes: Number(options['store.parquet.page-size']),
    groupRows: Number(options['store.parquet.block-rows']),
    groupBytes: Number(options['store.parquet.block-size']),
  };
  return { open: (sink) => new ParquetFile(sink, settings) };
}

class ParquetFile implements FileWriter {
  readonly #sink: ByteSink;
  readonly #settings: Settings;
  readonly #held = new HeldRows();
  /** Each RowGroup of the footer, as bytes, which take a tenth of the memory of objects. */
  readonly #groups: Uint8Array[] = [];
  #rows = 0;
  #position = MAGIC.length;

  constructor(sink: ByteSink, settings: Settings) {
    this.#sink = sink;
    this.#settings = settings;
  }

  async write(batch: Batch): Promise<void> {
    const { groupRows, groupBytes } = this.#settings;
    for (let start = 0, count = rowCount(batch); start < count; ) {
      const end = Math.min(count, start + groupRows - this.#held.rows);
      this.#held.add(sliceBatch(batch, start, end));
      if (this.#held.rows >= groupRows || this.#held.bytes >= groupBytes) await this.flush();
      start = end;
    }
  }

  async flush(): Promise<void> {
    if (this.#held.rows > 0) await this.#send(await this.#encodeGroup());
  }

  async end(): Promise<void> {
    const pieces = await this.#encodeGroup();
    const { elements } = this.#settings;
    // Each leaf is ordered as its type is.
    const orders = elements.filter((element) => element.field_1 !== undefined).map(() => ({ field_1: {} }));
    const head = { field_1: 1, field_2: elements, field_3: BigInt(this.#rows) };
    const footer = Buffer.concat(spliceList(head, this.#groups, { field_2: 'wimble', field_3: orders }));
    await this.#send([...pieces, footer, uint32Of(footer.length), MAGIC]);
  }

  async #send(pieces: readonly Uint8Array[]): Promise<void> {
    for (let first = 0, end = 0; first < pieces.length; first = end) {
      for (let bytes = 0; end < pieces.length && bytes < BYTES_AT_ONCE; end++) bytes += pieces[end].length;
      if (isTurnOver()) await nextTurn();
      await this.#sink.write(Buffer.concat(pieces.slice(first, end)));
    }
  }

  /** Turns the held rows, if there are any, into the next bytes of the file. */
  async #encodeGroup(): Promise<Uint8Array[]> {
    const opening = this.#groups.length === 0 ? [MAGIC] : [];
    const { rows } = this.#held;
    if (rows === 0) return opening;
    const chunks: Chunk[] = [];
    const arena = openPackingArena();
    try {
      for (const [i, column] of this.#settings.columns.entries()) {
        for (const shred of await inTurn(() => [...shredsOf(column, this.#held.column(i))])) {
          if (isTurnOver()) await nextTurn();
          const chunk = await encodeChunk(arena, shred, this.#position, this.#settings);
          this.#position += chunk.pages.stored;
          chunks.push(chunk);
        }
      }
    } finally {
      arena.release();
    }
    this.#held.clear();
    this.#rows += rows;
    const group = writeStruct({
      field_1: chunks.map(({ struct }) => struct),
      field_2: BigInt(chunks.reduce((sum, { pages }) => sum + pages.expanded, 0)),
      field_3: BigInt(rows),
    });
    this.#groups.push(group.slice());
    return [...opening, ...chunks.flatMap(({ pages }) => pages.pieces)];
  }
}

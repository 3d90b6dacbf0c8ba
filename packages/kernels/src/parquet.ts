import { wasm } from '../generated/parquet.ts';
import { type Arena, arenasOf } from './arena.ts';

/** A boolean, as WebAssembly gives it. */
type Flag = 0 | 1;

/**
 * Positions are addresses in the arena. `picks` is the address of `picked` ascending int32 indexes, each below `count`.
 * Kernels check whatever a file supplies, and trust the caller for the size of `to` and for indexes it passes.
 */
export interface ParquetKernels {
  /** Each gives whether the `length` bytes at `at` are well formed and make exactly `size` bytes. */
  unsnappy(at: number, length: number, to: number, size: number): Flag;
  unlz4(at: number, length: number, to: number, size: number): Flag;
  unzstd(at: number, length: number, to: number, size: number): Flag;
  /** Each gives the position after the output, or 0 if the input is bad or makes more than `room` bytes. */
  unlz4Frame(at: number, length: number, to: number, room: number): number;
  unzstdFrames(at: number, length: number, to: number, room: number): number;

  /** For Zstandard a block at a time. The length is that of what follows a block's 3-byte header. */
  startZstdFrame(): void;
  zstdBlockLength(header: number): number;
  /** Gives the position after the output, or 0 if the block is bad. Earlier output lies from `window` up to `to`. */
  unzstdBlock(header: number, at: number, window: number, to: number, limit: number): number;
  startHash(): void;
  /** Hashes whole stripes of 32 bytes, and gives the position after them. */
  hashStripes(at: number, end: number): number;
  /** Takes what is left, which is less than a stripe, and gives the low 32 bits of XXH64. */
  finishHash(at: number, end: number): number;

  /** Points a cursor of `RUN_CURSOR_BYTES` at hybrid runs of values up to 32 bits wide. */
  openRuns(cursor: number, at: number, end: number, width: number): void;
  /** Points a cursor at bare bits. */
  openBits(cursor: number, at: number, end: number): void;
  /** Writes the next values as int32. Gives 0, -1 if the runs end too soon, or -2 if a value reaches `limit`. */
  readRuns(cursor: number, count: number, limit: number, to: number): number;
  /** As `readRuns`, but writes only the picked values. */
  pickRuns(cursor: number, count: number, picks: number, picked: number, limit: number, to: number): number;
  /** Gives the number of ones in fresh runs of width 1, or fails as `readRuns`. If all are, it may write nothing. */
  runsToBitmap(cursor: number, count: number, to: number): number;

  countLevel(levels: number, count: number, level: number): number;
  /** Gives the index at which the row after so many starts, or `count`. */
  endOfRows(repetitions: number, count: number, rows: number): number;
  /**
   * A slot is a level that repeats no deeper than `repeats` and reaches `defined`. Writes a bit for each, set if it
   * reaches `level` too, and gives their number.
   */
  markSlots(
    repetitions: number,
    definitions: number,
    count: number,
    repeats: number,
    defined: number,
    level: number,
    bitmap: number,
  ): number;
  /** Whether two leaves tell the same of a struct above them, which lies `repeats` lists deep and is there at `defined`. */
  sameLevels(
    repetitions: number,
    definitions: number,
    count: number,
    otherRepetitions: number,
    otherDefinitions: number,
    otherCount: number,
    repeats: number,
    defined: number,
  ): number;
  /** Writes the number of a list's elements before each slot, and then the number of all. */
  listOffsets(
    repetitions: number,
    definitions: number,
    count: number,
    repeats: number,
    defined: number,
    listRepeats: number,
    listDefined: number,
    to: number,
  ): void;

  countBits(bitmap: number, start: number, count: number): number;
  copyBits(bitmap: number, start: number, count: number, to: number): void;
  /** Writes the picked bits, and for each that is set the number of ones before it. Gives how many are set. */
  pickBits(bitmap: number, start: number, picks: number, picked: number, to: number, ranks: number): number;

  copy(from: number, length: number, to: number): void;
  gather(from: number, width: number, indexes: number, count: number, to: number): void;
  /** Puts values of 1, 4, 8 or 16 bytes in the valid rows among `count`, and zeros in the others. */
  spread(from: number, width: number, validity: number, count: number, to: number): void;
  spreadOffsets(from: number, validity: number, count: number, to: number): void;
  /** BYTE_STREAM_SPLIT to PLAIN. */
  joinStreams(from: number, width: number, count: number, to: number): void;
  /** DELTA_BINARY_PACKED to PLAIN, for one value or more. Gives the position after the stream, or 0 if it is bad. */
  readDeltas(at: number, end: number, count: number, width: number, to: number): number;

  /** PLAIN byte arrays to offsets and data. Gives the position after them, or 0 if one passes `end`. */
  readArrays(at: number, end: number, count: number, offsets: number, data: number): number;
  pickArrays(
    at: number,
    end: number,
    count: number,
    picks: number,
    picked: number,
    offsets: number,
    data: number,
  ): number;
  /** Makes PLAIN byte arrays from the lengths of shared prefixes (0 for none) and of the suffixes that lie at `at`. */
  joinArrays(prefixes: number, suffixes: number, count: number, at: number, end: number, to: number): Flag;

  int32sToDoubles(from: number, count: number, signed: boolean, factor: number, to: number): void;
  floatsToDoubles(from: number, count: number, to: number): void;
  /** Gives whether all values lie within ±2^51. If not, what it wrote is of no use. */
  smallInt64sToDoubles(from: number, count: number, signed: boolean, to: number): Flag;
  /** Writes the two arrays of a wide vector, and gives whether any value passes 2^53. */
  int64sToWide(from: number, count: number, signed: boolean, to: number, rest: number): Flag;
  /** Each writes int64s, and gives whether nothing was lost. */
  millisToMicros(from: number, count: number, to: number): Flag;
  nanosToMicros(from: number, count: number, to: number): Flag;
  int96sToMicros(from: number, count: number, to: number): Flag;
  bigEndiansToInt64s(from: number, count: number, width: number, to: number): Flag;
}

export const RUN_CURSOR_BYTES = 24;

export const openParquetArena: () => Arena<ParquetKernels> = arenasOf(wasm);

import { type Allocator, type Place, WimbleError } from '@wimble/vector';
import type { ByteSource } from './format.ts';

/** The bytes from `start` up to `end`, or up to the end of the file if `end` is null. */
export type ByteRange = { readonly start: number; readonly end: number | null };

/** The first window is small, since a sample or a LIMIT may need no other. */
const WINDOW_BYTES = 256 << 10;
/** Later ones are larger, since each batch has fixed costs, yet stay in a core's caches. */
const LATER_WINDOW_BYTES = 1 << 20;
/** Fewer records than this make batches too short to repay their cost, so a window of long ones grows, up to a point. */
const MIN_RECORDS = 128;
const MAX_ROOMY_BYTES = 4 << 20;

/** A view that slides over a range of a file, for a reader of records that vary in length. */
export class ByteWindow {
  /** What is in view. The allocator's padding follows it, in which a reader may write a sentinel. */
  bytes: Uint8Array;
  /** Where in the file `bytes` starts. */
  position: number;
  /** Whether `bytes` reaches the end of the range. */
  last = false;
  readonly source: ByteSource;
  readonly #end: number;
  readonly #allocator: Allocator;
  readonly #maxRecordBytes: number;
  #block: Uint8Array;

  constructor(source: ByteSource, range: ByteRange, allocator: Allocator, maxRecordBytes: number) {
    this.source = source;
    this.position = range.start;
    this.#end = range.end ?? Infinity;
    this.#allocator = allocator;
    this.#maxRecordBytes = maxRecordBytes;
    this.#block = allocator.bytes(Math.max(1, Math.min(WINDOW_BYTES, this.#end - range.start)));
    this.bytes = this.#block.subarray(0, 0);
    if (range.end !== null) source.prefetch?.([{ start: range.start, end: range.end }]);
  }

  /** Drops the first `consumed` bytes, which held so many `records`, and reads on. The window may grow and move. */
  async advance(consumed: number, records: number): Promise<void> {
    const kept = this.bytes.subarray(consumed);
    this.position += consumed;
    if (kept.length >= this.#maxRecordBytes) {
      throw new WimbleError('DATA_READ', `a record is longer than the limit of ${this.#maxRecordBytes >> 20} MiB`, {
        place: await placeInFile(this.source, this.position),
        hint: 'Look there for a quote or bracket that is never closed.',
      });
    }
    const size = this.#block.length;
    const isSmall = size < (records < MIN_RECORDS ? MAX_ROOMY_BYTES : LATER_WINDOW_BYTES);
    if ((2 * kept.length > size || (consumed > 0 && isSmall)) && size < this.#maxRecordBytes) {
      this.#block = this.#allocator.bytes(Math.min(4 * size, this.#maxRecordBytes));
    }
    this.#block.set(kept);
    const room = this.#block.subarray(kept.length, Math.min(this.#block.length, this.#end - this.position));
    const read = await this.source.read(room, this.position + kept.length);
    this.bytes = this.#block.subarray(0, kept.length + read);
    this.last = read < room.length || this.position + this.bytes.length >= this.#end;
  }

  /** Where in the file the byte at an address in the window's memory lies. */
  positionOf(address: number): number {
    return this.position + address - this.bytes.byteOffset;
  }

  placeOf(address: number): Promise<Place> {
    return placeInFile(this.source, this.positionOf(address));
  }
}

/** Up to `length` bytes of a file. */
export async function readBytes(source: ByteSource, position: number, length: number): Promise<Uint8Array> {
  const bytes = new Uint8Array(length);
  return bytes.subarray(0, await source.read(bytes, position));
}

const [LF, CR] = [0x0a, 0x0d];

/** The line and the character of a position in UTF-8 text. It reads all that comes before, so it is for errors alone. */
export async function placeInFile(source: ByteSource, position: number): Promise<Place> {
  let [line, column, previous] = [1, 1, 0];
  for (let at = 0; at < position; at += WINDOW_BYTES) {
    const bytes = await readBytes(source, at, Math.min(WINDOW_BYTES, position - at));
    const byteOrderMark = at === 0 && bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
    for (let i = byteOrderMark ? 3 : 0; i < bytes.length; i++) {
      const byte = bytes[i];
      if (byte === CR || byte === LF) {
        if (byte === CR || previous !== CR) line++;
        column = 1;
      } else if (byte >> 6 !== 0b10) column++;
      previous = byte;
    }
  }
  return { file: source.name, line, column };
}

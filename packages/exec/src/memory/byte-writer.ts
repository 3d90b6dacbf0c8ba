import { copyBytes, copyViewed, viewOf, WimbleError } from '@wimble/vector';
import type { Account } from './account.ts';

/** Offsets into the bytes are 32-bit. */
const MAX_BYTES = 2 ** 31 - 1;
/** A view copies faster, but repays its making only over so many values. A CASE may change arrays at every row. */
const LONG_RUN = 16;

/** Bytes that grow at the end. `data` and `view` are replaced when it grows. */
export class ByteWriter {
  readonly #memory: Pick<Account, 'grow'>;
  data: Uint8Array = new Uint8Array(0);
  view = viewOf(this.data);
  end = 0;
  /** The array of the last value, and how many values in a row it has given before. */
  #previous = this.data;
  #run = 0;
  /** The last array to have had a long run. */
  #source = this.data;
  #sourceView = this.view;

  constructor(memory: Pick<Account, 'grow'>) {
    this.#memory = memory;
  }

  /** Makes room for so many more bytes. */
  reserve(count: number): void {
    if (this.end + count <= this.data.length) return;
    if (this.end + count > MAX_BYTES) throw new WimbleError('RESOURCE', 'the text of one operator passes 2 GiB');
    this.data = this.#memory.grow(this.data, this.end + count);
    this.view = viewOf(this.data);
  }

  /** Gives the new end. */
  append(data: Uint8Array, start: number, end: number): number {
    this.reserve(end - start);
    if (data !== this.#previous) {
      this.#previous = data;
      this.#run = 0;
    } else if (data !== this.#source && ++this.#run === LONG_RUN) {
      this.#source = data;
      this.#sourceView = viewOf(data);
    }
    if (data === this.#source) copyViewed(this.#sourceView, start, end - start, this.view, this.end);
    else copyBytes(data, start, end, this.data, this.end);
    this.end += end - start;
    return this.end;
  }
}

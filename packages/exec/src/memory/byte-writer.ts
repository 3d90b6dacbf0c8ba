import { copyViewed, WimbleError } from '@wimble/vector';
import { viewOf } from '../scalar/bytes.ts';
import type { Account } from './account.ts';

/** Offsets into the bytes are 32-bit. */
const MAX_BYTES = 2 ** 31 - 1;

/** Bytes that grow at the end. `data` and `view` are replaced when it grows. */
export class ByteWriter {
  readonly #memory: Pick<Account, 'grow'>;
  data: Uint8Array = new Uint8Array(0);
  view = viewOf(this.data);
  end = 0;
  /** Values come from one array after another, so the view of the last serves the next. */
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
    if (data !== this.#source) {
      this.#source = data;
      this.#sourceView = viewOf(data);
    }
    copyViewed(this.#sourceView, start, end - start, this.view, this.end);
    this.end += end - start;
    return this.end;
  }
}

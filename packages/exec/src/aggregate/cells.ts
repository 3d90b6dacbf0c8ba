import { copyBytes, type Exact, toExact } from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { ByteWriter } from '../memory/byte-writer.ts';
import { compareBytes } from '../scalar/bytes.ts';

const WORD = 2 ** 32;
const MAX_HALF = 2 ** 52;

/**
 * The running values of all groups: a row of doubles for each, zero at first. Generated code updates `values` itself,
 * and calls these methods for what a double cannot hold.
 */
export class Cells {
  readonly text: ByteWriter;
  values: Float64Array = new Float64Array(0);
  readonly #memory: Account;
  /** Two more doubles for each cell of an exact sum: some times 2^32, and some ones. It is empty until a sum needs it. */
  #halves: Float64Array = new Float64Array(0);
  /** By cell: what has been carried out of `#halves` in turn, or the whole of a kept number past 2^53. */
  readonly #large = new Map<number, bigint>();

  constructor(memory: Account) {
    this.#memory = memory;
    this.text = new ByteWriter(memory);
  }

  get anyLarge(): boolean {
    return this.#halves.length > 0 || this.#large.size > 0;
  }

  /** Adds a number in the terms of a wide vector to an exact sum, with next to no BigInts below 2^84. */
  addTerms(at: number, head: number, middle: number, last: number): void {
    if (2 * at >= this.#halves.length) this.#growHalves();
    const halves = this.#halves;
    const words = Math.floor(head / WORD);
    const high = halves[2 * at] + words;
    const low = halves[2 * at + 1] + (head - words * WORD) + middle;
    if (Math.abs(words) < MAX_HALF && Math.abs(high) < MAX_HALF && Math.abs(low) < MAX_HALF) {
      halves[2 * at] = high;
      halves[2 * at + 1] = low;
    } else {
      this.#large.set(at, this.#carried(at) + BigInt(head) + BigInt(middle) + BigInt(last));
      halves.fill(0, 2 * at, 2 * at + 2);
    }
  }

  /** Adds to an exact sum that would pass 2^53, and leaves its cell at zero. */
  carry(at: number, value: Exact): void {
    this.addTerms(at, this.values[at], 0, 0);
    this.values[at] = 0;
    if (typeof value === 'number') this.addTerms(at, value, 0, 0);
    else this.#large.set(at, (this.#large.get(at) ?? 0n) + value);
  }

  sum(at: number): Exact {
    return 2 * at < this.#halves.length ? toExact(this.#carried(at) + BigInt(this.values[at])) : this.values[at];
  }

  #carried(at: number): bigint {
    return (this.#large.get(at) ?? 0n) + (BigInt(this.#halves[2 * at]) << 32n) + BigInt(this.#halves[2 * at + 1]);
  }

  #growHalves(): void {
    const { length } = this.#halves;
    this.#halves = this.#memory.grow(this.#halves, 2 * this.values.length).fill(0, length);
  }

  /** The cell gets the nearest double, which compares rightly with any safe integer. */
  keep(at: number, value: Exact): void {
    this.values[at] = Number(value);
    if (typeof value === 'bigint') this.#large.set(at, value);
  }

  kept(at: number): Exact {
    return Number.isSafeInteger(this.values[at]) ? this.values[at] : (this.#large.get(at) as bigint);
  }

  /** Kept text takes three cells: its start in `text`, its end, and the end of its room. */
  keepText(at: number, data: Uint8Array, start: number, end: number): void {
    const { values, text } = this;
    if (values[at] + end - start > values[at + 2]) {
      // Room doubles, so that ever longer values leave little garbage.
      const room = Math.max(end - start, 2 * (values[at + 2] - values[at]));
      text.reserve(room);
      values[at] = text.end;
      text.end += room;
      values[at + 2] = text.end;
    }
    copyBytes(data, start, end, text.data, values[at] | 0);
    values[at + 1] = values[at] + end - start;
  }

  /** Orders a text against the kept one. */
  compareText(at: number, data: Uint8Array, start: number, end: number): number {
    return compareBytes(data, start, end, this.text.data, this.values[at] | 0, this.values[at + 1] | 0);
  }
}

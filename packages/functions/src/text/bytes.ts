import type { BoundCall, Utf8 } from '@wimble/plugin';
import { asView, copyBytes, decodeUtf8, writeUtf8 } from '@wimble/vector';
import { checkTextLength } from '../faults.ts';

/** Work on ranges of UTF-8, which makes no string. A byte of the form 10xxxxxx continues a character. */

const NOTHING = new Uint8Array(0);

/** The result that one use of a function fills for each row. */
export function emptyRange(): Utf8 {
  return { data: NOTHING, start: 0, end: 0 };
}

export function pointAt(range: Utf8, data: Uint8Array, start: number, end: number): Utf8 {
  range.data = data;
  range.start = start;
  range.end = end;
  return range;
}

/** Makes the range `length` bytes of its own memory, to be written. */
export function reserve(range: Utf8, length: number): Uint8Array {
  if (range.data.length < length) range.data = new Uint8Array(2 * length);
  range.end = length;
  return range.data;
}

/** Makes room for so many more bytes in a range of its own memory. */
export function roomFor(range: Utf8, more: number): Uint8Array {
  if (range.end + more > range.data.length) {
    checkTextLength(range.end + more);
    const grown = new Uint8Array(2 * (range.end + more));
    grown.set(range.data);
    range.data = grown;
  }
  return range.data;
}

export function append(range: Utf8, data: Uint8Array, start: number, end: number): void {
  copyBytes(data, start, end, roomFor(range, end - start), range.end);
  range.end += end - start;
}

export function appendString(range: Utf8, text: string): void {
  range.end = writeUtf8(text, roomFor(range, 3 * text.length), range.end);
}

export type ReadString = (data?: Uint8Array, start?: number, end?: number) => string | undefined;

/** Makes the function that gives an argument, if it is there, as a string. A constant is not decoded again for each row. */
export function stringArgument({ constants }: BoundCall, index: number): ReadString {
  const constant = constants[index];
  if (typeof constant === 'string') return () => constant;
  return (data, start, end) => data && decodeUtf8(data, start, end);
}

/** A 1 in the low bit of each byte that continues a character. */
const continuations = (word: number): number => (word >>> 7) & ~(word >>> 6) & 0x01010101;

export function countCharacters(data: Uint8Array, start: number, end: number): number {
  let [count, at] = [end - start, start];
  if (count >= 16) {
    for (const view = asView(data); at + 16 <= end; at += 16) {
      const low = continuations(view.getInt32(at, true)) + continuations(view.getInt32(at + 4, true));
      const high = continuations(view.getInt32(at + 8, true)) + continuations(view.getInt32(at + 12, true));
      count -= Math.imul(low + high, 0x01010101) >>> 24;
    }
  }
  for (; at < end; at++) count -= continuations(data[at]);
  return count;
}

/** The position `count` characters after `start`, or `end` if there are fewer. */
export function skipForward(data: Uint8Array, start: number, end: number, count: number): number {
  if (count >= end - start) return end;
  let at = start;
  for (let i = 0; i < count && at < end; i++) {
    at++;
    while (at < end && (data[at] & 0xc0) === 0x80) at++;
  }
  return at;
}

/** The position `count` characters before `end`, or `start` if there are fewer. */
export function skipBack(data: Uint8Array, start: number, end: number, count: number): number {
  let at = end;
  for (let i = 0; i < count && at > start; i++) {
    at--;
    while (at > start && (data[at] & 0xc0) === 0x80) at--;
  }
  return at;
}

/** Whether `part[from .. to)` stands at `at`. The caller sees to it that there is room. */
export function standsAt(data: Uint8Array, at: number, part: Uint8Array, from: number, to: number): boolean {
  for (let i = from; i < to; i++) if (data[at + i - from] !== part[i]) return false;
  return true;
}

/** The first position of `part[from .. to)` in `data[start .. end)`, or -1. */
export function find(data: Uint8Array, start: number, end: number, part: Uint8Array, from: number, to: number): number {
  if (from === to) return start;
  const first = part[from];
  const last = end - (to - from);
  for (let at = start; at <= last; at++) {
    // V8 checks the array once in a turn, so a turn passes four bytes where it can.
    while (
      at + 4 <= last &&
      data[at] !== first &&
      data[at + 1] !== first &&
      data[at + 2] !== first &&
      data[at + 3] !== first
    )
      at += 4;
    if (data[at] === first && standsAt(data, at, part, from, to)) return at;
  }
  return -1;
}

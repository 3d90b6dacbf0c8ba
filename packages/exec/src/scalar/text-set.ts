import { type BytesVector, type DataType, type Raw, vectorOf, viewOf } from '@wimble/vector';
import { equalViewed, hashBytes } from './bytes.ts';

/** The constants of a long IN list, by open addressing. A slot holds a constant's number plus 1, or 0. */
export function textSet(
  type: DataType,
  values: readonly Raw[],
): { has(bytes: Uint8Array, start: number, end: number): boolean } {
  const { length, offsets, data } = vectorOf(type, [...new Set(values)]) as BytesVector;
  const slots = new Int32Array(4 * 2 ** Math.ceil(Math.log2(length + 1)));
  const [kept, mask] = [viewOf(data), slots.length - 1];
  /** The slot that holds the text, or the empty one where it belongs. */
  const slotOf = (view: DataView, start: number, end: number): number => {
    let slot = hashBytes(view, start, end) >>> Math.clz32(mask);
    while (slots[slot] !== 0 && !equalViewed(view, start, end, kept, offsets[slots[slot] - 1], offsets[slots[slot]])) {
      slot = (slot + 1) & mask;
    }
    return slot;
  };
  for (let id = 0; id < length; id++) slots[slotOf(kept, offsets[id], offsets[id + 1])] = id + 1;
  let [last, view] = [data, kept];
  return {
    has(bytes, start, end) {
      if (bytes !== last) [last, view] = [bytes, viewOf(bytes)];
      return slots[slotOf(view, start, end)] !== 0;
    },
  };
}

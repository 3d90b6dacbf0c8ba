import { type BytesVector, copyArray } from '@wimble/vector';
import { wasm } from '../generated/search.ts';
import { arenasOf } from './arena.ts';

interface SearchKernels {
  markContaining(data: number, offsets: number, count: number, needle: number, length: number, marks: number): void;
}

const openSearchArena = arenasOf<SearchKernels>(wasm);

/** Writes to `marks` whether each value contains the needle, which is not empty. */
export function markContaining({ length, offsets, data }: BytesVector, needle: Uint8Array, marks: Uint8Array): void {
  const arena = openSearchArena();
  try {
    const copy = (bytes: Uint8Array): number => {
      const block = arena.bytes(bytes.length);
      copyArray(bytes, block, 0);
      return block.byteOffset;
    };
    const ends = copy(new Uint8Array(offsets.buffer, offsets.byteOffset, offsets.byteLength));
    const text = copy(data.subarray(offsets[0], offsets[length]));
    const found = arena.bytes(length);
    arena.kernels.markContaining(text - offsets[0], ends, length, copy(needle), needle.length, found.byteOffset);
    marks.set(found);
  } finally {
    arena.release();
  }
}

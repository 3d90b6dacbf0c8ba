import type { Workspace } from '../memory/workspace.ts';
import type { Axis } from './grid.ts';

/**
 * Writes where in a table each of some tuples belongs: its cell in a grid, or without `axes` its hash. `columns` has the
 * address of each key's first word.
 */
export function writePlaces(
  columns: ArrayLike<number>,
  stride: number,
  axes: readonly Axis[] | null,
  places: Int32Array,
  { kernels }: Workspace,
): void {
  const { length, byteOffset } = places;
  if (!axes) kernels.zero(byteOffset, 4 * length);
  for (let k = 0; k < columns.length; k++) {
    if (axes) kernels.addAxis(columns[k], stride, length, axes[k].base, axes[k].size, k === 0, byteOffset);
    else kernels.addWords(columns[k], stride, length, byteOffset);
  }
}

import type { Extent } from './words.ts';

/** Where one key's words lie in a grid: `base` and the `size - 2` integers after it, then NULL. */
export interface Axis {
  readonly base: number;
  readonly size: number;
}

/** A grid may always have this many cells, which fit in a core's cache. */
const SMALL_GRID = 1 << 17;
/** Beyond that it may have this many for each key. A hash table has 2 to 4, and must also read the keys. */
const CELLS_PER_KEY = 16;
/** Cell numbers must stay small integers. */
const MAX_GRID = 1 << 28;

export function cellsOf(axes: readonly Axis[]): number {
  return axes.reduce((cells, axis) => cells * axis.size, 1);
}

export function covers(axes: readonly Axis[], extents: readonly (Extent | null)[]): boolean {
  return extents.every(
    (extent, k) => extent && extent.min >= axes[k].base && extent.max < axes[k].base + axes[k].size - 1,
  );
}

/**
 * A grid for the extents, or null if hashing would serve better. An axis that has been outgrown gets slack on that side,
 * so rebuilds are few; so does every axis of a table that `hasKeys` and was hashed.
 */
export function axesFor(
  extents: readonly (Extent | null)[],
  old: readonly Axis[] | null,
  hasKeys: boolean,
  capacity: number,
): Axis[] | null {
  if (extents.includes(null)) return null;
  const axes = (extents as readonly Extent[]).map(({ min, max }, k): Axis => {
    if (min > max) return { base: 0, size: 1 };
    const span = max - min + 1;
    const before = old?.[k] ?? (hasKeys ? { base: min, size: 1 } : { base: min, size: span + 1 });
    const base = min < before.base ? Math.max(min - span, -Number.MAX_SAFE_INTEGER) : before.base;
    const end = max < before.base + before.size - 1 ? before.base + before.size - 1 : max + 1 + span;
    return before.size === 1 && old ? { base: min, size: span + 1 } : { base, size: end - base + 1 };
  });
  if (cellsOf(axes) > Math.min(MAX_GRID, Math.max(SMALL_GRID, CELLS_PER_KEY * capacity))) return null;
  return axes.every(({ base, size }) => Number.isSafeInteger(base + size)) ? axes : null;
}

import { isTurnOver, nextTurn, type Row } from '@wimble/plugin';

type Blocks = readonly (readonly Row[])[];

/**
 * Copies of an array, which keep a scan whole when the program changes the array between batches. Comparing is much
 * quicker than copying, so a block of the last copy serves again if it still holds the same objects.
 */
export class Snapshots {
  readonly #array: readonly Row[];
  #last: WeakRef<Blocks> | undefined;

  constructor(array: readonly Row[]) {
    this.#array = array;
  }

  /** The array as it is at one moment, in blocks of `size` rows. */
  async take(size: number): Promise<Blocks> {
    const array = this.#array;
    const known = this.#last?.deref() ?? (await copyInTurns(array, size));
    const blocks = Array.from({ length: Math.ceil(array.length / size) }, (_, i) =>
      known[i] && isRangeOf(known[i], array, i * size, size) ? known[i] : array.slice(i * size, (i + 1) * size),
    );
    this.#last = new WeakRef(blocks);
    return blocks;
  }
}

async function copyInTurns(array: readonly Row[], size: number): Promise<Blocks> {
  const blocks: Row[][] = [];
  for (let first = 0; first < array.length; first += size) {
    if (first > 0 && isTurnOver()) await nextTurn();
    blocks.push(array.slice(first, first + size));
  }
  return blocks;
}

function isRangeOf(block: readonly Row[], array: readonly Row[], first: number, size: number): boolean {
  if (block.length !== Math.min(size, array.length - first)) return false;
  // Unlike `===`, this does not visit the objects.
  for (let i = 0; i < block.length; i++) if (!Object.is(block[i], array[first + i])) return false;
  return true;
}

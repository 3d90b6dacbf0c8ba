import type { Raw, Vector } from '@wimble/vector';
import { outOfHeap } from '../aggregate/accumulator.ts';
import { vectorOfOutputs } from '../aggregate/outputs.ts';
import type { Account } from '../memory/account.ts';
import { HeapWatch } from '../memory/heap.ts';
import type { Work } from '../pipeline/work.ts';
import { callFailure, type Site } from '../scalar/failures.ts';
import type { Frames } from './frames.ts';
import type { Folder } from './sliding.ts';

/** How many rows that no frame has had before are added in one step. */
const NEW_ROWS = 1 << 12;

/** Runs a folder over frames, in steps however long those are. */
export class FrameRunner {
  readonly #folder: Folder;
  readonly #site: Site;
  readonly #heap = new HeapWatch();
  /** The end of the rows that the folder has seen. */
  #reached = 0;

  constructor(folder: Folder, site: Site) {
    this.#folder = folder;
    this.#site = site;
  }

  /** The result for each frame. Their rows are counted from `first`. */
  results(frames: Frames, first: number, memory: Account): Work<Vector> {
    return vectorOfOutputs(this.#site.type, frames.starts.length, memory, (from, to) => {
      if (this.#heap.isFull(0)) throw outOfHeap([this.#site]);
      try {
        return this.#step(frames, first, from, to);
      } catch (error) {
        throw callFailure(error, this.#site);
      }
    });
  }

  #step({ starts, ends }: Frames, first: number, from: number, to: number): Raw[] {
    const results: Raw[] = [];
    const horizon = Math.max(this.#reached, first + starts[from]) + NEW_ROWS;
    let row = from;
    for (; row < to && first + ends[row] <= horizon; row++) {
      results.push(this.#folder.over(first + starts[row], first + ends[row]));
    }
    if (row > from) this.#reached = Math.max(this.#reached, first + ends[row - 1]);
    else if (row < to) {
      this.#folder.prepare?.(first + starts[row], horizon);
      this.#reached = horizon;
    }
    return results;
  }
}

import type { Allocator } from '@wimble/vector';
import type { Repeats } from './table.ts';

/** Walks the pairs of probe and build rows that share a key, a bounded number at a time, in probe order. */
export class Pairs {
  #repeats: Repeats | undefined;
  #ids: Int32Array = new Int32Array(0);
  /** How many of the current probe row's build rows have been given. */
  #given = 0;
  /** The first probe row, by its place among those selected, that may have more pairs. */
  position = 0;
  /** The current pairs: the probe row's place, and the build row. */
  probe: Int32Array = this.#ids;
  build: Int32Array = this.#ids;

  /** `ids` are the probe rows' keys, or -1. */
  start(ids: Int32Array, repeats: Repeats | undefined): void {
    this.#repeats = repeats;
    this.#ids = ids;
    this.#given = 0;
    this.position = 0;
  }

  get done(): boolean {
    return this.position === this.#ids.length;
  }

  /** Leaves the rest of the current probe row's pairs out. */
  skipRow(): void {
    this.#given = 0;
    this.position++;
  }

  next(limit: number, scratch: Allocator): void {
    const size = this.#repeats ? limit : this.#ids.length;
    const [probe, build] = [scratch.int32(size), scratch.int32(size)];
    const count = this.#repeats ? this.#fillRepeated(this.#repeats, probe, build) : this.#fillUnique(probe, build);
    this.probe = probe.subarray(0, count);
    this.build = build.subarray(0, count);
  }

  /** Keeps only these of the current pairs. */
  retain(selection: Int32Array): void {
    const { probe, build } = this;
    for (let i = 0; i < selection.length; i++) {
      probe[i] = probe[selection[i]];
      build[i] = build[selection[i]];
    }
    this.probe = probe.subarray(0, selection.length);
    this.build = build.subarray(0, selection.length);
  }

  #fillUnique(probe: Int32Array, build: Int32Array): number {
    const ids = this.#ids;
    this.position = ids.length;
    let count = 0;
    for (let j = 0; j < ids.length; j++) {
      probe[count] = j;
      build[count] = ids[j];
      count += ~ids[j] >>> 31;
    }
    return count;
  }

  #fillRepeated({ starts, rows }: Repeats, probe: Int32Array, build: Int32Array): number {
    const ids = this.#ids;
    let [count, j, given] = [0, this.position, this.#given];
    for (; j < ids.length; j++, given = 0) {
      if (ids[j] < 0) continue;
      const [start, end] = [starts[ids[j]], starts[ids[j] + 1]];
      for (; start + given < end && count < probe.length; given++, count++) {
        probe[count] = j;
        build[count] = rows[start + given];
      }
      if (start + given < end) break;
    }
    this.position = j;
    this.#given = given;
    return count;
  }
}

import type { Accumulator } from '@wimble/plugin';
import type { Raw } from '@wimble/vector';
import { everyInSteps, type Work } from '../pipeline/work.ts';
import type { Frames } from './frames.ts';

/** Ways to run an accumulator over every row's frame. */

export interface Feed {
  readonly accumulator: Accumulator<unknown>;
  /** Adds a row's arguments to a state. */
  add(state: unknown, row: number): unknown;
  /** Whether a row counts: it passes the FILTER, and has no NULL that the aggregate skips. */
  passes(row: number): boolean;
  /** For DISTINCT: equal for rows with equal arguments. */
  readonly valueIds?: Int32Array;
}

/** Gives the result for one frame after another. */
export interface Folder {
  over(start: number, end: number): Raw;
  /** Does the work for the first part of a long frame, so that `over` has less to do at once. */
  prepare?(start: number, end: number): void;
}

/** One state, to which rows are added, each distinct value once if that is asked. */
class Running {
  readonly #feed: Feed;
  readonly #seen = new Set<number>();
  #state: unknown;

  constructor(feed: Feed) {
    this.#feed = feed;
    this.#state = feed.accumulator.create();
  }

  restart(): void {
    const { accumulator } = this.#feed;
    if (this.#seen.size > 0) this.#seen.clear();
    this.#state = accumulator.reset ? accumulator.reset(this.#state) : accumulator.create();
  }

  add(row: number): void {
    const { valueIds } = this.#feed;
    if (!this.#feed.passes(row) || (valueIds && this.#seen.has(valueIds[row]))) return;
    if (valueIds) this.#seen.add(valueIds[row]);
    this.#state = this.#feed.add(this.#state, row);
  }

  output(): Raw {
    return outputOf(this.#feed, this.#state);
  }
}

/** A list may be the state itself, which later rows would change. */
function outputOf({ accumulator }: Feed, state: unknown): Raw {
  const result = accumulator.output(state) ?? null;
  return Array.isArray(result) ? [...result] : result;
}

const extendsLast = ({ starts, ends }: Frames, row: number): boolean =>
  row > 0 && starts[row] === starts[row - 1] && ends[row] >= ends[row - 1];

/** Whether each frame extends the one before or lies wholly after it, so that no row is added twice. */
export function isGrowing(frames: Frames): Work<boolean> {
  const { starts, ends } = frames;
  return everyInSteps(starts.length, (row) => row === 0 || extendsLast(frames, row) || starts[row] >= ends[row - 1]);
}

/** Carries one state from frame to frame, and starts again where a frame does not extend the one before. */
export class GrowingFold implements Folder {
  readonly #running: Running;
  #start = -1;
  #end = -1;
  #result: Raw | undefined;

  constructor(feed: Feed) {
    this.#running = new Running(feed);
  }

  over(start: number, end: number): Raw {
    if (start !== this.#start || end !== this.#end) this.prepare(start, end);
    if (this.#result === undefined) this.#result = this.#running.output();
    return this.#result;
  }

  prepare(start: number, end: number): void {
    const continues = start === this.#start && end > this.#end;
    if (!continues && this.#start >= 0) this.#running.restart();
    for (let row = continues ? this.#end : start; row < end; row++) this.#running.add(row);
    this.#start = start;
    this.#end = end;
    this.#result = undefined;
  }
}

/** For an aggregate with an ORDER BY of its own, in which `order` lists all the rows. */
export function foldEachFrame(feed: Feed, order: Int32Array): Folder {
  const ranks = new Int32Array(order.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]] = rank;
  let last: { start: number; end: number; result: Raw } | undefined;
  return {
    over(start, end) {
      if (start === last?.start && end === last.end) return last.result;
      const running = new Running(feed);
      for (const rank of ranks.slice(start, end).sort()) running.add(order[rank]);
      last = { start, end, result: running.output() };
      return last.result;
    },
  };
}

/** Rows under each leaf of the tree. Adding a few rows is cheaper than merging as many nodes. */
const LEAF_ROWS = 8;

/** Enough for both ends of a frame, and for frames whose width varies. */
const KEPT_PER_LEVEL = 1024;

/**
 * A segment tree of merged states, from which any frame takes a logarithmic number. Nodes are made as they are needed,
 * and a level forgets its older ones, since frames move forwards.
 */
export class TreeFold implements Folder {
  readonly #feed: Feed;
  readonly #levels: { recent: Map<number, unknown>; older: Map<number, unknown> }[] = [];

  constructor(feed: Feed) {
    this.#feed = feed;
  }

  over(start: number, end: number): Raw {
    return outputOf(this.#feed, this.prepare(start, end));
  }

  /** Gives the frame's state, whose nodes are then at hand. */
  prepare(start: number, end: number): unknown {
    const { accumulator } = this.#feed;
    const first = Math.ceil(start / LEAF_ROWS);
    const last = Math.floor(end / LEAF_ROWS);
    if (first >= last) return this.#addRows(accumulator.create(), start, end);
    let state = this.#addRows(accumulator.create(), start, first * LEAF_ROWS);
    for (let leaf = first; leaf < last; ) {
      // The largest node that starts at this leaf and ends within the frame.
      const level = 31 - Math.max(Math.clz32(last - leaf), leaf === 0 ? 0 : Math.clz32(leaf & -leaf));
      state = accumulator.merge?.(state, this.#node(level, leaf >> level));
      leaf += 1 << level;
    }
    return this.#addRows(state, last * LEAF_ROWS, end);
  }

  #addRows(given: unknown, start: number, end: number): unknown {
    let state = given;
    for (let row = start; row < end; row++) if (this.#feed.passes(row)) state = this.#feed.add(state, row);
    return state;
  }

  /** The state of rows `index` to `index + 1`, in units of `LEAF_ROWS << level`. */
  #node(level: number, index: number): unknown {
    this.#levels[level] ??= { recent: new Map(), older: new Map() };
    const kept = this.#levels[level];
    if (kept.recent.has(index)) return kept.recent.get(index);
    const state = kept.older.has(index) ? kept.older.get(index) : this.#make(level, index);
    if (kept.recent.size === KEPT_PER_LEVEL) [kept.older, kept.recent] = [kept.recent, new Map()];
    kept.recent.set(index, state);
    return state;
  }

  #make(level: number, index: number): unknown {
    const { accumulator } = this.#feed;
    if (level === 0) return this.#addRows(accumulator.create(), index * LEAF_ROWS, (index + 1) * LEAF_ROWS);
    const left = accumulator.merge?.(accumulator.create(), this.#node(level - 1, 2 * index));
    return accumulator.merge?.(left, this.#node(level - 1, 2 * index + 1));
  }
}

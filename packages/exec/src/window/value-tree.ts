import type { Accumulator, OrderedValues } from '@wimble/plugin';
import type { DataType, Raw, Vector } from '@wimble/vector';
import { SortKeyEncoder } from '../keys/sort-key.ts';
import type { Account } from '../memory/account.ts';
import { inSteps, type Work } from '../pipeline/work.ts';
import { sortKeys } from '../sort/radix.ts';
import { keysInSteps } from '../sort/rows.ts';
import type { Feed, Folder } from './sliding.ts';

/**
 * Sliding frames for aggregates that depend on which values a frame holds. The distinct values are numbered in order,
 * and are the leaves of a binary tree in an array: node 1 is the root, and node `n` has the children `2n` and `2n + 1`.
 * A row that enters or leaves the frame changes one path.
 */

/** The distinct values of some rows' arguments, in order. */
export interface Ranking {
  /** Each row's rank, or -1 if the aggregate skips it. */
  readonly ranks: Int32Array;
  /** A row that has each rank. */
  readonly examples: readonly number[];
}

export function* rankValues(
  args: readonly Vector[],
  types: readonly DataType[],
  counts: (row: number) => boolean,
  memory: Account,
): Work<Ranking> {
  const [{ length }] = args;
  const orderings = types.map((type) => ({ type, descending: false, nullsFirst: false }));
  const repeats = memory.bytes(length);
  const encoder = new SortKeyEncoder(orderings, memory);
  const keys = yield* keysInSteps({ length, columns: args }, (part) => encoder.encode(part), memory);
  const order = yield* sortKeys(keys, memory, repeats);
  const ranks = memory.int32(length);
  const examples: number[] = [];
  yield* inSteps(length, (from, to) => {
    for (let place = from; place < to; place++) {
      const row = order[place];
      if (repeats[place] === 0) examples.push(row);
      ranks[row] = counts(row) ? examples.length - 1 : -1;
    }
  });
  return { ranks, examples };
}

interface Tree {
  change(rank: number, by: number): void;
  output(): Raw;
}

function slide(tree: Tree, { ranks }: Ranking): Folder {
  const change = (row: number, by: number): void => (ranks[row] < 0 ? undefined : tree.change(ranks[row], by));
  let [start, end] = [0, 0];
  const prepare = (from: number, to: number): void => {
    for (; end < to; end++) change(end, 1);
    for (; start > from; start--) change(start - 1, 1);
    for (; start < from; start++) change(start, -1);
    for (; end > to; end--) change(end - 1, -1);
  };
  return {
    prepare,
    over(from, to) {
      prepare(from, to);
      return tree.output();
    },
  };
}

const leavesFor = ({ examples }: Ranking): number => 2 ** Math.ceil(Math.log2(Math.max(1, examples.length)));

/** For DISTINCT: each node holds the merged state of the values below it that are present. */
export function foldDistinctValues(feed: Feed, ranking: Ranking): Folder {
  const { accumulator } = feed;
  const leaves = leavesFor(ranking);
  const counts = new Int32Array(leaves);
  /** Undefined where no value is present. States are never changed, so a node may share its only child's. */
  const states: unknown[] = new Array(2 * leaves).fill(undefined);
  const join = (left: unknown, right: unknown): unknown =>
    left === undefined || right === undefined
      ? left === undefined
        ? right
        : left
      : accumulator.merge?.(accumulator.merge(accumulator.create(), left), right);
  const tree: Tree = {
    change(rank, by) {
      counts[rank] += by;
      if (counts[rank] !== Math.max(0, by)) return;
      states[leaves + rank] = by > 0 ? feed.add(accumulator.create(), ranking.examples[rank]) : undefined;
      for (let node = (leaves + rank) >> 1; node > 0; node >>= 1)
        states[node] = join(states[2 * node], states[2 * node + 1]);
    },
    output: () => accumulator.output(states[1] === undefined ? accumulator.create() : states[1]) ?? null,
  };
  return slide(tree, ranking);
}

/** For an accumulator with `ofValues`: each node holds how many values lie below it, and the most copies of one. */
export function foldOrderedValues(
  ofValues: NonNullable<Accumulator<unknown>['ofValues']>,
  valueAt: (row: number) => Raw,
  distinct: boolean,
  ranking: Ranking,
): Folder {
  const leaves = leavesFor(ranking);
  const [counts, sizes, peaks] = [new Int32Array(leaves), new Int32Array(2 * leaves), new Int32Array(2 * leaves)];
  let present = 0;
  const values: OrderedValues = {
    size: () => sizes[1],
    distinct: () => present,
    at(place) {
      let [node, left] = [1, place];
      while (node < leaves) {
        node *= 2;
        if (left >= sizes[node]) left -= sizes[node++];
      }
      return valueAt(ranking.examples[node - leaves]);
    },
    commonest() {
      let node = 1;
      while (node < leaves) node = 2 * node + Number(peaks[2 * node] < peaks[node]);
      return valueAt(ranking.examples[node - leaves]);
    },
  };
  const tree: Tree = {
    change(rank, by) {
      counts[rank] += by;
      if (counts[rank] === Math.max(0, by)) present += by;
      sizes[leaves + rank] = peaks[leaves + rank] = distinct ? Math.min(1, counts[rank]) : counts[rank];
      for (let node = (leaves + rank) >> 1; node > 0; node >>= 1) {
        sizes[node] = sizes[2 * node] + sizes[2 * node + 1];
        peaks[node] = Math.max(peaks[2 * node], peaks[2 * node + 1]);
      }
    },
    output: () => ofValues(values),
  };
  return slide(tree, ranking);
}

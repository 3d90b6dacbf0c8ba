import { wasm } from '../generated/operators.ts';
import { type Instance, instancesOf } from './instance.ts';

/** A boolean, as WebAssembly gives it. */
type Flag = 0 | 1;

/**
 * The kernels of assembly/operators, which draws their layouts. Arrays are given by address, and absent `rows`,
 * `validity`, `codes` or `rest` by 0. `width` is the bytes of a value, or the words of a tuple. They trust their
 * arguments, except where they give a flag.
 */
export interface OperatorKernels {
  /** These three write whole blocks of 16 bytes. */
  zero(start: number, size: number): void;
  subtract(list: number, count: number, amount: number, into: number): void;
  countUp(list: number, count: number): void;

  integerWords(
    values: number,
    width: number,
    rows: number,
    validity: number,
    count: number,
    nullWord: number,
    words: number,
  ): void;
  leastWord(): number;
  greatestWord(): number;
  /** For doubles and wide numbers. Lists the places of those that need an escape, and gives how many. */
  realWords(
    values: number,
    rest: number,
    rows: number,
    validity: number,
    count: number,
    nullWord: number,
    words: number,
    escaped: number,
  ): number;
  escapedTerms(values: number, rest: number, rows: number, escaped: number, count: number, terms: number): void;
  /** Writes the words of the escaped numbers, from the ids of their terms. */
  escapeWords(ids: number, escaped: number, count: number, words: number): void;
  idWords(ids: number, entries: number, count: number, nullWord: number, words: number): void;
  /** Looks up each entry's id. Lists the distinct entries that have none yet, and gives how many. */
  knownIds(known: number, entries: number, count: number, ids: number, unknown: number): number;
  scatter(values: number, places: number, count: number, into: number): void;
  /** Turns words into values, clears the bit of each NULL, and gives their number. */
  wordIntegers(words: number, stride: number, count: number, width: number, values: number, validity: number): number;
  /** Turns the words of doubles, or of wide numbers, into those. */
  restoreTerms(values: number, count: number, terms: number, rest: number): void;

  /** Each adds a column to the hashes. NULL and NaN add nothing as numbers. */
  addWords(words: number, stride: number, count: number, hashes: number): void;
  addNumbers(values: number, width: number, rows: number, validity: number, count: number, hashes: number): void;
  hashTexts(data: number, offsets: number, entries: number, count: number, hashes: number): void;
  /** Turns each hash into its partition, and counts that one place further on. */
  countPartitions(hashes: number, count: number, bits: number, starts: number): void;
  placeRows(partitions: number, rows: number, count: number, next: number, into: number): void;

  /** Each `add` writes an id for each row, and gives the table's new size. There must be room for all to be new. */
  addTuples(
    slots: number,
    bits: number,
    tuples: number,
    size: number,
    columns: number,
    width: number,
    hashes: number,
    count: number,
    ids: number,
  ): number;
  addTexts(
    slots: number,
    bits: number,
    keptText: number,
    keptOffsets: number,
    keptHashes: number,
    size: number,
    data: number,
    offsets: number,
    entries: number,
    hashes: number,
    count: number,
    ids: number,
  ): number;
  /** Turns the cells into ids. */
  addCells(
    slots: number,
    tuples: number,
    size: number,
    columns: number,
    width: number,
    count: number,
    cells: number,
  ): number;
  /** Adds one key's place to each row's cell in a grid. It reads and writes in fours. */
  addAxis(
    words: number,
    stride: number,
    count: number,
    base: number,
    size: number,
    isFirst: boolean,
    cells: number,
  ): void;
  /** Each puts keys that are known to differ into new slots. */
  placeHashes(slots: number, bits: number, hashes: number, count: number, firstId: number): void;
  placeCells(slots: number, cells: number, count: number, firstId: number): void;

  listFirstSlots(hashes: number, count: number, bits: number, into: number): void;
  /**
   * Takes what was `held` in the `slots` of some `rows`, and writes their ids. Those that met another tag stay in the two
   * lists, with the slot after. Gives how many do.
   */
  takeTagged(
    held: number,
    hashes: number,
    bits: number,
    rows: number,
    slots: number,
    count: number,
    ids: number,
  ): number;
  /** An id of -1 counts as 0. */
  listTupleStarts(ids: number, count: number, width: number, into: number): void;
  /** The next row that has an id and whose word is not the one `found`, or `count`. */
  nextMismatch(found: number, words: number, ids: number, from: number, count: number): number;

  /** Gives whether all entries are below `limit`. */
  listEntries(codes: number, rows: number, validity: number, count: number, limit: number, entries: number): Flag;
  isAscending(offsets: number, count: number): Flag;
  /** Writes where each text would end if they lay end to end, and gives the last end. */
  measureTexts(offsets: number, entries: number, count: number, ends: number): number;
  gatherTexts(data: number, offsets: number, entries: number, count: number, starts: number, into: number): void;

  measureNumberKeys(
    values: number,
    width: number,
    rest: number,
    rows: number,
    validity: number,
    count: number,
    lengths: number,
  ): void;
  writeNumberKeys(
    values: number,
    width: number,
    rest: number,
    rows: number,
    validity: number,
    count: number,
    cursors: number,
    keys: number,
    nullMarker: number,
    flip: number,
  ): void;
  measureTextKeys(offsets: number, entries: number, count: number, framing: number, lengths: number): void;
  /** Gives false if a text has a byte that needs an escape. */
  writeTextKeys(
    data: number,
    offsets: number,
    entries: number,
    count: number,
    framing: number,
    cursors: number,
    keys: number,
    nullMarker: number,
    flip: number,
  ): Flag;
  /** Gives the end of the last. */
  lengthsToStarts(lengths: number, count: number): number;

  listItems(items: number, from: number, to: number): void;
  listRows(items: number, from: number, to: number, order: number): void;
  /** Gives the bits in which the words differ from that of item `first`. */
  loadWords(
    keys: number,
    offsets: number,
    items: number,
    first: number,
    from: number,
    to: number,
    depth: number,
  ): number;
  countDigits(items: number, from: number, to: number, shift: number, mask: number, counts: number): void;
  moveByDigit(items: number, from: number, to: number, shift: number, mask: number, starts: number, into: number): void;
  /** Marks the runs of equal words that start before `pause`, and gives the end of the last. */
  markRuns(
    offsets: number,
    items: number,
    from: number,
    pause: number,
    end: number,
    depth: number,
    repeats: number,
  ): number;
  /** Sorts on from `at`, for about `effort` items or until a run is above `longest`. Gives the place that it reached. */
  sortRuns(
    keys: number,
    offsets: number,
    items: number,
    at: number,
    count: number,
    effort: number,
    longest: number,
    spare: number,
    counts: number,
    repeats: number,
  ): number;
}

export const newOperatorInstance: (maxBytes: number) => Instance<OperatorKernels> = instancesOf(wasm);

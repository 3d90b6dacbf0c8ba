import { compareRaw, type DataType, type Raw } from '@wimble/vector';
import { checkHeldValues } from '../faults.ts';

/** Values in no order, to be found by rank. Ordinary numbers lie apart, in arrays that V8 keeps unboxed. */
export interface Bag {
  size: number;
  /** These never change, so bags may share them. */
  readonly chunks: ArrayLike<number>[];
  latest: number[];
  others: Raw[] | undefined;
}

/** Growing a longer array would copy it into fresh pages, again and again. */
const CHUNK_LENGTH = 2048;
/** Fewer numbers are not worth a typed array. */
const MIN_PACKED = 32;

export const emptyBag = (): Bag => ({ size: 0, chunks: [], latest: [], others: undefined });

export function addToBag(bag: Bag, value: Raw): void {
  bag.size++;
  if (typeof value !== 'number' || Number.isNaN(value)) addOther(bag, value);
  else if (bag.latest.push(value) === CHUNK_LENGTH) {
    checkHeldValues(bag.size);
    bag.chunks.push(bag.latest);
    bag.latest = [];
  }
}

function addOther(bag: Bag, value: Raw): void {
  checkHeldValues(bag.size);
  bag.others ??= [];
  bag.others.push(value);
}

export function mergeBags(into: Bag, from: Bag): void {
  checkHeldValues(into.size + from.size);
  for (const chunk of from.chunks) {
    into.chunks.push(chunk);
    into.size += chunk.length;
  }
  for (const value of from.latest) addToBag(into, value);
  for (const value of from.others ?? []) addToBag(into, value);
}

function numbersOf({ size, chunks, latest, others }: Bag): Float64Array {
  const numbers = new Float64Array(size - (others?.length ?? 0));
  let at = 0;
  for (const chunk of chunks) {
    numbers.set(chunk, at);
    at += chunk.length;
  }
  numbers.set(latest, at);
  return numbers;
}

/** The same values in a form that is cloned by copying bytes. */
export function packedBag(bag: Bag): Bag {
  return bag.size < MIN_PACKED ? bag : { size: bag.size, chunks: [numbersOf(bag)], latest: [], others: bag.others };
}

/** Finds values by their rank: ordinary numbers by selection, and others by sorting them. */
export function ranking(bag: Bag, type: DataType): (rank: number) => Raw {
  const numbers = numbersOf(bag);
  if (bag.others) {
    const sorted = bag.others.concat(Array.from(numbers)).sort((a, b) => compareRaw(a, b, type));
    return (rank) => sorted[rank];
  }
  let last = -1;
  return (rank) => {
    if (rank > last) select(numbers, rank, last + 1, numbers.length - 1);
    else if (rank < last) select(numbers, rank, 0, last - 1);
    last = rank;
    return numbers[rank];
  };
}

/** From this many values on, a pivot is chosen from a sample. */
const MIN_SAMPLED = 600;

/**
 * Hoare's selection: moves the value of a rank to that index, with none greater before it and none less after. The
 * pivot comes from a random sample, after Floyd and Rivest, which makes the expected time linear for every input.
 */
function select(values: Float64Array, rank: number, first: number, last: number): void {
  let low = first;
  let high = last;
  while (low < high) {
    const pivot = pivotFor(values, rank, low, high);
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const swapped = values[i];
      values[i++] = values[j];
      values[j--] = swapped;
    }
    if (rank <= j) high = j;
    else if (rank >= i) low = i;
    else break;
  }
}

/** A value a little nearer to the middle than that of the rank, which so falls in the smaller part. */
function pivotFor(values: Float64Array, rank: number, low: number, high: number): number {
  const count = high - low + 1;
  const any = (): number => values[low + Math.floor(Math.random() * count)];
  if (count < MIN_SAMPLED) return any();
  const sample = new Float64Array(Math.ceil(Math.sqrt(count))).map(any).sort();
  const share = (rank - low) / count;
  const margin = (share < 0.5 ? 1 : -1) * Math.sqrt(sample.length);
  return sample[Math.floor(share * sample.length + margin)];
}

import {
  type Allocator,
  type BytesVector,
  bitmapLength,
  type DataType,
  type DictionaryVector,
  dictionaryVector,
  type FlatVector,
  flatVector,
  isValid,
  nullVector,
  type Raw,
  rawAt,
  slice,
  storageOf,
  type Vector,
  vectorOf,
  type WideVector,
  wideVector,
} from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import type { Workspace } from '../memory/workspace.ts';
import { identity } from '../pipeline/arrays.ts';
import { NO_ROWS } from '../pipeline/operator.ts';
import { STEP_ROWS, type Work } from '../pipeline/work.ts';
import { entriesOf, numbersOf, type Texts, textsAround, textsAt, textsOf } from './operands.ts';
import { findStrings, type Strings, StringTable } from './string-table.ts';
import { ValueKeyEncoder } from './value-key.ts';

/**
 * Hash tables know one kind of key, the word: a double that has the bits of another just when their values are not
 * distinct.
 * - A number is its own word.
 * - Text, and a nested value's key, is interned, and its id is the word.
 * - A 64-bit integer past 2^53 is the double with its bits, scrambled, unless that is the word of something else.
 * - NULL, and a number that cannot be its own word, get words from 2^-1000 to twice that. Those numbers are NaN, the
 *   other exact ones past 2^53, and doubles that themselves lie there.
 */
const NULL_WORD = 2 ** -1000;
/** For a probe's value that the table cannot hold: it equals nothing. */
const NO_WORD = Number.NaN;
/** Marks a dictionary entry whose id has not been looked up. */
const UNKNOWN = -3;
/** An escaped number is interned as its three terms. */
const TERM_BYTES = 24;
/** The first rows may be far longer than the rest, so room past this is taken only as it is needed. */
const MAX_GUESS = 1 << 26;
const ROOM_TO_SPARE = 1.125;

/** The range of some words, NULL's aside. */
export interface Extent {
  readonly min: number;
  readonly max: number;
}

export function joinExtents(a: Extent | null, b: Extent | null): Extent | null {
  return a && b && { min: Math.min(a.min, b.min), max: Math.max(a.max, b.max) };
}

export const NO_EXTENT: Extent = { min: Infinity, max: -Infinity };

/** For a codec that looks values up and adds none. */
export interface Probing {
  readonly strings: Strings | undefined;
  readonly nullsEqual: boolean;
}

/** Turns one key column into words, and back. */
export class WordCodec {
  readonly #type: DataType;
  readonly #memory: Account;
  readonly #space: Workspace;
  readonly #probing: Probing | undefined;
  readonly #nullWord: number;
  readonly table: StringTable;
  #canonical: ValueKeyEncoder | undefined;
  /** The first nested value to have had each id. */
  readonly #nested: Raw[] = [];
  #anyWide = false;
  #dictionary: BytesVector | undefined;
  /** An item for NULL, and then the id of each of the dictionary's entries. */
  #known: Int32Array = new Int32Array(0);

  constructor(type: DataType, memory: Account, space: Workspace, probing?: Probing) {
    this.#type = type;
    this.#memory = memory;
    this.#space = space;
    this.#probing = probing;
    this.#nullWord = probing && !probing.nullsEqual ? NO_WORD : NULL_WORD;
    this.table = new StringTable(space);
  }

  /** Writes the rows' words, which lie in the workspace. Gives their extent if all are integers. It resets the scratch. */
  encode(vector: Vector, rows: Int32Array | undefined, words: Float64Array): Extent | null {
    this.#space.scratch.reset();
    if (vector.form === 'flat' && storageOf(this.#type) !== 'double') return this.#integers(vector, rows, words);
    if (vector.form === 'flat' || vector.form === 'wide') return this.#reals(vector, rows, words);
    if (vector.form === 'dictionary') this.#codes(vector, rows, words);
    else if (vector.form === 'bytes') this.#texts(textsOf(vector, rows, this.#space), words);
    else this.#nestedValues(vector, rows, words);
    return { min: 0, max: this.table.count - 1 };
  }

  /** As `encode`, for very many rows. */
  *encodeInSteps(vector: Vector, rows: Int32Array | undefined, words: Float64Array): Work<Extent | null> {
    let extent: Extent | null = NO_EXTENT;
    for (let from = 0; from < words.length; from += STEP_ROWS) {
      const to = Math.min(words.length, from + STEP_ROWS);
      const part = rows ? vector : slice(vector, from, to);
      extent = joinExtents(extent, this.encode(part, rows?.subarray(from, to), words.subarray(from, to)));
      const { count, bytes } = this.table;
      // The room that is likely to be needed is taken here, where that can be done in steps.
      const likely = from === 0 && 2 * count > to ? Math.ceil((words.length - to) * (count / to)) : 0;
      const strings = Math.max(likely, STEP_ROWS);
      if (count > 0)
        yield* this.table.reserve(strings, Math.min(MAX_GUESS, Math.ceil((ROOM_TO_SPARE * strings * bytes) / count)));
      yield NO_ROWS;
    }
    return extent;
  }

  #idsOf(texts: Texts): Int32Array {
    return this.#probing ? findStrings(this.#probing.strings, texts, this.#space) : this.table.intern(texts);
  }

  #integers(vector: FlatVector, given: Int32Array | undefined, words: Float64Array): Extent {
    const { kernels } = this.#space;
    const { values, width, rows, validity, count } = numbersOf(vector, given, this.#space);
    kernels.integerWords(values, width, rows, validity, count, this.#nullWord, words.byteOffset);
    return { min: kernels.leastWord(), max: kernels.greatestWord() };
  }

  #reals(vector: FlatVector | WideVector, given: Int32Array | undefined, words: Float64Array): null {
    const { kernels, scratch } = this.#space;
    const { values, rest, rows, validity, count } = numbersOf(vector, given, this.#space);
    const escaped = scratch.int32(count).byteOffset;
    const escapes = kernels.realWords(values, rest, rows, validity, count, this.#nullWord, words.byteOffset, escaped);
    this.#anyWide ||= rest !== 0;
    if (escapes === 0) return null;
    const data = scratch.bytes(TERM_BYTES * escapes).byteOffset;
    kernels.escapedTerms(values, rest, rows, escaped, escapes, data);
    const offsets = scratch.int32(escapes + 1);
    for (let i = 0; i <= escapes; i++) offsets[i] = TERM_BYTES * i;
    const ids = this.#idsOf({ data, offsets, entries: identity(escapes, scratch) });
    kernels.escapeWords(ids.byteOffset, escaped, escapes, words.byteOffset);
    return null;
  }

  #texts(texts: Texts, words: Float64Array): void {
    this.#idWords(this.#idsOf(texts), texts.entries, words);
  }

  #idWords(ids: Int32Array, entries: Int32Array, words: Float64Array): void {
    this.#space.kernels.idWords(ids.byteOffset, entries.byteOffset, ids.length, this.#nullWord, words.byteOffset);
  }

  #codes(vector: DictionaryVector, rows: Int32Array | undefined, words: Float64Array): void {
    const [space, { dictionary }] = [this.#space, vector];
    const { kernels, scratch } = space;
    if (dictionary !== this.#dictionary) {
      this.#dictionary = dictionary;
      this.#known = space.grow(this.#known, dictionary.length + 1, 0).fill(UNKNOWN, 1, dictionary.length + 1);
      this.#known[0] = 0;
    }
    const entries = entriesOf(vector, rows, space);
    const [known, ids, unknown] = [
      this.#known.byteOffset + 4,
      scratch.int32(entries.length),
      scratch.int32(entries.length),
    ];
    const lookUp = (): number =>
      kernels.knownIds(known, entries.byteOffset, ids.length, ids.byteOffset, unknown.byteOffset);
    const count = lookUp();
    if (count > 0) {
      const found = this.#idsOf(textsAround(dictionary, unknown.subarray(0, count), space));
      kernels.scatter(found.byteOffset, unknown.byteOffset, count, known);
      lookUp();
    }
    this.#idWords(ids, entries, words);
  }

  #nestedValues(vector: Vector, rows: Int32Array | undefined, words: Float64Array): void {
    this.#canonical ??= new ValueKeyEncoder(this.#type, this.#memory);
    const entries = this.#space.scratch.int32(words.length);
    for (let j = 0; j < words.length; j++) entries[j] = isValid(vector.validity, rows ? rows[j] : j) ? j : -1;
    this.#texts(textsAt(this.#canonical.encode(vector, rows), entries, this.#space), words);
    for (let j = 0; j < words.length && !this.#probing; j++) {
      if (words[j] === this.#nested.length) this.#nested.push(rawAt(vector, this.#type, rows ? rows[j] : j));
    }
  }

  /** The values of `count` words that this codec made, which lie `stride` bytes apart. `into` allocates in the workspace. */
  decode(words: number, stride: number, count: number, into: Allocator): Vector {
    const [{ kernels }, storage] = [this.#space, storageOf(this.#type)];
    const isReal = storage === 'exact' || storage === 'double';
    const values = isReal ? into.float64(count) : storage === 'byte' ? into.bytes(count) : into.int32(count);
    const bitmap = into.bytes(bitmapLength(count)).fill(0xff);
    const nulls = kernels.wordIntegers(
      words,
      stride,
      count,
      values.BYTES_PER_ELEMENT,
      values.byteOffset,
      bitmap.byteOffset,
    );
    const validity = nulls > 0 ? bitmap : null;
    if (isReal && (this.table.count > 0 || this.#anyWide)) {
      const rest = this.#anyWide ? into.float64(2 * count) : undefined;
      kernels.restoreTerms(values.byteOffset, count, this.table.vector().data.byteOffset, rest?.byteOffset ?? 0);
      if (rest) return wideVector(values as Float64Array, rest, validity);
    }
    if (isReal || storage === 'byte' || storage === 'int32') return flatVector(values, validity);
    if (this.table.count === 0) return nullVector(this.#type, count);
    if (storage === 'bytes') return dictionaryVector(values as Int32Array, this.table.vector(), validity);
    return vectorOf(
      this.#type,
      Array.from(values, (id, i) => (isValid(validity, i) ? this.#nested[id] : null)),
    );
  }
}

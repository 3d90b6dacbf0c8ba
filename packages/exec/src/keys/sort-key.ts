import {
  type Batch,
  type BytesVector,
  bytesVector,
  type DataType,
  MAX_OFFSET,
  rowCount,
  tooLong,
  type Vector,
} from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { Workspace } from '../memory/workspace.ts';
import { type Numbers, numbersOf, type Texts, textsOf } from './operands.ts';
import { NULL_FIRST, NULL_LAST, ValueKeyEncoder } from './value-key.ts';

/** How one column sorts. */
export interface Ordering {
  readonly type: DataType;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** One column's part of each key. `write` puts it at the cursors, and gives false for text that needs escapes. */
interface Part {
  addLengths(lengths: number): void;
  write(cursors: number, keys: number, nullMarker: number, flip: number): boolean;
}

/** What a text gains in a key: its marker and its end. */
const FRAMING = 2;

/**
 * Turns rows into byte strings that compare as the rows do, so that one sorter and one test of equality serve every
 * type. A row's key is its values' keys end to end, with `NULL_FIRST` where that is asked for, and with every bit after
 * the marker inverted in a descending one.
 */
export class SortKeyEncoder {
  readonly #orderings: readonly Ordering[];
  readonly #space: Workspace;
  readonly #general: readonly ValueKeyEncoder[];
  #textNeedsEscapes = false;

  constructor(orderings: readonly Ordering[], memory: Account) {
    this.#orderings = orderings;
    this.#space = new Workspace(memory);
    this.#general = orderings.map(({ type }) => new ValueKeyEncoder(type, memory));
  }

  /** A key for each selected row of a batch whose columns go with the first orderings. Valid until the next call. */
  encode(batch: Batch): BytesVector {
    const [space, count] = [this.#space, rowCount(batch)];
    space.scratch.reset();
    const parts = batch.columns.map((vector, k) => this.#partOf(vector, k, batch.selection));
    // Each row's cursor starts at its key's start and ends at its end, which is the next offset.
    const offsets = space.zeros(count + 1);
    const cursors = offsets.byteOffset + 4;
    for (const part of parts) part.addLengths(cursors);
    const size = space.kernels.lengthsToStarts(cursors, count);
    if (size > MAX_OFFSET) throw tooLong();
    const keys = space.scratch.bytes(size);
    const written = parts.every((part, k) => {
      const { descending, nullsFirst } = this.#orderings[k];
      return part.write(cursors, keys.byteOffset, nullsFirst ? NULL_FIRST : NULL_LAST, descending ? -1 : 0);
    });
    if (written) return bytesVector(offsets, keys);
    this.#textNeedsEscapes = true;
    return this.encode(batch);
  }

  #partOf(vector: Vector, k: number, rows: Int32Array | undefined): Part {
    const space = this.#space;
    if (vector.form === 'flat' || vector.form === 'wide') return numberPart(numbersOf(vector, rows, space), space);
    if ((vector.form === 'bytes' || vector.form === 'dictionary') && !this.#textNeedsEscapes) {
      return textPart(textsOf(vector, rows, space), FRAMING, space);
    }
    return textPart(textsOf(this.#general[k].encode(vector, rows), undefined, space), 0, space);
  }
}

function numberPart({ values, width, rest, rows, validity, count }: Numbers, { kernels }: Workspace): Part {
  return {
    addLengths: (lengths) => kernels.measureNumberKeys(values, width, rest, rows, validity, count, lengths),
    write(cursors, keys, nullMarker, flip) {
      kernels.writeNumberKeys(values, width, rest, rows, validity, count, cursors, keys, nullMarker, flip);
      return true;
    },
  };
}

function textPart({ data, offsets, entries }: Texts, framing: number, { kernels }: Workspace): Part {
  const texts = [offsets.byteOffset, entries.byteOffset, entries.length, framing] as const;
  return {
    addLengths: (lengths) => kernels.measureTextKeys(...texts, lengths),
    write: (...target) => kernels.writeTextKeys(data, ...texts, ...target) === 1,
  };
}

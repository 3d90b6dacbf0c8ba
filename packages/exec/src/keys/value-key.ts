import {
  type BytesVector,
  bytesVector,
  childTypes,
  type DataType,
  type Interval,
  intervalLength,
  isValid,
  rawAt,
  storageOf,
  type Vector,
  writeWide,
} from '@wimble/vector';
import type { Account } from '../memory/account.ts';
import { ByteWriter } from '../memory/byte-writer.ts';

/**
 * A value's key is a byte string that compares as the value does. None is a prefix of another:
 *
 *     any value  | NULL_LAST, or PRESENT and then: |
 *     number     | 1, 4 or 8 bytes, high first, with the sign turned so that they compare unsigned |
 *     exact      | as a double; and past 2^53, its two further terms |
 *     bytes      | each byte, 0 and 1 being written as 1 1 and 1 2 | 0 |
 *     list       | each element | 0 |
 *     struct     | each member |
 */
export const [NULL_FIRST, PRESENT, NULL_LAST] = [0, 1, 2];
const SIGN = 1 << 31;

const DOUBLE = new Float64Array(1);
const HALVES = new Int32Array(DOUBLE.buffer);

function writeDouble(view: DataView, at: number, value: number): void {
  // Adding zero turns -0 into 0.
  DOUBLE[0] = value + 0;
  const isNumber = !Number.isNaN(value);
  const high = isNumber ? HALVES[1] : 0x7fffffff;
  const negative = high >> 31;
  view.setInt32(at, high ^ (negative | SIGN));
  view.setInt32(at + 4, (isNumber ? HALVES[0] : 0) ^ negative);
}

const LENGTH = new Float64Array(1);
const LENGTH_REST = new Float64Array(2);
/** A marker and three doubles. */
const LONGEST_NUMBER = 25;

/** Makes the keys of one column of any type, value by value. */
export class ValueKeyEncoder {
  readonly #type: DataType;
  readonly #memory: Account;
  readonly #out: ByteWriter;
  #offsets: Int32Array = new Int32Array(0);

  constructor(type: DataType, memory: Account) {
    this.#type = type;
    this.#memory = memory;
    this.#out = new ByteWriter(memory);
  }

  /** A key for each given row. Valid until the next call. */
  encode(vector: Vector, rows: Int32Array | undefined): BytesVector {
    const count = (rows ?? vector).length;
    this.#offsets = this.#memory.grow(this.#offsets, count + 1);
    const offsets = this.#offsets;
    offsets[0] = this.#out.end = 0;
    for (let j = 0; j < count; j++) {
      this.#value(vector, this.#type, rows ? rows[j] : j);
      offsets[j + 1] = this.#out.end;
    }
    return bytesVector(offsets.subarray(0, count + 1), this.#out.data);
  }

  #value(vector: Vector, type: DataType, row: number): void {
    const out = this.#out;
    out.reserve(LONGEST_NUMBER);
    const valid = isValid(vector.validity, row);
    out.data[out.end++] = valid ? PRESENT : NULL_LAST;
    if (!valid) return;
    if (vector.form === 'flat') this.#number(type, vector.values[row]);
    else if (vector.form === 'wide') this.#wide(vector.values, vector.rest, row);
    else if (vector.form === 'bytes') this.#bytes(vector, row);
    else if (vector.form === 'dictionary') this.#bytes(vector.dictionary, vector.codes[row]);
    else if (type.kind === 'interval') {
      writeWide(LENGTH, LENGTH_REST, 0, intervalLength(rawAt(vector, type, row) as Interval));
      this.#wide(LENGTH, LENGTH_REST, 0);
    } else if (vector.form === 'struct') {
      for (const [i, member] of childTypes(type).entries()) this.#value(vector.members[i], member, row);
    } else {
      const [element] = childTypes(type);
      for (let i = vector.offsets[row]; i < vector.offsets[row + 1]; i++) this.#value(vector.elements, element, i);
      out.reserve(1);
      out.data[out.end++] = 0;
    }
  }

  #number(type: DataType, value: number): void {
    const out = this.#out;
    if (storageOf(type) === 'byte') out.data[out.end++] = value;
    else if (storageOf(type) !== 'int32') this.#double(value);
    else {
      out.view.setInt32(out.end, value ^ SIGN);
      out.end += 4;
    }
  }

  #wide(values: Float64Array, rest: Float64Array, row: number): void {
    this.#double(values[row]);
    if (Number.isSafeInteger(values[row])) return;
    this.#double(rest[2 * row]);
    this.#double(rest[2 * row + 1]);
  }

  #double(value: number): void {
    writeDouble(this.#out.view, this.#out.end, value);
    this.#out.end += 8;
  }

  #bytes({ offsets, data }: BytesVector, entry: number): void {
    const end = offsets[entry + 1];
    this.#out.reserve(2 * (end - offsets[entry]) + 1);
    const into = this.#out.data;
    let at = this.#out.end;
    for (let i = offsets[entry]; i < end; i++) {
      const byte = data[i];
      if (byte < 2) into[at++] = 1;
      into[at++] = byte < 2 ? byte + 1 : byte;
    }
    into[at] = 0;
    this.#out.end = at + 1;
  }
}

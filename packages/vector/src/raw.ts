import { Buffer } from 'node:buffer';
import { type Exact, readWide, writeWide } from './exact.ts';
import { type Interval, intervalLength } from './interval.ts';
import { childTypes, type DataType, storageOf } from './types.ts';
import { compareText, decodeUtf8, writeUtf8 } from './utf8.ts';
import {
  type BytesVector,
  bitmapLength,
  bytesVector,
  clearBit,
  flatVector,
  isValid,
  listVector,
  type NumberArray,
  structVector,
  type Vector,
  wideVector,
} from './vector.ts';

/**
 * One value as the engine holds it, for work that is off the hot path. It mirrors `Storage`: a boolean; a number for
 * int32 and double; an `Exact`; a string or Uint8Array; an array of elements, of members, or of [key, value] pairs.
 */
export type Raw = null | boolean | number | bigint | string | Uint8Array | readonly Raw[];

/** The value in one row. It shares no memory with the vector. */
export function rawAt(vector: Vector, type: DataType, row: number): Raw {
  if (!isValid(vector.validity, row)) return null;
  switch (vector.form) {
    case 'flat':
      return type.kind === 'boolean' ? vector.values[row] !== 0 : vector.values[row];
    case 'wide':
      return readWide(vector.values, vector.rest, row);
    case 'bytes':
      return bytesAt(vector, type, row);
    case 'dictionary':
      return bytesAt(vector.dictionary, type, vector.codes[row]);
    case 'list': {
      const [element] = childTypes(type);
      const elements: Raw[] = [];
      for (let i = vector.offsets[row]; i < vector.offsets[row + 1]; i++) {
        elements.push(rawAt(vector.elements, element, i));
      }
      return elements;
    }
    case 'struct':
      return childTypes(type).map((member, i) => rawAt(vector.members[i], member, row));
  }
}

function bytesAt({ data, offsets }: BytesVector, type: DataType, row: number): Raw {
  if (type.kind === 'varchar') return decodeUtf8(data, offsets[row], offsets[row + 1]);
  return new Uint8Array(data.subarray(offsets[row], offsets[row + 1]));
}

/** A new vector of the values, which must be of the type. */
export function vectorOf(type: DataType, raws: readonly Raw[]): Vector {
  const validity = validityOf(raws);
  switch (storageOf(type)) {
    case 'byte':
      return flatVector(fill(new Uint8Array(raws.length), raws), validity);
    case 'int32':
      return flatVector(fill(new Int32Array(raws.length), raws), validity);
    case 'double':
      return flatVector(fill(new Float64Array(raws.length), raws), validity);
    case 'exact':
      return exactVectorOf(raws as readonly (Exact | null)[], validity);
    case 'bytes':
      return bytesVectorOf(raws as readonly (string | Uint8Array | null)[], validity);
    case 'list':
      return listVectorOf(childTypes(type)[0], raws as readonly (readonly Raw[] | null)[], validity);
    case 'struct': {
      const structs = raws as readonly (readonly Raw[] | null)[];
      const memberAt = (i: number): Raw[] => structs.map((struct) => (struct ? struct[i] : null));
      const members = childTypes(type).map((member, i) => vectorOf(member, memberAt(i)));
      return structVector(raws.length, members, validity);
    }
  }
}

export function nullVector(type: DataType, length: number): Vector {
  return vectorOf(type, new Array<Raw>(length).fill(null));
}

function validityOf(raws: readonly Raw[]): Uint8Array | null {
  let validity: Uint8Array | null = null;
  for (let row = 0; row < raws.length; row++) {
    if (raws[row] !== null) continue;
    validity ??= new Uint8Array(bitmapLength(raws.length)).fill(0xff);
    clearBit(validity, row);
  }
  return validity;
}

function fill<Values extends NumberArray>(values: Values, raws: readonly Raw[]): Values {
  for (let row = 0; row < raws.length; row++) values[row] = Number(raws[row]);
  return values;
}

function exactVectorOf(raws: readonly (Exact | null)[], validity: Uint8Array | null): Vector {
  const values = new Float64Array(raws.length);
  if (!raws.some((raw) => typeof raw === 'bigint')) return flatVector(fill(values, raws), validity);
  const rest = new Float64Array(2 * raws.length);
  for (let row = 0; row < raws.length; row++) writeWide(values, rest, row, raws[row] ?? 0);
  return wideVector(values, rest, validity);
}

function listVectorOf(
  element: DataType,
  lists: readonly (readonly Raw[] | null)[],
  validity: Uint8Array | null,
): Vector {
  const offsets = new Int32Array(lists.length + 1);
  for (let row = 0; row < lists.length; row++) offsets[row + 1] = offsets[row] + (lists[row]?.length ?? 0);
  const elements = new Array<Raw>(offsets[lists.length]);
  for (let row = 0, at = 0; row < lists.length; row++) {
    const list = lists[row];
    for (let i = 0; list && i < list.length; i++) elements[at++] = list[i];
  }
  return listVector(offsets, vectorOf(element, elements), validity);
}

function bytesVectorOf(raws: readonly (string | Uint8Array | null)[], validity: Uint8Array | null): Vector {
  const offsets = new Int32Array(raws.length + 1);
  // Sized for ASCII, and grown if the worst case of the next value would not fit.
  let data = new Uint8Array(raws.reduce((sum, raw) => sum + (raw?.length ?? 0), 0) + 96);
  let end = 0;
  for (let row = 0; row < raws.length; row++) {
    const raw = raws[row];
    if (raw !== null) {
      const needed = end + (typeof raw === 'string' ? 3 * raw.length : raw.length);
      if (needed > data.length) {
        const grown = new Uint8Array(Math.max(needed, Math.ceil(1.5 * data.length)));
        grown.set(data.subarray(0, end));
        data = grown;
      }
      if (typeof raw === 'string') end = writeUtf8(raw, data, end);
      else {
        data.set(raw, end);
        end += raw.length;
      }
    }
    offsets[row + 1] = end;
  }
  return bytesVector(offsets, data.subarray(0, end), validity);
}

/** SQL's order on two values of one type: NULL is highest, NaN just below it, and text goes by code point. */
export function compareRaw(a: Raw, b: Raw, type: DataType): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  if (type.kind === 'interval') return compareNumbers(intervalLength(a as Interval), intervalLength(b as Interval));
  if (typeof a === 'string') return compareText(a, b as string);
  if (a instanceof Uint8Array) return Buffer.compare(a, b as Uint8Array);
  if (typeof a !== 'object') return compareNumbers(a, b as Exact);
  const other = b as readonly Raw[];
  const children = childTypes(type);
  for (let i = 0; i < Math.min(a.length, other.length); i++) {
    const order = compareRaw(a[i], other[i], children[type.kind === 'struct' ? i : 0]);
    if (order !== 0) return order;
  }
  return a.length - other.length;
}

function compareNumbers(a: Exact | boolean, b: Exact | boolean): number {
  if (a < b) return -1;
  return a > b ? 1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

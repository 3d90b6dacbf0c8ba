import { Buffer } from 'node:buffer';
import { deserializeTCompactProtocol } from 'hyparquet/src/thrift.js';

/** A Thrift struct as hyparquet gives it, before any conversion that could round a value. */
export type Struct = Readonly<Record<`field_${number}`, unknown>>;

/** The struct at the start of `bytes` and its length, or undefined if the bytes end first. */
export function readStruct(bytes: Uint8Array): { readonly struct: Struct; readonly length: number } | undefined {
  const length = measure(bytes);
  if (length > bytes.length) return undefined;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  return { struct: deserializeTCompactProtocol({ view, offset: 0 }), length };
}

/** As `readStruct`, but one field's list of structs is left empty, and its elements are given unread. */
export function readStructApart(
  bytes: Uint8Array,
  field: number,
): { struct: Struct; elements: Uint8Array[] } | undefined {
  let cuts: number[] = [];
  const noteList = (id: number, places: number[]): void => {
    if (id === field) cuts = places;
  };
  if (measure(bytes, noteList) > bytes.length) return undefined;
  const pieces =
    cuts.length > 0 ? [bytes.subarray(0, cuts[0]), Uint8Array.of(STRUCT), bytes.subarray(cuts.at(-1))] : [bytes];
  const elements = cuts.slice(2).map((end, i) => bytes.subarray(cuts[i + 1], end));
  return { struct: readStruct(Buffer.concat(pieces))?.struct as Struct, elements };
}

/** The compact protocol's type codes. */
const [TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, STRUCT] = [1, 2, 3, 4, 5, 6, 7, 8, 9, 12];
/** Parquet's own structs nest less than half as deep. */
const MAX_DEPTH = 24;

/**
 * hyparquet allocates whatever length a list claims, so this walk first checks that the elements are there. For each
 * outermost field that lists structs, `noteList` gets its id, its start, and then the bounds of its elements.
 */
function measure(bytes: Uint8Array, noteList?: (id: number, places: number[]) => void): number {
  let at = 0;
  let id = 0;
  const varint = (): number => {
    let value = 0;
    for (let factor = 1; factor < 2 ** 70; factor *= 128) {
      const byte = bytes[at++] ?? 0;
      value += (byte & 127) * factor;
      if (byte < 128) return value;
    }
    throw new Error('a number in its metadata is malformed');
  };
  const skip = (type: number, depth: number): void => {
    if (depth > MAX_DEPTH) throw new Error('its metadata is nested too deeply');
    if (type === I16 || type === I32 || type === I64) varint();
    else if (type === BINARY) at = varint() + at;
    else if (type === BYTE || type === DOUBLE) at += type === BYTE ? 1 : 8;
    else if (type === LIST) {
      const places = depth === 1 && noteList ? [at] : undefined;
      const header = bytes[at++] ?? 0;
      const element = (header & 15) <= FALSE ? BYTE : header & 15;
      for (let n = header >> 4 === 15 ? varint() : header >> 4; n > 0 && at <= bytes.length; n--) {
        places?.push(at);
        skip(element, depth + 1);
      }
      if (places && element === STRUCT) noteList?.(id, [...places, at]);
    } else if (type === STRUCT) {
      for (let header = bytes[at++]; header & 15; header = bytes[at++]) {
        // An id that is not given as a step is a zigzag number.
        const own = header >> 4 === 0 ? varint() / 2 : id + (header >> 4);
        if (depth === 0) id = own;
        skip(header & 15, depth + 1);
      }
    } else if (type !== TRUE && type !== FALSE) throw new Error(`its metadata has a field of unknown type ${type}`);
  };
  skip(STRUCT, 0);
  return at;
}

/** A size, position or code; undefined if it is absent or cannot be one. */
export function optionalCount(field: unknown): number | undefined {
  const value = typeof field === 'bigint' ? Number(field) : field;
  return typeof value === 'number' && Number.isSafeInteger(value) && value >= 0 ? value : undefined;
}

export function countOf(field: unknown, what: string): number {
  const count = optionalCount(field);
  if (count === undefined) throw new Error(`${what} is missing or out of range`);
  return count;
}

export function optionalStruct(field: unknown): Struct | undefined {
  return typeof field === 'object' && field !== null ? (field as Struct) : undefined;
}

export function structOf(field: unknown, what: string): Struct {
  const struct = optionalStruct(field);
  if (!struct) throw new Error(`${what} is missing`);
  return struct;
}

export function structsOf(field: unknown, what: string): Struct[] {
  if (!Array.isArray(field)) throw new Error(`the list of ${what} is missing`);
  return field.map((element) => structOf(element, `one of the ${what}`));
}

export function optionalBytes(field: unknown): Uint8Array | undefined {
  return field instanceof Uint8Array ? field : undefined;
}

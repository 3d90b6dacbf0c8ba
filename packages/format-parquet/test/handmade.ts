import { Buffer } from 'node:buffer';

/** Builds the files that DuckDB will not write: several pages in a chunk, old encodings, odd statistics. */

/** A Thrift value: numbers are i32, bigints i64, text and bytes binary, and objects structs keyed by field number. */
type Value = boolean | number | bigint | string | Uint8Array | readonly Value[] | Fields;
export type Fields = { readonly [id: number]: Value | undefined };

function varint(value: bigint): number[] {
  return value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...varint(value >> 7n)];
}

function typeCode(value: Value): number {
  if (typeof value === 'boolean') return value ? 1 : 2;
  if (typeof value === 'number' || typeof value === 'bigint') return typeof value === 'number' ? 5 : 6;
  if (typeof value === 'string' || value instanceof Uint8Array) return 8;
  return Array.isArray(value) ? 9 : 12;
}

function thrift(value: Value): number[] {
  if (typeof value === 'boolean') return [];
  if (typeof value === 'number' || typeof value === 'bigint') return varint(BigInt(value) << 1n);
  if (typeof value === 'string') return thrift(Buffer.from(value));
  if (value instanceof Uint8Array) return [...varint(BigInt(value.length)), ...value];
  if (Array.isArray(value))
    return [0xf0 | typeCode(value[0]), ...varint(BigInt(value.length)), ...value.flatMap(thrift)];
  const fields = Object.entries(value as Fields).filter(([, field]) => field !== undefined) as [string, Value][];
  return [...fields.flatMap(([id, field]) => [typeCode(field), ...thrift(Number(id)), ...thrift(field)]), 0];
}

export const bytesOf = (array: ArrayBufferView): Uint8Array => new Uint8Array(array.buffer);
export const int32s = (...values: number[]): number[] => [...bytesOf(Int32Array.from(values))];
export const texts = (...values: string[]): number[] =>
  values.flatMap((text) => [...int32s(text.length), ...Buffer.from(text)]);
/** Hybrid runs, each of one value. */
export const runs = (...values: number[]): number[] => values.flatMap((value) => [2, value]);
export const levels = (...values: number[]): number[] => [...int32s(2 * values.length), ...runs(...values)];

export interface Page {
  readonly entries: number;
  readonly bytes: readonly number[];
}

export function dataPage(
  entries: number,
  body: readonly number[],
  { encoding = 0, levelEncoding = 3, size = body.length } = {},
): Page {
  const header = { 1: 0, 2: size, 3: body.length, 5: { 1: entries, 2: encoding, 3: levelEncoding, 4: levelEncoding } };
  return { entries, bytes: [...thrift(header), ...body] };
}

export function dictionaryPage(count: number, body: readonly number[]): Page {
  return { entries: 0, bytes: [...thrift({ 1: 2, 2: body.length, 3: body.length, 7: { 1: count, 2: 0 } }), ...body] };
}

export interface Column {
  /** The SchemaElements below the root. */
  readonly schema: readonly Fields[];
  readonly rows: number;
  readonly pages: readonly Page[];
  /** The pages of each further leaf. */
  readonly siblings?: readonly (readonly Page[])[];
  readonly statistics?: Fields;
  readonly codec?: number;
}

/** A file of one column and one row group. */
export function fileOf({
  schema,
  rows,
  pages,
  siblings = [],
  statistics,
  codec = 0,
  expanded,
}: Column & { expanded?: number }): Uint8Array {
  const data: number[] = [];
  const chunks = [pages, ...siblings].map((leaf) => {
    const [start, bytes] = [4 + data.length, leaf.flatMap((page) => page.bytes)];
    for (const byte of bytes) data.push(byte);
    const entries = BigInt(leaf.reduce((sum, page) => sum + page.entries, 0));
    const sizes = { 6: BigInt(expanded ?? bytes.length), 7: BigInt(bytes.length) };
    return { 3: { 4: codec, 5: entries, ...sizes, 9: BigInt(start), 12: statistics } };
  });
  const group = { 1: chunks, 3: BigInt(rows) };
  return withFooter(data, thrift({ 2: [{ 4: 'root', 5: 1 }, ...schema], 3: BigInt(rows), 4: [group] }));
}

export function withFooter(data: readonly number[], footer: readonly number[]): Uint8Array {
  const magic = Buffer.from('PAR1');
  return Uint8Array.from([...magic, ...data, ...footer, ...int32s(footer.length), ...magic]);
}

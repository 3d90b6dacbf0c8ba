import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Arrow from 'apache-arrow';
import { describe } from 'vitest';
import { ROOT } from './api-support.ts';
import { type Case, fixture, testCases } from './files-support.ts';

const { Field, Table, tableToIPC, vectorFromArray } = Arrow;
const item = (type: Arrow.DataType, name = 'item'): Arrow.Field => new Field(name, type, true);

const COLUMNS: Record<string, [Arrow.DataType, unknown[]]> = {
  id: [new Arrow.Int32(), [1, 2, 3]],
  big: [new Arrow.Int64(), [9007199254740993n, null, -9007199254740993n]],
  flag: [new Arrow.Bool(), [true, null, false]],
  text: [new Arrow.Utf8(), ['é', '', null]],
  large: [new Arrow.LargeUtf8(), [null, 'b', 'c']],
  view: [new Arrow.Utf8View(), ['é', null, 'longer than twelve bytes']],
  word: [new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int8()), ['a', null, 'a']],
  list: [new Arrow.List(item(new Arrow.Float64())), [[1.5, null], null, []]],
  struct: [new Arrow.Struct([item(new Arrow.Utf8(), 'a')]), [{ a: 'x' }, { a: null }, null]],
  map: [
    new Arrow.Map_(
      item(new Arrow.Struct([item(new Arrow.Utf8(), 'key'), item(new Arrow.Int16(), 'value')]), 'entries'),
    ),
    [{ k: 1 }, null, {}],
  ],
  words: [new Arrow.List(item(new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int32()))), [['b'], ['c', 'b'], null]],
  bytes: [new Arrow.FixedSizeBinary(1), [new Uint8Array([1]), null, new Uint8Array([2])]],
  half: [new Arrow.Float16(), [0.5, null, -2]],
  nothing: [new Arrow.Null(), [null, null, null]],
};
const entries = Object.entries(COLUMNS);
const table = new Table(
  Object.fromEntries(entries.map(([name, [type, values]]) => [name, vectorFromArray(values, type)])),
);
const ROWS = [0, 1, 2].map((row) => Object.fromEntries(entries.map(([name, [, values]]) => [name, values[row]])));

const single = (vector: Arrow.Vector): Uint8Array => tableToIPC(new Table({ v: vector }));
const nanos = (value: bigint): Uint8Array =>
  single(Arrow.makeVector(Arrow.makeData({ type: new Arrow.TimestampNanosecond(), data: new BigInt64Array([value]) })));

const union = Arrow.makeVector(
  Arrow.makeData({
    type: new Arrow.DenseUnion([0, 1], [item(new Arrow.Int32(), 'n'), item(new Arrow.Utf8(), 's')]),
    typeIds: [1, 0],
    valueOffsets: [0, 0],
    children: [vectorFromArray([7], new Arrow.Int32()).data[0], vectorFromArray(['x'], new Arrow.Utf8()).data[0]],
  }),
);
const day = Arrow.makeVector(Arrow.makeData({ type: new Arrow.DateDay(), data: [1, -1] }));
const decimal = Arrow.makeVector(
  Arrow.makeData({ type: new Arrow.Decimal(2, 9, 128), data: [125, 0, 0, 0, -1, -1, -1, -1] }),
);

/** Batches too large for one part, each of which brings a new dictionary or adds to the last. */
function changingDictionaries(): Uint8Array {
  const type = new Arrow.Dictionary(new Arrow.Utf8(), new Arrow.Int32());
  const words = (...texts: string[]): Arrow.Vector => vectorFromArray(texts, new Arrow.Utf8());
  const first = words('a');
  const chunks = [first, first.concat(words('b')), words('c')].map((dictionary) =>
    Arrow.makeData({ type, dictionary, data: new Int32Array(120_000).fill(dictionary.length - 1) }),
  );
  return single(new Arrow.Vector(chunks));
}

const compressed = (name: string): Case => ({
  files: { [name]: fixture(name) },
  sql: 'SELECT COUNT(n) AS n, SUM(n) AS total, MAX(word) AS word, SUM(pair[1]) AS pairs FROM $',
  rows: [{ n: 17_142, total: 848_529, word: 'word 4', pairs: 19_999 }],
  large: true,
});

/** The length that precedes the first Zstandard frame is changed to 4 GiB. */
function withHugeBuffer(): Buffer {
  const bytes = Buffer.from(fixture('zstd.arrows'));
  bytes.writeBigInt64LE(1n << 32n, bytes.indexOf('28b52ffd', 0, 'hex') - 8);
  return bytes;
}

describe('Arrow', () => {
  const stream = tableToIPC(table, 'stream');
  testCases({
    'the file format': { files: { 'a.arrow': tableToIPC(table, 'file') }, rows: ROWS },
    'the stream format': { files: { 'a.arrows': stream }, rows: ROWS },
    'a stream with no end mark': { files: { 'a.feather': stream.subarray(0, -8) }, rows: ROWS },
    'several batches': { files: { 'a.arrow': tableToIPC(table.concat(table), 'file') }, rows: [...ROWS, ...ROWS] },
    'no rows': { files: { 'a.arrow': tableToIPC(table.slice(0, 0), 'file') }, sql: 'SELECT id, word FROM $', rows: [] },
    'only a count': { files: { 'a.arrows': stream }, sql: 'SELECT COUNT(*) AS n FROM $', rows: [{ n: 3 }] },
    'unions, dates and decimals': {
      files: { 'a.arrow': tableToIPC(new Table({ union, day, decimal })) },
      rows: [
        { union: 'x', day: '1970-01-02', decimal: 1.25 },
        { union: '7', day: '1969-12-31', decimal: -0.01 },
      ],
    },
    'LZ4 frames of linked blocks': compressed('lz4.feather'),
    Zstandard: compressed('zstd.arrows'),
    'the wrong lengths that apache-arrow writes': compressed('js-written.arrows'),
    'delta and replacement dictionaries': {
      files: () => ({ 'a.arrows': changingDictionaries() }),
      sql: 'SELECT v, COUNT(*) AS n FROM $ GROUP BY v ORDER BY v',
      rows: ['a', 'b', 'c'].map((v) => ({ v, n: 120_000 })),
      large: true,
    },
    'files of other widths': {
      files: { 'a.arrow': single(vectorFromArray([1], new Arrow.Int8())), 'b.arrow': single(vectorFromArray([0.5])) },
      rows: [{ v: 1 }, { v: 0.5 }],
    },
    'whole microseconds': {
      files: { 'a.arrow': nanos(1_700_000_000_123_456_000n) },
      rows: [{ v: '2023-11-14 22:13:20.123456' }],
    },
    'lost nanoseconds': {
      files: { 'a.arrow': nanos(-1n) },
      rows: [{ v: '1969-12-31 23:59:59.999999' }],
      warning: /`v` has nanoseconds/,
    },
    'text that is not UTF-8': {
      files: {
        'a.arrow': single(
          Arrow.makeVector(Arrow.makeData({ type: new Arrow.Utf8(), valueOffsets: [0, 1], data: [0xe9] })),
        ),
      },
      rows: [{ v: '\ufffd' }],
      warning: /not UTF-8/,
    },
    'a cut stream': { files: { 'a.arrows': stream.subarray(0, -20) }, error: /as Arrow: it is cut short/ },
    'a buffer past the limit': { files: { 'a.arrows': withHugeBuffer() }, error: /limit of 1024 MiB/ },
    'Feather 1': { files: { 'a.feather': 'FEA1\0\0\0\0' }, error: /Feather version 1/ },
  });

  const flights = readFileSync(join(ROOT, 'test-fixtures/node_modules/vega-datasets/data/flights-200k.arrow'));
  const delay = [...(Arrow.tableFromIPC(flights).getChild('delay') ?? [])].reduce((sum, value) => sum + value);
  testCases({
    'a published file': {
      files: { 'a.arrow': flights },
      sql: 'SELECT SUM(delay) AS delay FROM $',
      rows: [{ delay }],
      large: true,
    },
  });
});

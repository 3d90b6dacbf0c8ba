import { readFileSync } from 'node:fs';
import { WimbleError } from '@wimble/vector';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { write } from './duckdb.ts';
import { dataPage, dictionaryPage, fileOf, int32s, levels, type Page, runs, texts, withFooter } from './handmade.ts';
import { read, sieveByNumber, sourceOf } from './reading.ts';
import { everyType } from './tables.ts';

const textFile = (pages: Page[], codec = 0, expanded?: number): Uint8Array =>
  fileOf({ schema: [{ 1: 6, 3: 0, 4: 's', 6: 0 }], rows: 1, pages, codec, expanded });
const sound = textFile([dataPage(1, texts('a'))]);
/** A struct whose field 2 is a list of 30 million lists, the first of which claims as many, and so on. */
const listBomb = [0x29, ...Array(20).fill([0xf9, 0x80, 0x87, 0xa7, 0x0e]).flat()];

/** Two rows of a repeated group of `a` and `b`. By the levels of `a` they have two elements and one. */
function pairsFile(repetitions: number[], definitions: number[]): Uint8Array {
  const page = (repeated: number[], defined: number[]): Page[] => [
    dataPage(repeated.length, [...levels(...repeated), ...levels(...defined), ...int32s(1, 2, 3)]),
  ];
  const schema = [{ 3: 2, 4: 'pairs', 5: 2 }, ...['a', 'b'].map((name) => ({ 1: 1, 3: 0, 4: name }))];
  return fileOf({ schema, rows: 2, pages: page([0, 1, 0], [1, 1, 1]), siblings: [page(repetitions, definitions)] });
}

describe('a damaged file', () => {
  it.each<[Uint8Array, string]>([
    [sound.subarray(0, 5), 'it has only 5 bytes'],
    [sound.subarray(0, sound.length - 1), 'it is truncated'],
    [sound.subarray(40), 'its footer claims'],
    [withFooter([], listBomb), 'cannot read the file as Parquet'],
    [textFile([dataPage(1, int32s(1 << 30))]), 'column `s`: a value is longer than its page'],
    [
      textFile([dataPage(1, [1, ...runs(0)], { encoding: 8 })]),
      'column `s`: a page refers to a dictionary that is missing',
    ],
    [textFile([dictionaryPage(1, texts('a')), dataPage(1, [1, ...runs(1)], { encoding: 8 })]), 'indexes out of range'],
    [textFile([dictionaryPage(1 << 30, texts('a')), dataPage(1, texts('a'))]), 'a page has too few values'],
    [textFile([dataPage(1, texts('a'), { size: 2 ** 31 - 1 })], 6), 'more than its whole chunk'],
    [textFile([dataPage(1, texts('a'), { size: 1 << 30 })], 6, 1 << 30), 'the limit is 512 MiB'],
    [textFile([dataPage(1, texts('a'))], 3), 'LZO, which is not supported'],
    [pairsFile([0, 0, 1], [1, 1, 1]), 'column `pairs.b`: its levels disagree'],
    [pairsFile([0, 1, 1, 0], [1, 1, 1, 0]), 'column `pairs.b`: its levels disagree'],
  ])('is refused with its name and the cause (%#)', async (file, cause) => {
    const error = await read(sourceOf(file)).catch((error) => error);
    expect(error).toMatchObject({
      kind: 'DATA_READ',
      reason: expect.stringContaining(cause),
      place: { file: 'test.parquet' },
    });
  });

  it.each(['snappy', 'zstd', 'lz4_raw', 'gzip', 'uncompressed', 'uncompressed, parquet_version v2'])(
    'with %s and random bytes changed gives rows or an error of its own',
    async (codec) => {
      const columns = 'id, flag, few, huge, word, text, lists, map';
      const original = readFileSync(
        await write(`SELECT ${columns} FROM (${everyType(120, 'i % 5 = 0')})`, `compression ${codec}`),
      );
      const change = fc.tuple(fc.noBias(fc.nat(original.length - 1)), fc.nat(255));
      let refused = 0;
      const property = fc.asyncProperty(
        fc.array(change, { minLength: 1, maxLength: 3 }),
        fc.boolean(),
        async (changes, sifts) => {
          const bytes = new Uint8Array(original);
          for (const [at, byte] of changes) bytes[at] = byte;
          await read(sourceOf(bytes), {
            batchRows: 50,
            sieve: sifts ? sieveByNumber((row) => row % 9 === 0) : undefined,
          }).catch((error) => {
            refused++;
            expect(error).toBeInstanceOf(WimbleError);
            expect(error).toMatchObject({ kind: 'DATA_READ', place: { file: 'test.parquet' } });
            // Neither a trap nor a fault that no check foresaw.
            expect([undefined, 'Error']).toContain(error.cause?.name);
          });
        },
      );
      await fc.assert(property, { seed: 7, numRuns: 200 * Number(process.env.WIMBLE_FUZZ ?? 1) });
      expect(refused).toBeGreaterThan(0);
    },
  );
});

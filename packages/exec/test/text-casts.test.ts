import { decodeUtf8, encodeUtf8, formatRaw, parseRaw, Types } from '@wimble/vector';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readerOf } from '../src/scalar/reading.ts';
import { Speller } from '../src/scalar/spelling.ts';

const RUNS = { seed: 3, numRuns: 3000 };
const round = fc.tuple(fc.integer({ min: -999, max: 999 }), fc.nat(12)).map(([n, zeros]) => n * 10 ** zeros);
const safe = fc.oneof(fc.maxSafeInteger(), fc.integer(), round);

it('spells numbers, dates and timestamps as their general cast does', () => {
  const speller = new Speller();
  const from = (start) => decodeUtf8(speller.data, start);
  const property = (value, scale, days) => {
    expect(from(speller.decimal(value, scale))).toBe(formatRaw(value, Types.decimal(38, scale)));
    expect(from(speller.timestamp(value))).toBe(formatRaw(value, Types.timestamp));
    expect(from(speller.date(days))).toBe(formatRaw(days, Types.date));
  };
  fc.assert(fc.property(safe, fc.nat(38), fc.oneof(fc.integer(), fc.nat(30_000)), property), RUNS);
});

it('reads plain text as the general cast does, and leaves the rest to it', () => {
  const types = [
    Types.int,
    Types.bigint,
    Types.double,
    Types.decimal(5, 2),
    Types.decimal(38, 10),
    Types.date,
    Types.timestamp,
  ];
  const texts = fc.oneof(
    fc.stringMatching(/^-?\d{0,12}(\.\d{0,5})?$/),
    fc.stringMatching(/^[-+ .e0-9]{0,5}$/),
    fc.stringMatching(/^[0-2]\d{3}-[01]\d-[0-3]\d([ T_][0-2]\d:[0-6]\d:[0-6]\d)?$/),
  );
  const read = new Set();
  const property = (text) => {
    for (const type of types) {
      const value = readerOf(type)(encodeUtf8(`-${text}7`), 1, 1 + text.length);
      if (Number.isNaN(value)) continue;
      read.add(type);
      expect(value).toBe(parseRaw(text, type, true));
    }
  };
  fc.assert(fc.property(texts, property), RUNS);
  expect(read.size).toBe(types.length);
});

import { deserialize, serialize } from 'node:v8';
import { compareRaw, Types } from '@wimble/vector';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { addToBag, emptyBag, mergeBags, packedBag, ranking } from '../src/aggregate/bag.ts';

it('finds by rank what sorting does, in bags that were packed, cloned and merged', () => {
  const part = fc.record({ length: fc.nat(5000), spread: fc.constantFrom(1, 3, 1e6), isSent: fc.boolean() });
  const property = (parts, hasNaN, shares) => {
    const [whole, values] = [emptyBag(), [-Infinity]];
    addToBag(whole, -Infinity);
    for (const { length, spread, isSent } of parts) {
      const own = Array.from({ length }, (_, i) => (hasNaN && i === 7 ? Number.NaN : ((i * 7919) % spread) / 4));
      const bag = emptyBag();
      for (const value of own) addToBag(bag, value);
      mergeBags(whole, isSent ? deserialize(serialize(packedBag(bag))) : bag);
      values.push(...own);
    }
    values.sort((a, b) => compareRaw(a, b, Types.double));
    const ranks = shares.map((share) => Math.floor((share / 100) * (values.length - 1)));
    expect([whole.size, ...ranks.map(ranking(whole, Types.double))]).toEqual([
      values.length,
      ...ranks.map((rank) => values[rank]),
    ]);
  };
  fc.assert(fc.property(fc.array(part, { maxLength: 3 }), fc.boolean(), fc.array(fc.nat(100)), property), { seed: 1 });
});

import type { Accumulator, BoundCall } from '@wimble/plugin';
import { asView, type Raw, Types } from '@wimble/vector';
import { aggregate, define } from '../define.ts';
import { avalanche, hashOf, identityOf } from '../identity.ts';
import { overRows } from './example.ts';

/** 2^14 registers give a standard error of 0.8%. */
const INDEX_BITS = 14;
const REGISTERS = 1 << INDEX_BITS;
/** The bits of the hash whose leading zeros are counted. */
const RANK_BITS = 32;
/** A set of this many hashes takes about as much memory as the registers. */
const MAX_HASHES = 512;

/**
 * HyperLogLog. A small group keeps its hashes, and so is counted exactly and cheaply. A hash has 46 bits:
 *
 *     | 32 bits that give the rank | 14 bits that choose the register |
 */
type Sketch = Set<number> | Uint8Array;

function addHash(sketch: Sketch, hash: number): Sketch {
  if (sketch instanceof Set) return sketch.add(hash).size > MAX_HASHES ? toRegisters(sketch) : sketch;
  const index = hash & (REGISTERS - 1);
  sketch[index] = Math.max(sketch[index], Math.clz32(hash / REGISTERS) + 1);
  return sketch;
}

function toRegisters(sketch: Sketch): Uint8Array {
  if (!(sketch instanceof Set)) return sketch;
  const registers = new Uint8Array(REGISTERS);
  for (const hash of sketch) addHash(registers, hash);
  return registers;
}

function merge(into: Sketch, from: Sketch): Sketch {
  if (from instanceof Set) return [...from].reduce(addHash, into);
  const registers = toRegisters(into);
  for (let i = 0; i < REGISTERS; i++) registers[i] = Math.max(registers[i], from[i]);
  return registers;
}

/** What the share of empty registers adds to the harmonic sum, by Ertl's correction. It removes the bias at low counts. */
function emptyTerm(share: number): number {
  let sum = share;
  for (let power = share * share, weight = 1; power > Number.EPSILON / 2 ** RANK_BITS; power *= power, weight *= 2) {
    sum += power * weight;
  }
  return sum;
}

function estimate(sketch: Sketch): number {
  if (sketch instanceof Set) return sketch.size;
  let empty = 0;
  let sum = 0;
  for (const rank of sketch) {
    if (rank === 0) empty++;
    else sum += 2 ** -rank;
  }
  return Math.round(REGISTERS ** 2 / (2 * Math.LN2) / (sum + REGISTERS * emptyTerm(empty / REGISTERS)));
}

/** Two hashes of 32 bits, in one pass. */
function addBytes(sketch: Sketch, data: Uint8Array, start: number, end: number): Sketch {
  const view = asView(data);
  let [first, second] = [end - start, ~(end - start)];
  for (let at = start; at < end; at += 4) {
    let word = 0;
    if (at + 4 <= end) word = view.getInt32(at, true);
    else for (let i = at; i < end; i++) word = (word << 8) | data[i];
    first = Math.imul((first ^ (first >>> 15)) + word, 0x5bd1e995);
    second = Math.imul((second ^ (second >>> 13)) + word, 0x9e3779b1);
  }
  return addHash(sketch, (avalanche(first) >>> 0) * REGISTERS + (avalanche(second) & (REGISTERS - 1)));
}

function sketching({ types: [type] }: BoundCall): Accumulator<Sketch> {
  return {
    create: () => new Set(),
    add(sketch, value: Raw) {
      const identity = identityOf(value, type);
      return addHash(sketch, (hashOf(identity, 1) >>> 0) * REGISTERS + (hashOf(identity, 2) & (REGISTERS - 1)));
    },
    addBytes,
    merge,
    ofValues: (values) => values.distinct(),
    output: estimate,
  };
}

export const sketch = define(
  'approx_count_distinct approx_distinct',
  `The number of distinct values: exact up to ${MAX_HASHES}, and then by HyperLogLog, with a standard error of 0.8%.`,
  overRows('approx_count_distinct(x % 2)', '2'),
  aggregate(['any'], Types.bigint, sketching),
);

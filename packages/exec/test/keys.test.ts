import { compareRaw, heap, rawAt, Types, vectorOf } from '@wimble/vector';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { applyKeyFilter, buildKeyFilter } from '../src/join/key-filter.ts';
import { KeyProbe } from '../src/keys/key-probe.ts';
import { KeyTable } from '../src/keys/key-table.ts';
import { orderByPartition } from '../src/keys/partition.ts';
import { SortKeyEncoder } from '../src/keys/sort-key.ts';
import { Account } from '../src/memory/account.ts';
import { atOnce } from '../src/pipeline/work.ts';
import { sortKeys } from '../src/sort/radix.ts';
import { SEEDED, tables } from './arbitraries.ts';

const columnsOf = (types, rows) =>
  types.map((type, k) =>
    vectorOf(
      type,
      rows.map((row) => row[k]),
    ),
  );
const alike = (types, a, b) => types.every((type, k) => compareRaw(a[k], b[k], type) === 0);

function check(arbitrary, property) {
  const withMemory = (value) => {
    const memory = new Account();
    property(value, memory);
    memory.release();
  };
  fc.assert(fc.property(arbitrary, withMemory), SEEDED);
}

it('numbers keys in order of first appearance, gives them back, and finds them when frozen', () => {
  check(tables(30), ({ types, batches }, memory) => {
    const table = new KeyTable(types, memory);
    const distinct = [];
    const idOf = (row) => distinct.findIndex((other) => alike(types, row, other));
    const [probes, ...added] = batches;
    for (const rows of added) {
      const expected = rows.map((row) => (idOf(row) < 0 ? distinct.push(row) - 1 : idOf(row)));
      expect([...table.add(columnsOf(types, rows), undefined, rows.length)]).toEqual(expected);
    }
    const keys = table.keys(0, table.size);
    expect(distinct.map((_, id) => idOf(keys.map((key, k) => rawAt(key, types[k], id))))).toEqual([...distinct.keys()]);

    table.add(columnsOf(types, []), undefined, 0);
    const rows = [...probes, ...distinct];
    for (const nullsEqual of [true, false]) {
      const probe = new KeyProbe(
        atOnce(table.freeze(heap)),
        types.map((type) => ({ type, nullsEqual })),
        memory,
      );
      const expected = rows.map((row) => (!nullsEqual && row.includes(null) ? -1 : idOf(row)));
      expect([...probe.find(columnsOf(types, rows), undefined, rows.length)]).toEqual(expected);
    }
  });
});

it('keeps ids while a table grows from a grid into a hash table and back', () => {
  const table = new KeyTable([Types.bigint], new Account());
  const known = new Map();
  const batches = [
    [5, 6],
    [-40],
    [1_000_000],
    ...Array.from({ length: 30 }, (_, b) => Array.from({ length: 9000 }, (_, i) => b * 8000 + i)),
  ];
  for (const values of batches) {
    const expected = values.map((value) => known.get(value) ?? known.set(value, known.size).size - 1);
    expect(table.add([vectorOf(Types.bigint, values)], undefined, values.length).join()).toBe(expected.join());
  }
});

it('puts equal keys in one partition, whatever batch they are in', () => {
  check(tables(20), ({ types, batches }, memory) => {
    const placed = [...batches, batches.flat()].flatMap((values) => {
      const batch = { length: values.length, columns: columnsOf(types, values) };
      const { rows, starts } = atOnce(orderByPartition(batch, types, memory));
      return Array.from(rows, (row, at) => ({
        key: values[row],
        partition: starts.findLastIndex((start) => start <= at),
      }));
    });
    for (const { key, partition } of placed)
      expect(placed.find((other) => alike(types, key, other.key)).partition).toBe(partition);
  });
});

it('sorts by sort keys as SQL orders the values, stably', () => {
  const directions = fc.array(fc.record({ descending: fc.boolean(), nullsFirst: fc.boolean() }), {
    minLength: 3,
    maxLength: 3,
  });
  check(fc.tuple(tables(80), directions), ([{ types, batches }, ways], memory) => {
    const rows = batches.flat();
    const orderings = types.map((type, index) => ({ type, ...ways[index] }));
    const compare = (a, b) => {
      for (const [index, { type, descending, nullsFirst }] of orderings.entries()) {
        const [x, y] = [rows[a][index], rows[b][index]];
        const order = compareRaw(x, y, type) * ((x === null || y === null ? nullsFirst : descending) ? -1 : 1);
        if (order !== 0) return order;
      }
      return 0;
    };
    const keys = new SortKeyEncoder(orderings, memory).encode({ length: rows.length, columns: columnsOf(types, rows) });
    expect([...atOnce(sortKeys(keys, memory))]).toEqual([...rows.keys()].sort(compare));
  });
});

it('lets every build key through a key filter, and as a bitmap nothing else', () => {
  const values = fc.array(
    fc.oneof(fc.integer({ min: -50, max: 50 }), fc.integer({ min: -99, max: 99 }), fc.maxSafeInteger()),
    { minLength: 1 },
  );
  check(fc.tuple(values, values), ([keys, others]) => {
    const filter = atOnce(buildKeyFilter(vectorOf(Types.bigint, [...keys, null]), heap));
    const probes = [...keys, ...others];
    const passed = new Int32Array(probes.length);
    const count = applyKeyFilter(filter, vectorOf(Types.bigint, probes), undefined, passed);
    const found = Array.from(passed.subarray(0, count), (row) => probes[row]);
    const isKey = (value) => keys.includes(value);
    expect(filter.exact ? found : found.filter(isKey)).toEqual(probes.filter(isKey));
  });
});

import { type ReadContext, readBatches } from '@wimble/plugin';
import {
  type Batch,
  DEFAULT_VALUE_OPTIONS,
  type Field,
  rowsOf,
  type StructType,
  Types,
  typeName,
  typeOfShape,
  vectorOf,
} from '@wimble/vector';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { beforeEach, expect, test } from 'vitest';
import { MemoryPlugin } from '../src/plugin.ts';

const query = { options: {}, signal: new AbortController().signal, warn: () => {} };
let memory: MemoryPlugin;
beforeEach(() => {
  memory = new MemoryPlugin();
});

async function plan(name: string) {
  const { scan, schema = [] } = (await memory.table({ path: [name], options: {} }, query)) ?? expect.unreachable();
  const columns = 'shape' in schema ? (typeOfShape(schema.shape) as StructType).fields : schema;
  const context: ReadContext = {
    ...query,
    columns,
    schema: columns,
    batchRows: 2048,
    hints: [],
    takeSieve: () => undefined,
  };
  return { scan, columns, batches: () => readBatches(memory, scan, null, context) };
}

async function run({ columns, batches }: Awaited<ReturnType<typeof plan>>): Promise<unknown[]> {
  const rows = [];
  for await (const batch of batches()) rows.push(...rowsOf(batch, columns, DEFAULT_VALUE_OPTIONS));
  return rows;
}

const select = async (name: string): Promise<unknown[]> => run(await plan(name));

test('an array is read afresh at each query', async () => {
  const array: object[] = [];
  memory.register('t', array);
  expect(await select('t')).toEqual([]);
  array.push({ a: 1 }, { b: [new Date(0)] });
  expect(await select('t')).toEqual([
    { a: 1, b: null },
    { a: null, b: [new Date(0)] },
  ]);
  expect(memory.statistics((await plan('t')).scan)).toEqual({ rows: 2 });
});

test('a large array that changes while it is copied is read as it was at one moment', async () => {
  const array = new Array(1_200_000).fill({ n: 0 });
  array[0] = { n: 1 };
  memory.register('t', array);
  const planned = await plan('t');
  const reading = run(planned);
  setImmediate(() => array.push(array.splice(0, 1, array[1])[0]));
  const ends = (rows) => [rows.length, rows[0].n, rows.at(-1).n].join();
  expect(['1200000,1,0', '1200001,0,1']).toContain(ends(await reading));
  await new Promise(setImmediate);
  expect(ends(await select('t'))).toBe('1200001,0,1');
});

test('a value that the sample missed is a surprise, which a survey covers', async () => {
  const array = Array.from({ length: 50_000 }, (_, n) => ({ n: n === 40_001 ? 0.5 : n }));
  memory.register('t', array);
  await expect(select('t')).rejects.toThrow('row 40002, column `n`');
  expect(typeName(typeOfShape(await memory.survey((await plan('t')).scan, null, query)))).toBe('STRUCT<n DOUBLE>');
});

const arrow = tableFromArrays({ n: BigInt64Array.of(1n, 2n), s: ['a', 'b'] });
const rows = [
  { n: 1, s: 'a' },
  { n: 2, s: 'b' },
];

test.each([
  ['an Arrow table', arrow],
  ['a record batch', arrow.batches[0]],
  ['an IPC stream', tableToIPC(arrow, 'stream')],
  ['an IPC file', tableToIPC(arrow, 'file').slice().buffer],
  ['a function of an array', () => rows],
  ['an async function', async () => rows],
  ['a function of a table', () => arrow],
  [
    'a generator of rows and batches',
    async function* () {
      yield [rows[0]];
      yield arrow.batches[0].slice(1);
    },
  ],
])('%s is a table', async (_, source) => {
  memory.register('t', source);
  expect(await select('t')).toEqual(rows);
});

test('a long Arrow table is read to its end', async () => {
  memory.register('t', tableFromArrays({ n: Int32Array.from({ length: 70_000 }, (_, n) => n) }));
  expect((await select('t')).map((row) => (row as { n: number }).n)).toEqual([...Array(70_000).keys()]);
});

test('a later record batch with another column is a surprise', async () => {
  memory.register('t', () => [arrow, tableFromArrays({ late: [true] })]);
  await expect(select('t')).rejects.toThrow('a column late');
  const shape = await memory.survey((await plan('t')).scan, null, query);
  expect(shape.fields.map(({ name }) => name)).toEqual(['n', 's', 'late']);
});

test('an endless source can be left', async () => {
  let open = 0;
  memory.register('t', async function* () {
    try {
      for (open++; ; ) yield { n: 1 };
    } finally {
      open--;
    }
  });
  for await (const _ of (await plan('t')).batches()) break;
  await expect.poll(() => open).toBe(0);
});

test.each([
  [[1, 2], 'a row must be an object'],
  [rows.values(), 'pass a function that returns the iterable'],
  [Promise.resolve(rows), 'await it first'],
  ['a.csv', 'Pass an array of objects'],
  [null, 'Pass an array of objects'],
])('bad source %# is refused at once', (source, advice) => {
  expect(() => memory.register('t', source as never)).toThrow(advice);
});

const once = rows.values();

test.each([
  [() => once, 'already read'],
  [() => 5, 'did not return an iterable'],
  [Buffer.from('id,name\n1,a\n'), 'not valid Arrow IPC'],
  [new Uint8Array(0), 'not valid Arrow IPC'],
  [[{ at: new Date('x') }], 'row 1, column `at`: a value is an Invalid Date'],
])('bad source %# fails its query', async (source, problem) => {
  memory.register('t', source as never);
  await expect(select('t')).rejects.toThrow(problem);
});

test('names ignore case, and an exact match wins', async () => {
  memory.register('People', [{ n: 1 }]);
  expect(await select('PEOPLE')).toEqual([{ n: 1 }]);
  memory.register('people', [{ n: 2 }]);
  expect(await select('people')).toEqual([{ n: 2 }]);
  await expect(select('PEOPLE')).rejects.toThrow('ambiguous');
  expect([memory.unregister('people'), memory.unregister('other'), memory.tables([])]).toEqual([
    true,
    false,
    ['People'],
  ]);
});

const columns: Field[] = [{ name: 'n', type: Types.int }];
const request = { path: ['t'], columns, partitionBy: [], replace: false };
const one = (n: number): Batch => ({ length: 1, columns: [vectorOf(Types.int, [n])] });

async function insert(n: number): Promise<void> {
  const writer = memory.insert((await plan('t')).scan);
  await writer.write(one(n));
  await writer.commit();
}

test('a table appears at commit, and not after an abort', async () => {
  const [aborted, first, second] = [0, 1, 2].map(() => memory.createTable(request));
  await aborted.write(one(0));
  await aborted.abort();
  const lent = Int32Array.of(1);
  await first.write({ length: 1, columns: [{ form: 'flat', length: 1, validity: null, values: lent }] });
  lent[0] = 99;
  expect(memory.tables([])).toEqual([]);
  await first.commit();
  expect(() => second.commit()).toThrow('already exists');
  expect(await select('t')).toEqual([{ n: 1 }]);
});

test('a query keeps its snapshot', async () => {
  await memory.createTable(request).commit();
  await insert(1);
  const planned = await plan('t');
  await insert(2);
  expect(await run(planned)).toEqual([{ n: 1 }]);
  await memory.createTable({ ...request, replace: true }).commit();
  await expect(run(planned)).rejects.toThrow('dropped or replaced');
  memory.dropTable((await plan('t')).scan);
  expect(memory.tables([])).toEqual([]);
});

test('one-row inserts are joined into few batches, in order', async () => {
  await memory.createTable(request).commit();
  for (let n = 0; n < 3000; n++) await insert(n);
  let batches = 0;
  for await (const _ of (await plan('t')).batches()) batches++;
  expect(batches).toBeLessThan(12);
  expect(await select('t')).toEqual(Array.from({ length: 3000 }, (_, n) => ({ n })));
});

test('registered data cannot be written to', async () => {
  memory.register('t', rows);
  await expect(insert(1)).rejects.toThrow('cannot insert into `t`');
});

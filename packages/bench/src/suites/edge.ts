/** The costs of being embedded: values that cross into and out of JavaScript, starting, and small queries. */
import type { Parameters, Tables } from '../sides/side.ts';
import { generated, SALES } from './generated.ts';
import type { Suite } from './suite.ts';

const MILLION = 1_000_000;
const SMALL_ROWS = 1000;

export const objects: Suite = {
  name: 'objects',
  queries: [
    {
      name: 'result-objects',
      sql: 'SELECT id, sold_on, region, customer, quantity, price FROM sales',
      way: 'objects',
    },
  ],
  tables: async (scale) => ({ sales: await generated('sales.parquet', scale * MILLION, SALES) }),
  slow: true,
};

export const registered: Suite = {
  name: 'registered',
  queries: [
    {
      name: 'registered-group',
      sql: `SELECT region, COUNT(*) AS orders, SUM(price) AS prices FROM sales WHERE quantity > 10
            GROUP BY region ORDER BY region`,
      way: 'registered',
    },
  ],
  tables: async (scale) => ({ sales: await generated('array.json', scale * MILLION, SALES, '(ARRAY true)') }),
  contenders: (threads) => [
    { label: 'Wimble', engine: 'Wimble', threads },
    { label: 'AlaSQL', engine: 'AlaSQL', threads: 1 },
  ],
};

const FORMATS = ['csv', 'json', 'parquet'];

async function smallFiles(): Promise<Tables> {
  const tables: Record<string, string> = {};
  for (const format of FORMATS) tables[`small_${format}`] = await generated(`small.${format}`, SMALL_ROWS, SALES);
  return tables;
}

export const start: Suite = {
  name: 'start',
  queries: FORMATS.map((format) => ({
    name: `start-${format}`,
    sql: `SELECT region, count(*) AS orders, sum(quantity) AS units FROM small_${format} WHERE price > 100
          GROUP BY region ORDER BY region`,
    way: 'process',
  })),
  tables: smallFiles,
  noisy: true,
};

/** Enough for a timed run to last a tenth of a second or more. */
const EXECUTIONS = 500;
const parametersOf = (values: (i: number) => Parameters): Parameters[] =>
  Array.from({ length: EXECUTIONS }, (_, i) => values(i));

export const repeated: Suite = {
  name: 'repeated',
  queries: [
    {
      name: 'repeated-file',
      sql: 'SELECT count(*) AS orders, sum(price) AS prices FROM small_parquet WHERE region = ? AND quantity > ?',
      way: 'prepared',
      parameters: parametersOf((i) => [['north', 'south', 'east'][i % 3], i % 50]),
    },
    {
      name: 'repeated-table',
      setUp: 'CREATE TABLE held AS SELECT * FROM small_parquet',
      sql: 'SELECT id, customer, price FROM held WHERE id = ?',
      way: 'prepared',
      parameters: parametersOf((i) => [(7 * i) % SMALL_ROWS]),
    },
  ],
  tables: smallFiles,
};

import { createWriteStream, readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { Engine } from 'wimble';
import { cachedFolder } from '../cache.ts';
import { ROOT } from '../root.ts';
import { openDuckdb } from '../sides/duckdb.ts';
import { pathLiteral, type Side, type Tables } from '../sides/side.ts';
import type { Suite } from './suite.ts';

const TABLES = ['region', 'nation', 'supplier', 'customer', 'part', 'partsupp', 'orders', 'lineitem'];
const QUERIES = join(ROOT, 'test-fixtures/tpch');

export function tpchTables(folder: string): Tables {
  return Object.fromEntries(TABLES.map((table) => [table, join(folder, `${table}.parquet`)]));
}

/** No TPC-H value has a `|` or a line break in it. */
async function* linesOf(engine: Engine, table: string, columns: readonly string[]): AsyncIterable<string> {
  for await (const batch of engine.stream(`SELECT concat_ws('|', ${columns.join(', ')}) FROM tpch.${table}`)) {
    if (batch.numRows > 0) yield `${batch.getChildAt(0)?.toArray().join('\n')}\n`;
  }
}

async function load(table: string, engine: Engine, duckdb: Side, staging: string): Promise<void> {
  const { columns } = await engine.query(`SELECT * FROM tpch.${table} LIMIT 0`);
  const names = columns.map(({ name }) => name);
  await pipeline(linesOf(engine, table, names), createWriteStream(staging));
  await duckdb.run(`CREATE TABLE ${table} (${columns.map(({ name, type }) => `${name} ${type}`).join(', ')})`);
  await duckdb.run(
    `COPY ${table} FROM ${pathLiteral(staging)} (DELIMITER '|', QUOTE '', HEADER false, AUTO_DETECT false)`,
  );
  rmSync(staging);
}

/** Generates the tables with the tpch plugin, and has DuckDB write them as Parquet, by default with its own defaults. */
export async function writeTpch(folder: string, scale: number, rowGroupSize?: number): Promise<void> {
  const { createEngine } = await import('wimble');
  const plugin = dirname(createRequire(import.meta.url).resolve('@wimble/storage-tpch/package.json'));
  const engine = await createEngine({ modules: [plugin], storage: { tpch: { type: 'tpch', scale } } });
  const duckdb = await openDuckdb(availableParallelism());
  const options = rowGroupSize === undefined ? '' : `(ROW_GROUP_SIZE ${rowGroupSize})`;
  try {
    for (const [table, path] of Object.entries(tpchTables(folder))) {
      await load(table, engine, duckdb, join(folder, `${table}.tbl`));
      await duckdb.run(`COPY ${table} TO ${pathLiteral(path)} ${options}; DROP TABLE ${table}`);
    }
  } finally {
    await Promise.all([engine.close(), duckdb.close()]);
  }
}

export const tpch: Suite = {
  name: 'tpch',
  queries: readdirSync(QUERIES)
    .sort()
    .map((file) => ({ name: basename(file, '.sql'), sql: readFileSync(join(QUERIES, file), 'utf8') })),
  tables: async (scale) => tpchTables(await cachedFolder(`tpch-sf${scale}`, (folder) => writeTpch(folder, scale))),
};

export const firstRuns: Suite = {
  ...tpch,
  name: 'first',
  queries: tpch.queries.map((query) => ({ ...query, way: 'fresh' })),
  slow: true,
};

export const coldRuns: Suite = {
  ...tpch,
  name: 'cold',
  queries: tpch.queries.map((query) => ({ ...query, way: 'process' })),
  slow: true,
};

export const workers: Suite = {
  ...tpch,
  name: 'workers',
  contenders: () => [
    { label: '2 workers', engine: 'Wimble', threads: 2 },
    { label: '1 worker', engine: 'Wimble', threads: 1 },
  ],
  slow: true,
};

/** A control for `workers`: what a second thread is worth to DuckDB on the same machine. */
export const peerThreads: Suite = {
  ...tpch,
  name: 'peer-threads',
  contenders: () => [
    { label: '2 threads', engine: 'DuckDB', threads: 2 },
    { label: '1 thread', engine: 'DuckDB', threads: 1 },
  ],
  slow: true,
  onRequest: true,
};

export const tenfold: Suite = {
  ...tpch,
  name: 'tpch10',
  tables: (scale) => tpch.tables(10 * scale),
  slow: true,
  onRequest: true,
};

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { ClusterTest } from 'wimble/testing';
import { builderOf } from './api-support.ts';

/** Paths that only larger tables take, each beside DuckDB. */

const ROWS = `SELECT i,
  CASE i % 50 WHEN 0 THEN NULL WHEN 1 THEN i ELSE CAST(hash(i % 3000) >> 1 AS BIGINT) * (1 - i % 2 * 2) END AS big,
  hash(i % 700) AS huge,
  CASE WHEN i % 7 > 0 THEN ['12', 'x', 'Жук', 'ΟΔΟΣ.Σ', '7', ''][1 + i % 6] END AS word,
  CASE i % 97 WHEN 0 THEN 'NaN'::DOUBLE WHEN 1 THEN NULL WHEN 2 THEN NULL ELSE hash(i) % 1000 / 4 END AS x,
  CASE WHEN i % 1500 > 0 THEN CAST(hash(i) % 5000 AS INT) END AS n,
  CASE WHEN i % 11 > 0 THEN DATE '1969-06-01' + CAST(hash(i) % 400 + i // 2000 * 9000 AS INT) END AS day,
  CASE WHEN i % 13 > 0 THEN TIMESTAMP '1994-01-01' + to_days(CAST(i % 3 * 365 AS INT)) - to_microseconds(i % 2) END AS moment
  FROM range(10000) t(i)`;

const OVER = (frame) => `OVER (PARTITION BY i % 3 ORDER BY i ROWS BETWEEN ${frame})`;

const SOME = '(SELECT * FROM t WHERE i % 19 < 2)';
const INEQUALITIES = [
  'a.n BETWEEN b.n - 3 AND b.n + b.i % 40',
  'b.n BETWEEN a.n AND a.n + 9',
  'a.x > b.x + 240 AND a.i <> b.i',
  'a.x <= b.x AND b.x <= a.x AND a.i > b.i',
  'a.big < b.big AND a.huge >= b.huge AND a.i % 50 = 3',
  'a.i % 3 = b.i % 3 AND b.day > a.day AND b.day <= a.day + INTERVAL 1 MONTH',
  'a.word = b.word AND a.n > b.n + 4900',
];

const QUERIES = [
  `SELECT sum(r * k), sum(d), sum(s), sum(length(w) * k) FROM (SELECT k, rank() OVER w AS r, dense_rank() OVER w AS d,
    sum(k) OVER w AS s, lag(word) OVER (ORDER BY x DESC, k) AS w FROM (SELECT a.i * 9 + b.i AS k, a.word, a.x, a.n
    FROM t a, t b WHERE b.i < 9) WINDOW w AS (ORDER BY word DESC, n % 1000))`,
  ...['i >= 0', 'i < 0'].map(
    (kept) => `SELECT word, n % 3, grouping(word, n % 3), count(*), count(x) FILTER (WHERE n > 99), sum(huge),
    CAST(1000 * avg(n) AS INT), min(day) FROM t WHERE ${kept} GROUP BY CUBE (word, n % 3) ORDER BY 3, 1, 2`,
  ),
  "SELECT i % 5, sum(length(word)), sum(strpos(coalesce(word, 'none'), 'n')), max(TRY_CAST(word AS INT)) FROM t GROUP BY 1 ORDER BY 1",
  `SELECT count(*), sum(a.i) FROM ${SOME} a JOIN ${SOME} b ON a.word || a.i LIKE '%' || b.word || b.i % 30 || '_'`,
  'SELECT i, median(n) OVER (PARTITION BY word), bit_xor(n) OVER (PARTITION BY word), mode(word) OVER () IS NULL FROM t ORDER BY i',
  ...INEQUALITIES.flatMap((on) => [
    ...['JOIN', 'FULL JOIN'].map(
      (join) => `SELECT count(*), sum(a.i), sum(b.i), sum(a.i * b.i) FROM ${SOME} a ${join} ${SOME} b ON ${on}`,
    ),
    `SELECT a.i, EXISTS (SELECT 1 FROM ${SOME} b WHERE ${on}) FROM ${SOME} a ORDER BY 1`,
  ]),
  ...['=', '<>', '<', '<=', '>', '>='].map(
    (op) => `SELECT i, year(day) ${op} 1970, NOT 1994 ${op} extract(year FROM moment) FROM t ORDER BY i`,
  ),
  "SELECT count(*), sum(dayofyear(day)), max(nullif(month(day), 12)), count(*) FILTER (WHERE coalesce(strftime(day, '%m'), '03') = '03') FROM t",
  "SELECT CASE WHEN n < 9 THEN 'few' WHEN n < 2000 THEN CASE WHEN x > 99 THEN '' END WHEN n < 4000 THEN 'many' ELSE 'few' END, count(*) FROM t GROUP BY 1 ORDER BY 1",
  "SELECT CASE WHEN i % 40 < 20 AND n > 99 THEN word WHEN n > 2000 THEN 'constant' ELSE CAST(i AS VARCHAR) END FROM t ORDER BY i",
  'SELECT * FROM (SELECT i, row_number() OVER () AS r, row_number() OVER () FROM t WHERE n > 2500) WHERE r % 9 = 0 ORDER BY i',
  'SELECT big, count(*) FROM t GROUP BY big ORDER BY big',
  'SELECT avg(big) > 0, sum(huge), min(big), max(big), max(huge), count(big), sum(i * 100719925474) FROM t',
  'SELECT i % 7, sum(huge), min(huge), max(big), sum(-i * 500719925474) FROM t GROUP BY 1 ORDER BY 1',
  'SELECT sum(v), min(v), max(v) FROM (SELECT DISTINCT CAST(big AS DECIMAL(38, 0)) * (i % 9 * 3000000) AS v FROM t)',
  'SELECT huge, min(big), count(DISTINCT big) FROM t GROUP BY huge ORDER BY huge',
  'SELECT a.i, b.i FROM t a JOIN t b ON a.big = b.big AND b.i < 200 ORDER BY 1, 2',
  'SELECT count(*) FROM t a JOIN (SELECT i FROM t WHERE i < 500) b ON a.big = b.i',
  'SELECT i, big > 4611686018427387905, big <= i, big <> -9223372036854775807 FROM t WHERE i < 999 ORDER BY i',
  "SELECT upper(word), length(word), coalesce(word, '?') || '!', count(*) FROM t GROUP BY ALL ORDER BY 3",
  "SELECT CAST(word AS INT), count(*) FROM t WHERE word IN ('12', '7') GROUP BY 1 ORDER BY 1",
  "SELECT count(*) FROM t WHERE word || i ILIKE 'жУ%2'",
  ...['4 PRECEDING AND 2 FOLLOWING', '1 PRECEDING AND 1 PRECEDING', 'CURRENT ROW AND UNBOUNDED FOLLOWING'].map(
    (frame) =>
      `SELECT ${['sum(x)', 'min(x)', 'max(x)', 'min(n)'].map((call) => `${call} ${OVER(frame)}`)} FROM t ORDER BY i`,
  ),
  ...['n', 'n DESC', 'n DESC NULLS LAST', 'x DESC NULLS LAST', 'big', 'word', 'i DESC'].map(
    (key) => `SELECT i, word FROM t WHERE i % 5 <> 3 ORDER BY ${key}, i LIMIT 9`,
  ),
  'SELECT i FROM t ORDER BY word DESC NULLS LAST, x NULLS FIRST, i DESC LIMIT 70',
  "SELECT year(day), dayofyear(day), strftime(day, '%d %b %Y'), last_day(day) - day FROM t ORDER BY i",
  'SELECT CAST(day AS VARCHAR), count(*) FROM t WHERE month(day) = 2 OR day IS NULL GROUP BY 1 ORDER BY 1',
  "SELECT regexp_replace(word || i, '(\\d)(\\d)$', '\\2\\1'), lpad(word, 5, 'é-') FROM t ORDER BY i",
  'SELECT a.n, b.i FROM t a RIGHT JOIN (SELECT i FROM t WHERE i < 300) b ON a.n = b.i ORDER BY a.n NULLS FIRST, 2 LIMIT 99',
  'SELECT i % 2, median(x), quantile_disc(big, 0.5), quantile_disc(n, 0.25) FROM t GROUP BY 1 ORDER BY 1',
];

const shared = new ClusterTest({ beforeAll, afterAll }, builderOf().systemOption('exec.batch_rows', 256));
const folder = mkdtempSync(join(tmpdir(), 'wimble-'));
afterAll(() => rmSync(folder, { recursive: true }));
const duck = await (await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' })).connect();

beforeAll(async () => {
  const file = join(folder, 't.parquet');
  await duck.run(`COPY (${ROWS}) TO '${file}' (ROW_GROUP_SIZE 2048); CREATE TABLE t AS FROM '${file}'`);
  for (let part = 0; part < 7; part++)
    await duck.run(`COPY (FROM t WHERE i // 1500 = ${part}) TO '${join(folder, `part${part}.parquet`)}'`);
  await duck.run("SET default_null_order = 'nulls_last_on_asc_first_on_desc'");
  await shared.client.run(`CREATE VIEW t AS SELECT * FROM dfs.\`${file}\``);
});

it.each(QUERIES)('%s', async (sql) => {
  const actual = (await shared.queryBuilder().sql(sql).rowSet()).toArrays();
  const text = (rows) => rows.map((row) => row.map(String).join()).join('\n');
  expect(text(actual)).toBe(text((await duck.runAndReadAll(sql)).getRows()));
});

it.each(['i DESC', 'i', 'word DESC', 'n'])('a top-N by %s over many files keeps ties in their order', async (key) => {
  const sql = `SELECT i FROM dfs.\`${folder}/part*.parquet\` ORDER BY ${key} LIMIT 1700`;
  const actual = (await shared.queryBuilder().sql(sql).rowSet()).toArrays();
  const expected = await duck.runAndReadAll(`SELECT CAST(i AS INT) FROM t ORDER BY ${key}, i LIMIT 1700`);
  expect(actual).toEqual(expected.getRows());
});

it.each([
  ['a', 'b'],
  ['b', 'a'],
])('an inequality does not fail for the rows of %s that another condition keeps from it', async (guarded, other) => {
  const on = `${guarded}.n % 5 <> ${other}.i * 0 AND 20000 / (${guarded}.n % 5) > ${other}.i`;
  const sql = `SELECT count(*) FROM ${SOME} a JOIN ${SOME} b ON ${on}`;
  const actual = (await shared.queryBuilder().sql(sql).rowSet()).toArrays();
  expect(String(actual)).toBe(String((await duck.runAndReadAll(sql.replace(' / ', ' // '))).getRows()));
});

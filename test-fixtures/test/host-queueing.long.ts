import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { all, engineWith } from './api-support.ts';
import { series, troubled } from './host-support.ts';

const MODEST = { 'exec.memory.max_per_engine': 32 << 20 };

/** Each gives a query over so many rows, and its one value. */
const MIX: ((count: number) => [sql: string, value: number])[] = [
  (count) => [`SELECT count(*) AS v FROM (SELECT n FROM ${series(count)} GROUP BY n)`, count],
  (count) => [`SELECT n AS v FROM ${series(count)} ORDER BY -n OFFSET ${count - 1}`, 1],
  (count) => [
    `SELECT count(*) AS v FROM ${series(count)} JOIN generate_series(2, ${count}) AS u(m) ON n = m`,
    count - 1,
  ],
  (count) => [
    `SELECT max(r) AS v FROM (SELECT rank() OVER (PARTITION BY n % 100 ORDER BY n) AS r FROM ${series(count)})`,
    count / 100,
  ],
  (count) => [`SELECT count(DISTINCT n) AS v FROM (SELECT n FROM ${series(2 * count)} LIMIT ${count})`, count],
];

describe.each([0, 2])('with %i workers and little memory', (workers) => {
  it('200 mixed queries at once are all right', async () => {
    const engine = await engineWith({}, { workers, options: { ...MODEST, 'planner.slice_target': 10_000 } });
    const queries = Array.from({ length: 200 }, (_, i) => MIX[i % MIX.length](i % 11 === 0 ? 120_000 : 100 * (i + 1)));
    const answers = queries.map(async ([sql], i) =>
      i % 3 === 0 ? all(engine.rows(sql)) : (await engine.query(sql)).rows,
    );
    expect(await Promise.all(answers)).toEqual(queries.map(([, v]) => [{ v }]));
  });

  it('a short query passes long ones that run and that wait, and a queued one can be aborted', async () => {
    const engine = await engineWith({}, { workers, options: MODEST });
    const [running, queued] = [new AbortController(), new AbortController()];
    const sql = `SELECT n FROM ${series(1e13)} WHERE n % 7 = 9 ORDER BY n`;
    const ended: unknown[] = [];
    const [first, second] = [running, queued].map(({ signal }) =>
      engine.query(sql, [], { signal }).catch((reason: unknown) => ended.push(reason)),
    );
    ended.push((await engine.query(MIX[0](500)[0])).rows);
    queued.abort('queued');
    await second;
    running.abort('running');
    await first;
    expect(ended).toEqual([[{ v: 500 }], 'queued', 'running']);
  });
});

it('a query that waits for its plugin lets those behind it run', async () => {
  const { engine, reached, open } = await troubled({ workers: 0, options: MODEST });
  const waiting = engine.query('SELECT n FROM bad.gated ORDER BY n');
  await reached('gated');
  expect((await engine.query('SELECT n FROM bad.fine ORDER BY n')).rows).toEqual([{ n: 1 }, { n: 2 }]);
  open();
  expect((await waiting).rows).toEqual([{ n: 1 }, { n: 2 }]);
});

it('a query that finds the memory taken waits until it is free', async () => {
  const options = { ...MODEST, 'planner.memory.max_query_memory_per_node': 32 << 20 };
  const engine = await engineWith({}, { workers: 0, options });
  const holder = engine.rows(`SELECT n FROM ${series(500_000)} ORDER BY -n`);
  await holder.next();
  const ended: unknown[] = [];
  const sql = `SELECT cardinality(array_agg(n ORDER BY -n)) AS v FROM ${series(280_000)}`;
  const crowded = engine.query(sql).then(({ rows }) => ended.push(rows));
  await setTimeout(1500);
  ended.push('left');
  await holder.return();
  await crowded;
  expect(ended).toEqual(['left', [{ v: 280_000 }]]);
});

import { describe, expect, test } from 'vitest';
import { bind, shapeOf } from './fixture.ts';

describe('the shape of a plan', () => {
  test.each([
    [
      `SELECT DISTINCT id, FLATTEN(max(tags)) FROM docs WHERE id > 0 GROUP BY id HAVING count(*) > 1
       QUALIFY rank() OVER (ORDER BY count(*)) = 1 ORDER BY 1 LIMIT 2`,
      'limit(sort(aggregate(unnest(filter(window(filter(aggregate(filter(scan)))))))))',
    ],
    ['SELECT DISTINCT ON (id) note FROM u ORDER BY id, note', 'sort(filter(window(scan)))'],
    ['SELECT 1 FROM t HAVING true', 'filter(aggregate(scan))'],
    ['SELECT id, count(*) FROM t GROUP BY ALL', 'aggregate(scan)'],
    ['SELECT rank() OVER w, sum(id) OVER (w ROWS 1 PRECEDING) FROM t WINDOW w AS (ORDER BY id)', 'window(scan)'],
    ['SELECT (SELECT max(t.big) FROM u) FROM t', 'aggregate(scan)'],
    ['SELECT (SELECT max(t.big + u.id) FROM u) FROM t', 'scan'],
    [
      'SELECT id, grouping(id) FROM t GROUP BY ROLLUP (id)',
      'with(aggregate(scan), union(aggregate(reference), aggregate(reference)))',
    ],
    ['SELECT 1 UNION ALL SELECT 2 UNION SELECT 3', 'aggregate(union(values, values, values))'],
    ['SELECT 1 UNION SELECT 2 UNION ALL SELECT 3', 'union(aggregate(union(values, values)), values)'],
    ['SELECT id FROM t EXCEPT SELECT id FROM u ORDER BY id', 'sort(aggregate(anti(scan, scan)))'],
    ['SELECT id FROM t INTERSECT ALL SELECT id FROM u', 'semi(window(scan), window(scan))'],
    ['VALUES (1), (2), (random()), (3)', 'union(values, values, values)'],
    ['WITH c AS (SELECT 1) SELECT * FROM c, c d', 'with(values, inner(reference, reference))'],
    [
      'WITH RECURSIVE c(n) AS (SELECT 1 UNION SELECT n FROM c) SELECT * FROM c',
      'with(recursion(values, reference), reference)',
    ],
    ['SELECT FLATTEN(FLATTEN(grid)), FLATTEN(tags) FROM docs', 'unnest(unnest(unnest(scan)))'],
    ['SELECT FLATTEN(home.rooms) r FROM docs ORDER BY r.size', 'sort(unnest(scan))'],
    ['SELECT UNNEST(grid), UNNEST(tags) FROM docs', 'table-call(scan)'],
    ['SELECT r.size FROM docs, UNNEST(home.rooms) r', 'unnest(scan)'],
    ['SELECT x FROM docs LEFT JOIN UNNEST(tags) n(x) ON true', 'outer-unnest(scan)'],
    ["SELECT x FROM docs LEFT JOIN UNNEST(tags) n(x) ON x > 'a'", 'lateral-left(scan, unnest(values))'],
    [
      'SELECT x FROM docs d, u JOIN UNNEST(d.tags) n(x) ON x = note',
      'lateral-inner(scan, inner(scan, unnest(values)))',
    ],
    ['SELECT g FROM t, generate_series(1, id) g', 'table-call(scan)'],
    ['SELECT y FROM t, LATERAL (SELECT big + 1 AS y)', 'lateral-inner(scan, values)'],
  ])('%s', async (sql, shape) => {
    expect(await shapeOf(sql)).toBe(shape);
  });
});

describe('subqueries', () => {
  test.each([
    ['SELECT (SELECT max(id) FROM u WHERE u.id = t.id) BETWEEN 1 AND 2 FROM t', 2],
    ['SELECT nullif((WITH c AS (SELECT nullif((SELECT t.id), 1) x) SELECT x FROM c), 2) FROM t', 6],
    ['SELECT (SELECT note FROM u WHERE u.id = t.id + 1) FROM t GROUP BY id + 1', 1],
    ['SELECT (SELECT t.id) AS s, sum(DISTINCT (SELECT big)) FROM t GROUP BY CUBE (s)', 3],
    ['SELECT (SELECT t.id) AS s FROM t ORDER BY s', 1],
  ])('each copy in %s has its own ids, and reads what is in sight', async (sql, copies) => {
    expect(JSON.stringify(await bind(sql)).match(/"subquery"/g)).toHaveLength(copies);
  });
});

describe('aggregates and windows', () => {
  test('the longest chain of operators can be grouped', async () => {
    expect(await shapeOf(`SELECT ${Array(1000).fill('id').join(' + ')} FROM t GROUP BY id`)).toBe('aggregate(scan)');
  });

  test('equal aggregates are computed once', async () => {
    const { root } = await bind('SELECT sum(id), sum(t.id) + 1, sum(DISTINCT id) FROM t');
    expect(root).toHaveProperty('input.aggregates.length', 2);
  });

  test('GROUPING has a bit for each key that its set leaves out', async () => {
    const { root } = await bind('SELECT grouping(id, big) FROM t GROUP BY CUBE (id, big)');
    const inputs = [0, 1, 2, 3].map((value) => ({ columns: [{}, {}, { expr: { value } }] }));
    expect(root).toMatchObject({ input: { input: { inputs } } });
  });

  test('a literal that is rolled up reads its key', async () => {
    const { root } = await bind("SELECT 'all' AS k, 'all' FROM t GROUP BY ROLLUP (k)");
    expect(root).toMatchObject({ columns: [{ expr: { kind: 'column' } }, { expr: { kind: 'literal' } }] });
  });

  test('WITHIN GROUP gives a percentile its values, and listagg their order', async () => {
    const { root } = await bind(`SELECT percentile_disc(0.5) WITHIN GROUP (ORDER BY id DESC),
      listagg(note, ',') WITHIN GROUP (ORDER BY id DESC) FROM u`);
    const percentile = { args: [{ op: '-' }, { value: 0.5 }], orderBy: [] };
    const listagg = { args: [{ kind: 'column' }, { value: ',' }], orderBy: [{ descending: true, nullsFirst: true }] };
    expect(root).toMatchObject({
      columns: [{ expr: { op: '-' } }, { expr: { kind: 'column' } }],
      input: { aggregates: [{ call: percentile }, { call: listagg }] },
    });
  });

  test('a RANGE bound is a value of the key, on the side that the order gives', async () => {
    const { root } = await bind(
      'SELECT count(*) OVER (ORDER BY id DESC RANGE BETWEEN 1.5 PRECEDING AND 2 FOLLOWING) FROM t',
    );
    const type = { kind: 'decimal', scale: 1 };
    const frame = { start: { value: { op: '+', type } }, end: { value: { type, args: [{ op: '-' }] } } };
    expect(root).toMatchObject({ input: { orderBy: [{ expr: { type } }], calls: [{ call: { frame } }] } });
  });
});

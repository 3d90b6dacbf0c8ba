import { execFileSync } from 'node:child_process';
import { appendFileSync, cpSync, mkdirSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import type * as Wimble from 'wimble';
import { all, engineWith, failure, folderWith, ROOT } from './api-support.ts';
import { inProcess, series, troubled, troubledConfig } from './host-support.ts';

const total = (table: string): string => `SELECT sum(n) AS total FROM bad.${table}`;
const RIGHT = [{ total: 3 }];

describe('a fault on a worker', () => {
  it.each([
    ['throws', 'PLUGIN', /no luck/],
    ['exits', 'SYSTEM', /worker thread exited with code 3/],
    ['uncaught', 'SYSTEM', /worker thread crashed on an uncaught error: no luck/],
    ['rejects', 'SYSTEM', /worker thread crashed on an uncaught error: no luck/],
  ])('fails just its query, when the plugin %s', async (table, kind, reason) => {
    const { engine, reached, open } = await troubled({ workers: 2 });
    const bystander = engine.query(total('gated'));
    await reached('gated', 2);
    const error = await failure(engine.query(total(table)));
    expect(error.kind).toBe(kind);
    expect(error.reason).toMatch(reason);
    open();
    expect((await bystander).rows).toEqual(RIGHT);
    expect((await engine.query(total('fine'))).rows).toEqual(RIGHT);
  });

  it('ends a worker that spins after its query was stopped', async () => {
    const { engine, reached, open, reads } = await troubled({ workers: 2 });
    const bystander = engine.query(total('gated'));
    await reached('gated', 2);
    const controller = new AbortController();
    const culprit = engine.query(total('spins'), [], { signal: controller.signal });
    await reached('spins', 2);
    controller.abort(new Error('enough'));
    await expect(culprit).rejects.toThrow('enough');
    open();
    expect((await bystander).rows).toEqual(RIGHT);
    expect((await engine.query(total('fine'))).rows).toEqual(RIGHT);
    expect(reads('spins')).toBe(2);
  });

  it('fails a stream that has delivered rows, and repeats none', async () => {
    const { engine, reached } = await troubled({ workers: 2 });
    const stream = engine.rows('SELECT n FROM bad.gated');
    expect((await stream.next()).value).toEqual({ n: 1 });
    await reached('gated', 2);
    await failure(engine.query(total('exits')));
    expect((await failure(stream.next())).message).toMatch(/exited with code 3\nAnother query may be the cause/);
  });
});

it('a worker or a result that outgrows the heap fails just its query', async () => {
  const printed = await inProcess(
    `const engine = await createEngine({ workers: 1, ...${JSON.stringify(troubledConfig(folderWith()))} });
    const answer = (sql) => engine.query(sql).then(({ rows }) => rows, (error) => error.message);
    const big = "SELECT n, 'row ' || n AS name FROM ${series(2e6)}";
    const answers = [await answer('${total('hoards')}'), await answer(big), await answer('${total('fine')}')];
    let count = 0;
    for await (const batch of engine.stream(big)) count += batch.numRows;
    console.log(JSON.stringify([...answers, count]));`,
    '--max-old-space-size=80',
  );
  expect(printed).toEqual([
    expect.stringMatching(/^RESOURCE ERROR: a worker thread ran out of heap/),
    expect.stringMatching(/^RESOURCE ERROR: the result is too big for the heap of 80 MiB.*\n.*stream\(\)/),
    RIGHT,
    2e6,
  ]);
});

const LONG_TEXT = "repeat('x', 500) || n";

it('aggregates and results that would outgrow the heap fail just their queries, on the calling thread too', async () => {
  const sqls = [
    `SELECT median(n) FROM ${series(1e9)}`,
    `SELECT array_agg(${LONG_TEXT}) FROM ${series(1e6)}`,
    `SELECT max(length(s)) FROM (SELECT string_agg(t) OVER () AS s FROM (SELECT ${LONG_TEXT} AS t FROM ${series(5e4)}))`,
  ];
  const printed = await inProcess(
    `const engine = await createEngine({ workers: 0 });
    const answer = (sql) => engine.query(sql).then(({ rows }) => rows.length, (error) => error.message);
    const answers = [];
    for (const sql of ${JSON.stringify(sqls)}) answers.push(await answer(sql));
    // Each of these would fit by itself.
    const together = await Promise.allSettled(Array.from({ length: 24 }, () => engine.query("SELECT ${LONG_TEXT} FROM ${series(3000)}")));
    console.log(JSON.stringify([...answers, together.find((it) => it.reason)?.reason.message, await answer('SELECT median(1)')]));`,
    '--max-old-space-size=32',
  );
  const tooMany = (name: string) => expect.stringMatching(`^RESOURCE ERROR: the values held by ${name} are too many`);
  const tooBig = expect.stringMatching(/^RESOURCE ERROR: the result is too big/);
  expect(printed).toEqual([...['median', 'array_agg', 'string_agg'].map(tooMany), tooBig, 1]);
});

it('a recursion that doubles its rows fails at the memory limit', async () => {
  const engine = await engineWith({}, { options: { 'planner.memory.max_query_memory_per_node': 4 << 20 } });
  const sql = 'WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n FROM t, (VALUES (1), (2))) SELECT count(n) FROM t';
  expect((await failure(engine.query(sql))).reason).toMatch(/needs more memory than the query's limit of 4 MiB/);
});

it('warns, and runs on the calling thread, if workers cannot start', async () => {
  const folder = folderWith();
  cpSync(join(ROOT, 'package.json'), join(folder, 'package.json'));
  const filter = (path: string): boolean => !/[\\/](worker\.js|types)$/.test(path);
  cpSync(join(ROOT, 'dist'), join(folder, 'dist'), { recursive: true, filter });
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  const { createEngine }: typeof Wimble = await import(pathToFileURL(join(folder, 'dist/index.js')).href);
  const engine = await createEngine({ workers: 2, options: { 'planner.slice_target': 1 } });
  const emitted = vi.spyOn(process, 'emitWarning').mockReturnValue();
  onTestFinished(() => emitted.mockRestore());
  const sqls = [`SELECT n FROM ${series(20_000)}`, `SELECT n FROM ${series(20_000)} ORDER BY n`];
  const run = (): Promise<Wimble.QueryResult[]> => Promise.all(sqls.map((sql) => engine.query(sql)));
  for (const { rows, warnings } of [...(await run()), ...(await run())]) {
    expect(rows).toEqual(Array.from({ length: 20_000 }, (_, i) => ({ n: i + 1 })));
    expect(warnings).toEqual([expect.stringMatching(/^worker threads cannot start, so .*worker\.js/)]);
  }
  expect(emitted.mock.calls).toEqual([[expect.stringMatching(/^worker threads cannot start/), 'WimbleWarning']]);
  await engine.close();
});

const SORTED = `SELECT n FROM ${series(200_000)} ORDER BY -n`;

describe.each([0, 2])('with %i workers', (workers) => {
  const options = { 'planner.slice_target': 1 };

  it('a missing spill folder fails just its query, and spill files have no names', async () => {
    const folder = join(folderWith(), 'spill');
    const engine = await engineWith(
      {},
      { workers, options: { ...options, 'exec.spill.folder': folder, 'exec.spill.force': true } },
    );
    const error = await failure(engine.query(SORTED));
    expect(error.message).toMatch(/^RESOURCE ERROR: cannot spill to .*spill: ENOENT.*\n.*`exec.spill.folder`/);
    mkdirSync(folder);
    const stream = engine.rows(SORTED);
    expect((await stream.next()).value).toEqual({ n: 200_000 });
    // A process that was killed now would leave nothing behind.
    expect(readdirSync(folder)).toEqual([]);
    expect(await all(stream)).toHaveLength(199_999);
  });

  it('a spill file that can grow no more fails just its query', () => {
    const code = `import { createEngine } from 'wimble';
      const engine = await createEngine({ workers: ${workers}, options: ${JSON.stringify(options)} });
      const error = await engine.query('${SORTED}', [], { options: { 'exec.spill.force': true } }).catch((it) => it);
      console.log(error.message, (await engine.query('${SORTED}')).rows.length);`;
    // A limit on the size of files stands in for a full disk: writes are cut short, and then refused.
    const args = ['-c', 'ulimit -f 64 && exec "$@"', 'sh', process.execPath, '--input-type=module', '-e', code];
    const printed = execFileSync('sh', args, { cwd: ROOT, encoding: 'utf8' });
    expect(printed).toMatch(/^RESOURCE ERROR: cannot spill to .*EFBIG.*\nFree some space.* 200000\n$/);
  });

  it.each([
    ['changed', (file: string) => appendFileSync(file, '2\n')],
    ['removed', (file: string) => rmSync(file)],
  ])('a file that is %s during a scan fails just its query', async (how, disturb) => {
    const folder = folderWith({ 't/a.csv': 'n\n1\n', 't/b.csv': 'n\n2\n', 't/c.csv': 'n\n3\n' });
    const engine = await engineWith({}, { workers, options, workingFolder: folder });
    // The table is listed when the query is planned, and read after the branch before it.
    const stream = engine.rows('SELECT 0 AS n UNION ALL SELECT n FROM t');
    expect((await stream.next()).value).toEqual({ n: 0 });
    disturb(join(folder, 't/c.csv'));
    const error = await failure(all(stream));
    expect([error.kind, error.reason]).toEqual(['DATA_READ', `the file was ${how} while the query ran`]);
    expect(error.place?.file).toMatch(/c\.csv$/);
    expect((await engine.query('SELECT sum(n) AS total FROM t')).rows).toEqual([{ total: how === 'changed' ? 8 : 3 }]);
  });
});

it('a worker gets its strings interned, as the optimiser of Node 20 needs them to be', async () => {
  const source = `
    import { setFlagsFromString } from 'node:v8';
    import { isMainThread } from 'node:worker_threads';
    import { defineStorage, Types } from '${pathToFileURL(join(ROOT, 'dist/plugin.js'))}';
    setFlagsFromString('--allow-natives-syntax');
    const isInterned = new Function('text', 'return %IsInternalizedString(text)');
    export default defineStorage({
      create: () => ({
        table: () => ({ scan: { unit: 'fortnight' }, schema: [{ name: 'interned', type: Types.boolean }] }),
        statistics: () => ({ rows: 1_000_000 }),
        async *read({ unit }) {
          yield { interned: isMainThread ? null : isInterned(unit) };
        },
      }),
    });`;
  const module = join(folderWith({ 'probe.mjs': source }), 'probe.mjs');
  const config = { workers: 1, modules: [{ type: 'probe', module }], storage: { probe: { type: 'probe' } } };
  const code = `const engine = await createEngine(${JSON.stringify(config)});
    console.log(JSON.stringify((await engine.query('SELECT * FROM probe.t')).rows));`;
  expect(await inProcess(code)).toEqual([{ interned: true }]);
});

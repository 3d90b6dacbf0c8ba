import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { threadId } from 'node:worker_threads';
import pino from 'pino';
import { describe, expect, it } from 'vitest';
import type { EngineConfig } from 'wimble';
import { type ClusterFixture, LogFixture } from 'wimble/testing';
import { clusterWith, createdEngine, failure, ROOT } from './api-support.ts';

const SECRET = 'hunter2 "x"';

const PLUGIN = `
  export default {
    configSchema: { type: 'object', properties: { password: { type: 'string', secret: true } } },
    create: ({ password }, { log }) => ({
      table: () => ({ scan: null, schema: [{ name: 'n', type: { kind: 'int' } }] }),
      splits: () => [0, 1],
      *read(_, split) {
        const loop = {};
        loop.loop = loop;
        log.trace('reading');
        log.debug({ split, big: 1n }, 'read');
        log.info({ [password]: [encodeURIComponent(password)], error: new Error(password) }, 'as ' + password);
        log.warn(loop, 'looped');
        yield { n: split };
      },
    }),
  };`;

function start(config: EngineConfig = {}): Promise<ClusterFixture> {
  const storage = { db: { type: 'chatty', password: SECRET } };
  const options = { 'planner.slice_target': 1 };
  return clusterWith({ 'chatty.mjs': PLUGIN }, { modules: ['./chatty.mjs'], storage, options, ...config });
}

describe.each([0, 2])('with %i workers, LogFixture', (workers) => {
  it('hears only while it is open, at the level of each module', async () => {
    const { engine } = await start({ workers });
    await engine.query('SELECT * FROM db.t');
    const builder = LogFixture.builder().rootLogger('info').logger('storage', 'debug').logger('storage.dfs', 'silent');
    const logs = await builder.build();
    await engine.query('SELECT * FROM db.t');
    const read = logs.linesOf('storage').filter(({ msg }) => msg === 'read');
    expect(read.map(({ split }) => split).sort()).toEqual([0, 1]);
    expect(read[0]).toMatchObject({ level: 'debug', module: 'storage.db', big: '1' });
    expect(read[0].thread === threadId).toBe(workers === 0);
    expect(logs.lines.filter(({ level }) => level === 'trace')).toEqual([]);
    expect(logs.linesOf('exec')).toEqual([]);
    expect(logs.linesOf('engine')).toMatchObject([{ msg: 'statement ended', state: 'COMPLETED' }]);
    expect(logs.lines.find(({ msg }) => msg === 'looped')).toHaveProperty('unwritable');

    const { length } = logs.lines;
    await logs.close();
    await engine.query('SELECT * FROM db.t');
    expect(logs.lines).toHaveLength(length);
  });

  it('never sees a secret', async () => {
    await using logs = await LogFixture.builder().rootLogger('trace').build();
    const { engine } = await start({ workers });
    await engine.query('SELECT * FROM db.t');
    await failure(engine.query(`SELECT CAST('${SECRET}' AS INT)`));
    expect(JSON.stringify(logs.lines)).not.toContain('hunter2');
    expect(logs.lines.find(({ msg }) => msg === 'as ********')).toMatchObject({ error: { message: '********' } });
    expect(logs.lines.find(({ level }) => level === 'error')?.msg).toContain('********');
  });
});

it('keeps the levels of two fixtures apart', async () => {
  const { engine } = await start();
  await using outer = await LogFixture.builder().logger('exec', 'debug').build();
  await using inner = await LogFixture.builder().logger('storage.db', 'warn').build();
  await engine.query('SELECT * FROM db.t');
  expect([outer, inner].map(({ lines }) => lines.map(({ msg }) => msg))).toEqual([
    ['stage started'],
    ['looped', 'looped'],
  ]);
});

describe('an application', () => {
  it('can pass its own logger', async () => {
    const lines: object[] = [];
    const logger = pino({ level: 'warn', base: { app: 'mine' } }, { write: (line) => lines.push(JSON.parse(line)) });
    const engine = await createdEngine({}, { logging: { logger, modules: { exec: 'debug' } } });
    await engine.query('SELECT * FROM range(3)');
    await failure(engine.query('SELECT nope'));
    expect(lines).toMatchObject([
      { app: 'mine', level: 20, module: 'exec' },
      { level: 50, module: 'engine.statement', kind: 'VALIDATION', msg: 'no column `nope`' },
    ]);
  });

  it('loads pino only when logging is on', () => {
    const script = `
      const { createEngine } = require('wimble');
      createEngine().then(async (engine) => {
        await engine.query('SELECT 1');
        console.log(Object.keys(require.cache).some((file) => file.includes('pino')));
      });`;
    const run = (WIMBLE_LOG: string): object =>
      spawnSync(process.execPath, ['-e', script], {
        cwd: join(ROOT, 'test-fixtures'),
        env: { ...process.env, WIMBLE_LOG },
        encoding: 'utf8',
      });
    expect(run('')).toMatchObject({ stdout: 'false\n', stderr: '' });
    const stderr = expect.stringMatching(/^\{"level":"info".*"msg":"statement ended"\}\n$/);
    expect(run('warn,engine=info')).toMatchObject({ stdout: 'true\n', stderr });
  });

  it.each([
    [{ level: 'loud' }, '`logging.level` must be one of trace'],
    [{ modules: { exec: 3 } }, '`logging.modules.exec` must be'],
    [{ logger: {} }, '`logging.logger` must be a pino logger'],
    [{ levle: 'info' }, 'Did you mean `level`?'],
  ])('is told what is wrong with %o', async (logging, message) => {
    expect((await failure(createdEngine({}, { logging } as EngineConfig))).message).toContain(message);
  });
});

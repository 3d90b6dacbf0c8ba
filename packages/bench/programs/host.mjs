/** Takes one reading of how an engine treats its host, in a process of its own. */

import { existsSync, readdirSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { createEngine } from 'wimble';

const { gauge, sql, tables, workers } = JSON.parse(process.argv[2]);
const engine = await createEngine({ workers });
for (const [name, path] of Object.entries(tables))
  await engine.query(`CREATE VIEW ${name} AS SELECT * FROM \`${path}\``);
engine.register(
  'objects',
  /objects/.test(sql) ? Array.from({ length: 2e6 }, (_, id) => ({ id, name: `n${id % 1e5}` })) : [],
);

/** The worst time from the moment that a stop is due to the rejection, over moments all through the query. */
async function latency(optionsFor) {
  let worst = 0;
  for (let due = 50; due < 2000; due *= 3) {
    const start = performance.now();
    const error = await engine.query(sql, [], optionsFor(due)).then(
      () => undefined,
      (it) => it,
    );
    if (error && !/timed out|timeout/.test(error.message)) throw error;
    worst = Math.max(worst, performance.now() - start - due);
    if (!error) break;
  }
  return worst;
}

async function loopDelay() {
  // Otherwise V8 is still collecting after the objects that this program has made.
  globalThis.gc();
  const delays = monitorEventLoopDelay({ resolution: 1 });
  delays.enable();
  await sleep(5);
  for await (const _ of engine.rows(sql, [], { timeout: 120_000 }));
  await sleep(5);
  return delays.max / 1e6;
}

/** The worst time of a short query, asked again and again while the long one runs. */
async function overtake() {
  const short = () => engine.query('SELECT n_regionkey, count(*) FROM nation GROUP BY 1');
  await short();
  let [worst, running] = [0, true];
  const asking = async () => {
    while (running) {
      const start = performance.now();
      await short();
      worst = Math.max(worst, performance.now() - start);
      await sleep(10);
    }
  };
  const long = engine.query(sql).finally(() => {
    running = false;
  });
  await Promise.all([long, asking()]);
  return worst;
}

/** A good query, one on workers, two that fail, one that is aborted, and a stream that is left. */
const SOAK = [
  () => engine.query('SELECT count(*) FROM nation'),
  (options) => engine.query(sql, [], { options }),
  () => engine.query('SELECT absent FROM nation').catch(() => undefined),
  (options) => engine.query('SELECT 1 / (n_nationkey - 7) FROM nation', [], { options }).catch(() => undefined),
  (options) => engine.query(sql, [], { options, signal: AbortSignal.timeout(1) }).catch(() => undefined),
  async (options) => {
    for await (const _ of engine.stream(sql, [], { options })) break;
  },
];

const handles = () =>
  (existsSync('/dev/fd') ? readdirSync('/dev/fd').length : 0) + process.getActiveResourcesInfo().length;

/** How much the process grows over 10,000 queries, after 2,000 that warm it up. */
async function soak() {
  const settle = async (count) => {
    for (let i = 0; i < count; i++)
      await SOAK[i % SOAK.length]({ 'planner.slice_target': 1, 'exec.spill.force': i % 5 === 0 });
    await sleep(200);
    globalThis.gc();
    return { ...process.memoryUsage(), handles: handles() };
  };
  const [before, after] = [await settle(2000), await settle(10_000)];
  if (after.handles > before.handles) throw new Error(`handles grew from ${before.handles} to ${after.handles}`);
  return Math.max(0, after.rss - before.rss);
}

/** How much higher the process's memory peaks after the first quarter of a slowly read stream than within it. */
async function slowStream() {
  const sizes = [];
  for await (const _ of engine.stream(sql)) {
    await sleep(2);
    sizes.push(process.memoryUsage.rss());
  }
  const peak = (part) => part.reduce((most, size) => Math.max(most, size), 0);
  return Math.max(0, peak(sizes) - peak(sizes.slice(0, sizes.length / 4)));
}

const GAUGES = {
  abort: () => latency((due) => ({ signal: AbortSignal.timeout(due) })),
  timeout: () => latency((timeout) => ({ timeout })),
  delay: loopDelay,
  overtake,
  soak,
  stream: slowStream,
};
const value = await GAUGES[gauge]();
console.log(JSON.stringify({ value, peakBytes: 1024 * process.resourceUsage().maxRSS }));
await engine.close();

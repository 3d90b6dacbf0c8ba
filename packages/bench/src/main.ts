import { type Measured, measure, type Outcome } from './measure.ts';
import { conditionsOf, publish } from './page.ts';
import { heading, meanLine, queryLine, readingLine, readingsHeading, tableLines } from './report.ts';
import { type Settings, settingsOf, USAGE } from './settings.ts';
import { SIDE_FLAG, serveSide, startSide } from './sides/process.ts';
import type { Contender } from './sides/run.ts';
import { objects, registered, repeated, start } from './suites/edge.ts';
import { functions } from './suites/functions.ts';
import { host } from './suites/host.ts';
import { postgres } from './suites/postgres.ts';
import { csv, json } from './suites/scans.ts';
import { server } from './suites/server.ts';
import { shapes } from './suites/shapes.ts';
import { spill } from './suites/spill.ts';
import type { NamedReading, Suite } from './suites/suite.ts';
import { coldRuns, firstRuns, peerThreads, tenfold, tpch, workers } from './suites/tpch.ts';
import { standingsOf } from './targets.ts';

const SUITES = [
  tpch,
  firstRuns,
  coldRuns,
  csv,
  json,
  shapes,
  functions,
  objects,
  registered,
  postgres,
  start,
  repeated,
  workers,
  peerThreads,
  spill,
  ...host,
  server,
  tenfold,
];

function besideDuckdb(threads: number): Contender[] {
  return (['Wimble', 'DuckDB'] as const).map((engine) => ({ label: engine, engine, threads }));
}

async function runSuite(suite: Suite, { scale, threads, runs }: Settings): Promise<Outcome[]> {
  const tables = await suite.tables(scale);
  const contenders = (suite.contenders ?? besideDuckdb)(threads);
  const [us, them] = contenders.map((contender) => startSide({ ...contender, tables }));
  const outcomes: Outcome[] = [];
  console.log(heading(suite.name, contenders[0].label, contenders[1].label));
  for (const query of suite.queries) {
    const outcome = await measure(query, us, them, suite.slow ? Math.ceil(runs / 2) : suite.noisy ? 3 * runs : runs);
    console.log(queryLine(outcome));
    outcomes.push(outcome);
  }
  us.stop();
  them.stop();
  return outcomes;
}

/** Gives those that could be taken, the highest first. */
async function takeReadings(
  suite: Suite,
  { what, take }: Required<Suite>['reading'],
  settings: Settings,
): Promise<NamedReading[]> {
  const tables = await suite.tables(settings.scale);
  const readings: NamedReading[] = [];
  console.log(readingsHeading(suite.name));
  for (const query of suite.queries) {
    try {
      const reading = await take(query, tables, settings.threads);
      console.log(readingLine(query.name, reading));
      readings.push({
        ...reading,
        suite: suite.name,
        what: suite.queries.length > 1 ? `${what} (${query.name})` : what,
      });
    } catch (error) {
      console.log(queryLine({ kind: 'failed', name: query.name, reason: (error as Error).message }));
    }
  }
  return readings.sort((a, b) => b.value - a.value);
}

/** Gives the number of queries that failed. */
async function benchmark(settings: Settings): Promise<number> {
  console.log(conditionsOf(settings));
  const results = new Map<string, Measured[]>();
  const worst: NamedReading[] = [];
  let failures = 0;
  for (const suite of settings.suites) {
    if (suite.reading) {
      const readings = await takeReadings(suite, suite.reading, settings);
      failures += suite.queries.length - readings.length;
      worst.push(...readings.slice(0, 1));
      continue;
    }
    const measured = (await runSuite(suite, settings)).filter((outcome) => outcome.kind === 'measured');
    failures += suite.queries.length - measured.length;
    if (measured.length > 1 && measured.length === suite.queries.length) console.log(meanLine(measured));
    const whole = SUITES.find(({ name }) => name === suite.name)?.queries.length;
    if (measured.length === whole) results.set(suite.name, measured);
  }
  const standings = standingsOf(results);
  if (standings.length > 0) console.log(tableLines(standings).join('\n'));
  if (settings.publish && failures === 0) publish(standings, worst, settings);
  return failures;
}

/** Gives the exit code. */
async function main(args: string[]): Promise<number> {
  let settings: Settings;
  try {
    settings = settingsOf(args, SUITES);
  } catch (error) {
    console.error(`${(error as Error).message}\n${USAGE}`);
    return 2;
  }
  const failures = await benchmark(settings);
  console.log(failures === 0 ? '\nAll answers agree.' : `\nFailed queries: ${failures}.`);
  return failures === 0 ? 0 : 1;
}

const args = process.argv.slice(2);
if (args[0] === SIDE_FLAG) serveSide(JSON.parse(args[1]));
else process.exitCode = await main(args);

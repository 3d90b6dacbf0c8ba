import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import type { Suite } from './suites/suite.ts';

export const USAGE = `Usage: npm run bench -- [options]
  --scale N     the TPC-H scale, which sizes the other files too (1)
  --threads N   on each side (one per core)
  --runs N      timed runs of each query, after a warm-up (5; slow suites take half, and start thrice)
  --only NAMES  suites or queries, parted by commas, such as csv,q01,first:q09
  --all         also runs TPC-H at ten times the scale, and the slow readings of the host
  --publish     takes those readings too, and writes the tables and the chart into docs/`;

export interface Settings {
  readonly scale: number;
  readonly threads: number;
  readonly runs: number;
  /** With only the queries that were asked for. */
  readonly suites: readonly Suite[];
  readonly publish: boolean;
}

function positive(flag: string, text: string, whole: boolean): number {
  const value = Number(text);
  if (value > 0 && (whole ? Number.isInteger(value) : Number.isFinite(value))) return value;
  throw new Error(`--${flag} takes a positive ${whole ? 'integer' : 'number'}, not '${text}'`);
}

function chosen(suites: readonly Suite[], names: readonly string[]): Suite[] {
  const picked = names.flatMap((name) => {
    for (const suite of suites) {
      const queries = suite.queries.filter((it) => [suite.name, it.name, `${suite.name}:${it.name}`].includes(name));
      if (queries.length > 0) return queries.map((query) => ({ suite, query }));
    }
    const known = new Set([...suites, ...suites.flatMap(({ queries }) => queries)].map((it) => it.name));
    throw new Error(`--only takes some of ${[...known].join(', ')}, not '${name}'`);
  });
  return suites
    .map((suite) => ({
      ...suite,
      queries: suite.queries.filter((query) => picked.some((it) => it.suite === suite && it.query === query)),
    }))
    .filter(({ queries }) => queries.length > 0);
}

export function settingsOf(args: string[], suites: readonly Suite[]): Settings {
  const [text, flag] = [{ type: 'string' }, { type: 'boolean' }] as const;
  const options = { scale: text, threads: text, runs: text, only: text, all: flag, publish: flag };
  const { values } = parseArgs({ args, options });
  const { scale = '1', threads = String(availableParallelism()), runs = '5', only, all, publish = false } = values;
  if (publish && (only !== undefined || Number(scale) !== 1)) throw new Error('--publish needs a whole run at scale 1');
  return {
    scale: positive('scale', scale, false),
    threads: positive('threads', threads, true),
    runs: positive('runs', runs, true),
    suites:
      only === undefined
        ? suites.filter(({ onRequest, reading }) => all || !onRequest || (publish && reading))
        : chosen(suites, only.split(',')),
    publish,
  };
}

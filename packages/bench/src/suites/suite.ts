import type { Contender } from '../sides/run.ts';
import type { Parameters, Tables } from '../sides/side.ts';

/**
 * What is timed.
 * - `rows`: the query, with its few rows fetched as JS values.
 * - `objects`, `columns`: the query, with its long result fetched as plain objects, or in columnar form.
 * - `fresh`: opening a new engine, defining the views that the query names, and the query.
 * - `prepared`: one execution of a prepared statement, as the mean over all of `parameters`.
 * - `registered`: the query, over JSON files that were parsed into arrays beforehand.
 * - `remote`: as `objects`, where `tables` gives the URI of a database.
 * - `process`: a new Node process, from its start until it prints the answer.
 */
export type Way = 'rows' | 'objects' | 'columns' | 'fresh' | 'prepared' | 'registered' | 'remote' | 'process';

export interface Query {
  readonly name: string;
  readonly sql: string;
  /** For the other side, where the dialects differ. */
  readonly rivalSql?: string;
  /** By default `rows`. */
  readonly way?: Way;
  readonly parameters?: readonly Parameters[];
  /** A statement that runs once beforehand. */
  readonly setUp?: string;
}

/** A figure that is held to a limit, and not compared with a rival's. */
export interface Reading {
  readonly value: number;
  readonly limit: number;
  readonly unit: 'millis' | 'bytes';
  readonly peakBytes: number;
}

/** A reading as the published table shows it. */
export interface NamedReading extends Reading {
  readonly suite: string;
  readonly what: string;
}

/** Queries over the same files. They share a process on each side. */
export interface Suite {
  readonly name: string;
  readonly queries: readonly Query[];
  /** Makes the files, unless an earlier run has. */
  tables(scale: number): Promise<Tables>;
  /** By default Wimble and DuckDB, with equal threads. */
  contenders?(threads: number): readonly [Contender, Contender];
  /** For a suite whose queries are not timed against a rival. */
  readonly reading?: {
    /** What the results call it. */
    readonly what: string;
    take(query: Query, tables: Tables, threads: number): Promise<Reading>;
  };
  /** It gets half the runs, so that the whole benchmark takes a few minutes. */
  readonly slow?: boolean;
  /** It gets three times the runs, since each is short and their times scatter. */
  readonly noisy?: boolean;
  readonly onRequest?: boolean;
}

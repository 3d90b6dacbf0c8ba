import { totalmem } from 'node:os';
import type { Options } from '@wimble/plugin';
import { WimbleError } from '@wimble/vector';

const QUERY_LIMIT = 'planner.memory.max_query_memory_per_node';
const ENGINE_LIMIT = 'exec.memory.max_per_engine';

/** The KiB in use, in shared memory: one counter for the query and one for the engine. */
export interface Counters {
  readonly query: Int32Array;
  readonly engine: Int32Array;
  /** How many threads may work on the query at once. */
  readonly threads: number;
}

/** A query's second word is set when it is refused memory that it would have had alone. */
const CROWDED = 1;

export function newCounter(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(8));
}

/** The rest is left to the host, to readers' buffers and to results. */
const ENGINE_PART = 0.6;
/** One query leaves room for others to start. */
const QUERY_PART = 2 / 3;
/** Twice what short queries are admitted for, so that a steady flow of them keeps no other waiting. */
const ROOMY_PART = 1 / 4;

/** An operator's keys lie in one WebAssembly memory, which holds 4 GiB and may have other users. */
const MAX_SHARE = 2 ** 30;

let knownBytes: number | undefined;

/** The memory of the machine, or of the container. */
export function machineBytes(): number {
  knownBytes ??= Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return knownBytes;
}

const mebibytes = (bytes: number): string => `${Math.ceil(bytes / 2 ** 20)} MiB`;

/**
 * A query's memory limits, on any thread. Results that wait for a later pipeline may take half of a limit, and beyond
 * that go to disk. The other half is for working: each thread's source and sink may take a `share` each.
 */
export class Budget {
  readonly #counters: Counters;
  readonly #queryLimit: number;
  readonly #engineLimit: number;
  readonly #share: number;
  /** For tests: everything is treated as too large. */
  readonly #forced: boolean;

  constructor(counters: Counters, options: Options) {
    this.#counters = counters;
    this.#engineLimit = Number(options[ENGINE_LIMIT] || ENGINE_PART * machineBytes());
    this.#queryLimit = Math.min(Number(options[QUERY_LIMIT] || QUERY_PART * this.#engineLimit), this.#engineLimit);
    this.#share = Math.min(MAX_SHARE, this.#queryLimit / (4 * Math.max(1, counters.threads)));
    this.#forced = options['exec.spill.force'] === true;
  }

  /** Counts memory, in whole KiB, that an operator is about to take. Past a limit it counts nothing, and throws. */
  charge(bytes: number, operator: string): void {
    const used = 1024 * Atomics.add(this.#counters.query, 0, bytes / 1024) + bytes;
    const usedByAll = 1024 * Atomics.add(this.#counters.engine, 0, bytes / 1024) + bytes;
    if (used <= this.#queryLimit && usedByAll <= this.#engineLimit) return;
    this.refund(bytes);
    if (used <= this.#queryLimit) Atomics.store(this.#counters.query, CROWDED, 1);
    const own = used > this.#queryLimit && this.#queryLimit < this.#engineLimit;
    const [whose, limit, option] = own
      ? ['query', this.#queryLimit, QUERY_LIMIT]
      : ['engine', this.#engineLimit, ENGINE_LIMIT];
    throw new WimbleError(
      'RESOURCE',
      `the ${operator} needs more memory than the ${whose}'s limit of ${mebibytes(limit)}, for work that cannot spill to disk`,
      {
        hint: `Raise \`${option}\`, or lower \`exec.batch_rows\` if the rows are very wide.`,
      },
    );
  }

  refund(bytes: number): void {
    Atomics.sub(this.#counters.query, 0, bytes / 1024);
    Atomics.sub(this.#counters.engine, 0, bytes / 1024);
  }

  /** Whether the query has been refused memory because other queries held it. */
  get wasCrowded(): boolean {
    return Atomics.load(this.#counters.query, CROWDED) === 1;
  }

  /** Whether a query that starts now would find nearly all of the engine's memory free. */
  get isEngineRoomy(): boolean {
    return 1024 * Atomics.load(this.#counters.engine, 0) <= ROOMY_PART * this.#engineLimit;
  }

  /** The part of the engine's limit that a query takes which would like so much. Past half its own limit, it spills. */
  partOfEngine(bytes: number): number {
    return Math.min(bytes, this.#queryLimit / 2) / this.#engineLimit;
  }

  /** Whether a result of this size may stay in memory. */
  canKeep(bytes: number): boolean {
    const within = (counter: Int32Array, limit: number): boolean =>
      1024 * Atomics.load(counter, 0) + bytes <= limit / 2;
    return (
      !this.#forced &&
      within(this.#counters.query, this.#queryLimit) &&
      within(this.#counters.engine, this.#engineLimit)
    );
  }

  /** How many parts to do some work in, so that each takes no more than a share. */
  partsFor(bytes: number): number {
    return this.#forced ? 2 : Math.max(1, Math.ceil(bytes / this.#share));
  }

  /** Whether one operator on one thread should make do with less than this. */
  isTooMuch(bytes: number): boolean {
    return this.partsFor(bytes) > 1;
  }
}

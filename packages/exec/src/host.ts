import type { PhysicalNode } from '@wimble/planner';
import type { FunctionCatalog, Logger, Options, QueryFacts, StoragePlugin } from '@wimble/plugin';
import type { Setbacks } from './schedule/setbacks.ts';

/** Told of each change in how much of a resource this thread holds, so that tests can find leaks. */
export type Ledger = (resource: string, change: number) => void;

/** What the executor needs from the engine, on each thread. */
export interface Host {
  readonly functions: FunctionCatalog;
  readonly log?: Logger;
  readonly ledger?: Ledger;
  /** Set on the thread that the application runs on. */
  readonly isCaller?: boolean;
  /** Called often while a task lives, even within a long step that keeps timers from firing. */
  readonly pulse?: () => void;
  /** This thread's instance of a plugin that the plan names. */
  storage(name: string): Promise<StoragePlugin>;
}

export interface Progress {
  /** An estimate from 0 to 1, which never falls. */
  readonly fraction: number;
  readonly rowsRead: number;
}

/** One run of a plan. */
export interface Run {
  /** The calling thread's host. */
  readonly host: Host;
  /** Data from which a worker makes its own host; see `serveTasks`. It must survive `structuredClone`. */
  readonly hostSpec: unknown;
  /**
   * Passed on to plugins. The executor itself reads `exec.batch_rows`, `planner.slice_target` (the rows that justify
   * using workers) and `planner.width.max_per_node` (0 for all workers).
   */
  readonly options: Options;
  readonly facts: QueryFacts;
  /** The keys of tables that have had a `split` surprise. */
  readonly cautious: ReadonlySet<string>;
  /** Set if no author's plugin or function takes part, which could block the thread that it runs on. */
  readonly isOwnCode?: boolean;
  readonly signal: AbortSignal;
  /** Shared by a statement's attempts. After a failure it tells whether to make another. */
  readonly setbacks?: Setbacks;
  /** If given, it is filled with each node's output rows, and its time and peak memory summed over threads. */
  readonly profile?: Map<PhysicalNode, { readonly rows: number; readonly ms: number; readonly bytes: number }>;
  warn(message: string): void;
  onProgress?(progress: Progress): void;
}

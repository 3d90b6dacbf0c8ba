import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { Worker } from 'node:worker_threads';
import { nextTurn } from '@wimble/plugin';
import { asWimbleError, type ErrorData, WimbleError } from '@wimble/vector';
import type { Piscina } from 'piscina';
import { machineBytes } from '../memory/budget.ts';
import { Control } from '../pipeline/control.ts';
import { failedReport, type Report } from '../pipeline/task.ts';
import type { Greeting, WorkerTask } from './worker.ts';

/** Half of V8's default. Operators make few objects, and each worker would keep all of it resident. */
const YOUNG_MEBIBYTES = 24;

/** Tasks take turns on a worker, so a short query does not wait for a long one, or for a stream that nobody reads. */
const TASKS_PER_WORKER = 2 ** 20;

/** Rows lie outside the heap, so a quarter of the machine is ample. The most is Node's own default. */
const heapMebibytes = (): number => Math.min(4096, Math.max(128, machineBytes() / 4 / 2 ** 20));

const WATCH_MS = 250;
/** A thread without a pulse is ended after 2 s if a task of its has been stopped, and after 10 s if queries share it. */
const [STOPPED_WATCHES, SHARED_WATCHES] = [8, 40];

/** A task, and for one that streams, the report that will come through its port. */
export interface Errand {
  readonly task: WorkerTask;
  readonly streamed?: Promise<Report<ErrorData>>;
}

/** A task's report. `lost` is set if its thread died under it, which may be another query's doing. */
export type Outcome = Report & { readonly lost?: boolean };

/**
 * One worker, from its start to its death. It has a piscina pool to itself, since a shared one does not tell which
 * thread a task went to, and so which one to end.
 */
export class Thread {
  /** Resolves once the worker has loaded its module, or with the reason that it could not. */
  readonly started: Promise<Error | undefined>;
  readonly #tasks = new Map<WorkerTask, (outcome: Outcome) => void>();
  readonly #pulse = new Int32Array(new SharedArrayBuffer(4));
  #pool: Piscina | undefined;
  #worker: Worker | undefined;
  #watch: NodeJS.Timeout | undefined;
  #silentWatches = 0;
  #death: WimbleError | undefined;
  /** The tasks that it has been given, those that wait for it to start included. */
  #load = 0;

  constructor(file: URL) {
    this.started = this.#start(file).catch((error: Error) => {
      void this.#end('could not start');
      return error;
    });
  }

  /** Node's id for it, while it lives. */
  get id(): number | undefined {
    return this.#death ? undefined : this.#worker?.threadId;
  }

  get isDead(): boolean {
    return this.#death !== undefined;
  }

  /** How unwilling it is to take a task. One that has no pulse comes after any that has. */
  get burden(): number {
    return this.#load + (this.#silentWatches > 1 ? TASKS_PER_WORKER : 0);
  }

  /** It never rejects. It gives the reason, and leaves the task untouched, if the worker could not start. */
  async run({ task, streamed }: Errand): Promise<Outcome | Error> {
    this.#load++;
    const outcome = (await this.started) ?? (await this.#post(task, streamed));
    this.#load--;
    this.#tasks.delete(task);
    return outcome;
  }

  async close(): Promise<void> {
    await this.started;
    await this.#end('was closed');
  }

  async #start(file: URL): Promise<undefined> {
    if (!existsSync(file)) throw new Error(`there is no ${fileURLToPath(file)}`);
    // Loading piscina and making a thread each take tens of milliseconds.
    await nextTurn();
    // Hidden from bundlers, since piscina needs its own files on disk too.
    const { Piscina } = createRequire(file)('piscina') as typeof import('piscina');
    await nextTurn();
    const pool = new Piscina({
      filename: file.href,
      // A fixed size keeps the worker's compiled code and pooled memory.
      minThreads: 1,
      maxThreads: 1,
      concurrentTasksPerWorker: TASKS_PER_WORKER,
      // Otherwise an idle worker blocks, and its timers and its plugins' sockets freeze.
      atomics: 'disabled',
      // A worker opens a stage's spill file, and the calling thread closes it.
      trackUnmanagedFds: false,
      recordTiming: false,
      resourceLimits: { maxOldGenerationSizeMb: heapMebibytes(), maxYoungGenerationSizeMb: YOUNG_MEBIBYTES },
      // Workers inherit the host's flags, such as its loaders, except that this one would stop them reading a file.
      execArgv: process.execArgv.some((flag) => flag.startsWith('--input-type')) ? [] : undefined,
    });
    this.#pool = pool.on('error', () => undefined);
    // Ahead of piscina's own listeners, which would start another worker.
    this.#worker = pool.threads[0]
      .prependListener('error', (error) => this.#died(describeCrash(error), error))
      .prependListener('exit', (code) => this.#died(`exited with code ${code}`));
    await pool.run({ pulse: this.#pulse } satisfies Greeting).catch((error: unknown) => {
      throw this.#death?.cause ?? error;
    });
  }

  #post(task: WorkerTask, streamed: Errand['streamed']): Promise<Outcome> {
    return new Promise((resolve) => {
      if (this.#death) return resolve({ ...failedReport(this.#death), lost: true });
      this.#tasks.set(task, resolve);
      this.#watch ??= setInterval(() => this.#checkPulse(), WATCH_MS).unref();
      (this.#pool as Piscina)
        .run(task, { transferList: task.port ? [task.port] : [] })
        .then(async (report: Report<ErrorData>) => resolve(revived(streamed ? await streamed : report)))
        .catch((error: unknown) => {
          if (!this.#death) resolve(failedReport(asWimbleError(error, 'SYSTEM', 'a worker thread failed')));
        });
    });
  }

  #checkPulse(): void {
    const tasks = [...this.#tasks.keys()].map(({ assignment }) => assignment);
    const beats = Atomics.exchange(this.#pulse, 0, 0);
    this.#silentWatches = beats > 0 || tasks.length === 0 ? 0 : this.#silentWatches + 1;
    if (tasks.length === 0) this.#watch = void clearInterval(this.#watch);
    if (this.#silentWatches < STOPPED_WATCHES) return;
    const isShared = tasks.some(({ counters }) => counters.query !== tasks[0].counters.query);
    const isOverdue = tasks.some(({ control }) => new Control(control).isCutShort);
    if (isOverdue || (isShared && this.#silentWatches >= SHARED_WATCHES)) void this.#end('hung, and was ended');
  }

  /** The tasks are given up only once the thread is gone, as until then it can write to shared memory. */
  async #end(how: string): Promise<void> {
    if (this.#death) return;
    this.#death = deathOf(how, undefined);
    // `terminate` keeps the process alive until the thread has gone.
    await this.#worker?.terminate();
  }

  #died(how: string, cause?: unknown): void {
    this.#death ??= deathOf(how, cause);
    clearInterval(this.#watch);
    this.#pool?.destroy().catch(() => undefined);
    this.#pool = undefined;
    for (const resolve of this.#tasks.values()) resolve({ ...failedReport(this.#death), lost: true });
  }
}

const isOutOfHeap = (error: unknown): boolean => Object(error).code === 'ERR_WORKER_OUT_OF_MEMORY';

function describeCrash(error: unknown): string {
  if (isOutOfHeap(error)) return 'ran out of heap';
  return `crashed on an uncaught error: ${error instanceof Error ? error.message : String(error)}`;
}

function deathOf(how: string, cause: unknown): WimbleError {
  return new WimbleError(isOutOfHeap(cause) ? 'RESOURCE' : 'SYSTEM', `a worker thread ${how}`, {
    cause,
    hint: 'Look at the plugins and functions that the query uses.',
  });
}

function revived({ failure, ...report }: Report<ErrorData>): Report {
  if (!failure) return report;
  const { kind, reason, details } = failure.error;
  return { ...report, failure: { split: failure.split, error: new WimbleError(kind, reason, details) } };
}

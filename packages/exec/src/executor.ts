import type { PhysicalNode, PhysicalPlan, TableSource } from '@wimble/planner';
import { type Batch, mergeRecords, type RecordShape, WimbleError } from '@wimble/vector';
import type { Run } from './host.ts';
import { newCounter } from './memory/budget.ts';
import type { Surveyed, SurveyJob } from './pipeline/task.ts';
import { localNodes } from './query/calls.ts';
import { cut } from './query/cut.ts';
import { ProgressMeter } from './query/progress.ts';
import { Query } from './query/query.ts';
import { splitsOf } from './query/scans.ts';
import { type Lane, waitForRoom } from './schedule/lane.ts';
import { Queues } from './schedule/queues.ts';
import { Scheduler } from './schedule/scheduler.ts';
import { Workers } from './schedule/workers.ts';

export interface ExecutorOptions {
  /** With 0, everything runs on the calling thread. */
  readonly workers: number;
  /** A module whose default export comes from `serveTasks`. */
  readonly workerFile: URL;
}

/** What a running query has taken. */
interface Tenancy {
  readonly scheduler: Scheduler;
  readonly lane: Lane;
  /** Set if it was queued. */
  readonly admission: Promise<void> | undefined;
  /** The pool of a query that is run apart from all others. */
  readonly ownWorkers: Workers | undefined;
}

/** The longest delay that a timer takes. */
const FOREVER_MS = 2 ** 31 - 1;

/** Runs physical plans, any number at once, on one pool of workers. */
export class Executor {
  readonly #workers: Workers;
  readonly #workerFile: URL;
  readonly #memoryUsed = newCounter();
  readonly #queues = new Queues();
  readonly #running = new Set<Tenancy>();
  /** Keeps the process alive while a caller waits for a query. Nothing does for a stream that nobody reads. */
  #anchor: NodeJS.Timeout | undefined;
  #awaited = 0;

  constructor({ workers, workerFile }: ExecutorOptions) {
    this.#workers = new Workers(workers, workerFile);
    this.#workerFile = workerFile;
  }

  /** The `threadId` of each worker that is alive. */
  get workerIds(): number[] {
    return this.#workers.ids;
  }

  /** The result's batches, which the consumer owns and which have no selection. Leaving the loop stops the query. */
  async *run(plan: PhysicalPlan, run: Run): AsyncGenerator<Batch> {
    const tenancy = this.#open(plan.root, run);
    const { scheduler, admission } = tenancy;
    const progress = new ProgressMeter(plan.root, run.onProgress?.bind(run), (error) => scheduler.cancel(error));
    try {
      if (admission) await admission;
      scheduler.cancellation.throwIfCancelled();
      const batches = new Query(scheduler, progress, cut, localNodes(plan.root, run.host.functions)).stream(plan.root);
      // A consumer that has cancelled its stream may never come back to end it.
      scheduler.onAbandoned = async () => {
        progress.close();
        await batches.return(undefined).catch(() => undefined);
        await this.#close(tenancy);
      };
      for await (const batch of batches) {
        this.#pause(scheduler, true);
        try {
          yield batch;
        } finally {
          this.#pause(scheduler, false);
        }
      }
      scheduler.cancellation.throwIfCancelled();
      progress.finish();
    } catch (error) {
      throw failureOf(error, scheduler);
    } finally {
      progress.close();
      await this.#close(tenancy);
      this.#await(-1);
    }
  }

  /** The shape of all of a table's rows. */
  async survey(source: TableSource, run: Run): Promise<RecordShape> {
    const tenancy = this.#open(undefined, run);
    const { scheduler } = tenancy;
    try {
      await tenancy.admission;
      const { splits, local } = await splitsOf(source, scheduler);
      const width = local || splits.length < 2 ? 0 : Math.min(scheduler.threads, splits.length);
      const jobs = new Array<SurveyJob>(Math.max(1, width)).fill({ kind: 'survey', source, splits });
      const { results } = await scheduler.complete<Surveyed[]>(jobs, width > 0);
      const inOrder = results.flat().sort((a, b) => a.split - b.split);
      return inOrder.reduce<RecordShape>((all, { shape }) => mergeRecords(all, shape), { kind: 'record', fields: [] });
    } catch (error) {
      const failure = failureOf(error, scheduler);
      if (!run.setbacks?.takeRetry()) throw failure;
    } finally {
      await this.#close(tenancy);
      this.#await(-1);
    }
    return this.survey(source, run);
  }

  /** Cancels the running queries and ends the workers. */
  async close(): Promise<void> {
    const running = [...this.#running];
    for (const { scheduler } of running) scheduler.cancel(new WimbleError('EXECUTION_ERROR', 'the engine was closed'));
    await Promise.all(running.map((tenancy) => this.#close(tenancy)));
    await this.#workers.close();
    clearInterval(this.#anchor);
  }

  #open(root: PhysicalNode | undefined, run: Run): Tenancy {
    const ownWorkers = run.setbacks?.isolated ? new Workers(1, this.#workerFile) : undefined;
    const scheduler = new Scheduler(ownWorkers ?? this.#workers, this.#memoryUsed, run);
    const [lane, weight] = this.#queues.placeOf(root, scheduler);
    const enter = (): Promise<void> | undefined => lane.enter(scheduler, weight);
    // Those that crowded it out may have been taken for short, and then no lane would make it wait for them.
    const admission = run.setbacks?.crowdings ? this.#roomFor(scheduler).then(enter) : enter();
    const tenancy = { scheduler, lane, admission, ownWorkers };
    this.#running.add(tenancy);
    this.#await(1);
    return tenancy;
  }

  #roomFor(scheduler: Scheduler): Promise<void> {
    const running = (): Scheduler[] => Array.from(this.#running, (tenancy) => tenancy.scheduler);
    return waitForRoom(scheduler, () => scheduler.budget.isEngineRoomy, running);
  }

  async #close(tenancy: Tenancy): Promise<void> {
    const { scheduler, lane, ownWorkers } = tenancy;
    await scheduler.close();
    lane.leave(scheduler);
    if (ownWorkers) await ownWorkers.close();
    this.#running.delete(tenancy);
    if (this.#running.size === 0) this.#workers.noteIdle();
  }

  #pause(scheduler: Scheduler, paused: boolean): void {
    scheduler.isPaused = paused;
    this.#await(paused ? -1 : 1);
  }

  #await(change: number): void {
    this.#awaited += change;
    this.#anchor ??= setInterval(() => undefined, FOREVER_MS);
    if (this.#awaited > 0) this.#anchor.ref();
    else this.#anchor.unref();
  }
}

/** What a failed run throws. If other queries may be to blame, that is noted. */
function failureOf(error: unknown, { cancellation, run, lostWorker, budget }: Scheduler): unknown {
  if (cancellation.isCancelled) return cancellation.reason;
  if (lostWorker) run.setbacks?.note('lost worker');
  else if (budget.wasCrowded) run.setbacks?.note('crowded');
  return error;
}

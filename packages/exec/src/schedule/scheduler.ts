import { isTurnOver, nextTurn } from '@wimble/plugin';
import { type Batch, WimbleError } from '@wimble/vector';
import type { Run } from '../host.ts';
import { Budget, type Counters, newCounter } from '../memory/budget.ts';
import { portOutlet } from '../operators/stream.ts';
import { batchRowsOf } from '../pipeline/batch-size.ts';
import { Control } from '../pipeline/control.ts';
import type { PipelineJob } from '../pipeline/spec.ts';
import { type Assignment, type Job, type Report, runTask } from '../pipeline/task.ts';
import { Cancellation } from './cancellation.ts';
import { Inbox } from './inbox.ts';
import type { Entrant } from './lane.ts';
import { firstFailure, Stage } from './stage.ts';
import type { Errand } from './thread.ts';
import type { Workers } from './workers.ts';

const DEFAULT_SLICE_TARGET = 100_000;
/** Opening a split costs at least as much as this many rows, so a thousand tiny files go to workers too. */
const SPLIT_ROWS = 100;

/**
 * Workers take longer to start than many queries take to run, so meanwhile the calling thread stands in for them. It
 * takes all of a stage of up to the first so many rows, and starts on the splits of one of up to the second.
 */
const [STAND_IN_WHOLE, STAND_IN_SPLITS] = [400_000, 16_000_000];

/** The report of a task that was never sent, since the calling thread had done its work. */
const NEEDLESS: Report = { result: null, warnings: [], measures: [] };

/** Each thread's shared memory for a stage is lent until the stage is released. */
const STAGES = 'unreleased stages, with their shared memory';

/** Unwinds work that nobody waits for any more. */
const ENDED = new WimbleError('EXECUTION_ERROR', 'the query has ended');

/** The number of workers for a stage; 0 is the calling thread. */
export type Width = number;

/** Told of a stage when it starts, and of each of its tasks when that ends. */
export interface Watcher {
  started?(control: Control): void;
  reported?(report: Report): void;
}

export interface Completion<Result> {
  readonly stage: Stage;
  readonly results: Result[];
}

type Launch = (assign: (job: Job) => Assignment) => Promise<Report>[];

/** Starts one query's stages, and sees that none outlives it. */
export class Scheduler implements Entrant {
  readonly run: Run;
  readonly budget: Budget;
  readonly cancellation = new Cancellation();
  isPaused = false;
  /** Called if the query is cancelled while it is paused. */
  onAbandoned: (() => void) | undefined;
  /** Set if a worker has died under one of its tasks. */
  lostWorker = false;
  readonly #counters: Counters;
  readonly #workers: Workers;
  readonly #stages = new Set<Stage>();
  readonly #onAbort = (): void => this.cancel(this.run.signal.reason);
  /** That of the stage whose tasks are being launched. One on this thread begins at once, and may cancel the query. */
  #launching: Control | undefined;
  #stagesStarted = 0;

  /** `engineCounter` counts the memory of all queries. */
  constructor(workers: Workers, engineCounter: Int32Array, run: Run) {
    this.run = run;
    this.#workers = workers;
    this.#counters = { query: newCounter(), engine: engineCounter, threads: this.threads };
    this.budget = new Budget(this.#counters, run.options);
    run.signal.throwIfAborted();
    run.signal.addEventListener('abort', this.#onAbort);
  }

  get threads(): number {
    if (this.run.options['planner.disable_exchanges'] === true) return 0;
    const most = Number(this.run.options['planner.width.max_per_node'] ?? 0);
    return Math.min(this.#workers.count, most > 0 ? most : Infinity);
  }

  get batchRows(): number {
    return batchRowsOf(this.run.options);
  }

  get activity(): number {
    let sum = this.#stagesStarted + Atomics.load(this.#counters.query, 0);
    for (const { control } of this.#stages) sum += control.rowsRead + control.splitsDone;
    return sum;
  }

  /** Little work stays on the calling thread, which is quicker than a round trip and may save starting the pool. */
  widthFor(rows: number, splits: number): Width {
    const worthIt = rows + SPLIT_ROWS * (splits - 1) >= this.#sliceTarget;
    if (worthIt && this.#workers.warning) this.run.warn(this.#workers.warning);
    const width = worthIt ? Math.min(this.threads, splits) : 0;
    if (width === 0 || rows > STAND_IN_WHOLE || !this.#mayStandIn) return width;
    void this.#workers.warm();
    return 0;
  }

  /** Runs one task for each job. Their results stay valid until the stage is released. */
  complete<Result>(jobs: readonly Job[], remote: boolean, watcher: Watcher = {}): Promise<Completion<Result>> {
    const run = (assignment: Assignment): Promise<Report> =>
      remote ? this.#post(assignment) : runTask(assignment, this.run.host);
    return this.#complete(watcher, (assign) => jobs.map((job) => run(assign(job))));
  }

  /** As `complete`, for tasks that share the splits of a pipeline over so many rows. */
  share<Result>(job: PipelineJob, width: Width, rows: number, watcher: Watcher): Promise<Completion<Result>> {
    const jobs = new Array<PipelineJob>(Math.max(1, width)).fill(job);
    const hasLongSteps = job.sink.kind === 'sort' && (job.sink.sorting.limit ?? 0) > this.batchRows;
    // A task that is known to be the only one may act on that.
    if (width < 2 || rows > STAND_IN_SPLITS || hasLongSteps || !this.#mayStandIn)
      return this.complete(jobs, width > 0, watcher);
    return this.#complete(watcher, (assign) => {
      let isRelieved = false;
      const relief = this.#workers.warm().then(() => true);
      const own = runTask(assign(job), this.run.host, undefined, () => isRelieved);
      const sent = async (): Promise<Report> => {
        isRelieved = await Promise.race([own.then(() => false), relief]);
        return isRelieved ? this.#post(assign(job)) : NEEDLESS;
      };
      return [own, ...jobs.map(sent)];
    });
  }

  /** Whoever lowers the slice target wants workers for even the least work. */
  get #mayStandIn(): boolean {
    return this.#workers.isCold && this.run.isOwnCode === true && this.#sliceTarget >= DEFAULT_SLICE_TARGET;
  }

  get #sliceTarget(): number {
    return Number(this.run.options['planner.slice_target'] ?? DEFAULT_SLICE_TARGET);
  }

  async #complete<Result>(watcher: Watcher, launch: Launch): Promise<Completion<Result>> {
    const ended: Report[] = [];
    const stage = this.#start(watcher, ended, launch);
    const reports = await stage.reports;
    this.cancellation.throwIfCancelled();
    const failure = firstFailure(ended);
    if (failure) throw failure.error;
    // The stage was stopped from above, by a LIMIT that has its rows.
    if (!reports || reports.some(({ result }) => result === undefined)) throw ENDED;
    return { stage, results: reports.filter((report) => report !== NEEDLESS).map(({ result }) => result as Result) };
  }

  /** The batches of a pipeline whose sink is a stream, in order. An error is thrown when its place is reached. */
  async *stream(job: PipelineJob, width: Width, watcher: Watcher): AsyncGenerator<Batch> {
    const inbox = new Inbox();
    const ended: Report[] = [];
    const remote = async (assignment: Assignment): Promise<Report> => {
      const { port, streamed, close } = inbox.remoteOutlet();
      const report = await this.#send({ task: { assignment, hostSpec: this.run.hostSpec, port }, streamed });
      close();
      return report;
    };
    const reported = (report: Report): void => {
      watcher.reported?.(report);
      inbox.notify();
    };
    const stage = this.#start(
      { ...watcher, reported },
      ended,
      (assign) =>
        width === 0
          ? [runTask(assign(job), this.run.host, inbox.localOutlet())]
          : Array.from({ length: width }, () => remote(assign(job))),
      () => inbox.wakeAll(),
    );
    try {
      for (;;) {
        // Workers may have many batches ready, and the consumer spends this thread's time on each.
        if (width > 0 && isTurnOver()) await nextTurn();
        this.cancellation.throwIfCancelled();
        const batch = inbox.poll();
        const failure = firstFailure(ended);
        if (batch) yield batch;
        else if (failure && failure.split <= inbox.split) throw failure.error;
        else if (ended.length === Math.max(1, width)) return;
        else await inbox.changed();
      }
    } finally {
      await this.release(stage);
    }
  }

  /** Stops the stages and frees their results: later, if a task that is slow to stop may still be using them. */
  async release(...stages: readonly Stage[]): Promise<void> {
    for (const stage of stages) stage.stop();
    await Promise.all(stages.map((stage) => stage.reports));
    const late = [...this.#stages].filter((stage) => stage.isLate);
    if (late.length === 0) this.#free(stages);
    else void Promise.all(late.map((stage) => stage.ended)).then(() => this.#free(stages));
  }

  cancel(reason: unknown): void {
    const isAbandoned = this.isPaused && !this.cancellation.isCancelled;
    this.cancellation.cancel(reason);
    this.#launching?.stopAfter();
    for (const stage of this.#stages) stage.stop();
    if (isAbandoned) this.onAbandoned?.();
  }

  /** Stops what still runs, and frees all shared memory once nothing can read it. */
  async close(): Promise<void> {
    this.run.signal.removeEventListener('abort', this.#onAbort);
    this.cancel(ENDED);
    await this.release(...this.#stages);
  }

  #free(stages: readonly Stage[]): void {
    for (const stage of stages) {
      stage.free(this.budget);
      if (this.#stages.delete(stage)) this.run.host.ledger?.(STAGES, -1);
    }
  }

  #post(assignment: Assignment): Promise<Report> {
    return this.#send({ task: { assignment, hostSpec: this.run.hostSpec } });
  }

  async #send(errand: Errand): Promise<Report> {
    const outcome = await this.#workers.run(errand);
    this.lostWorker ||= outcome?.lost === true;
    if (outcome) return outcome;
    this.run.warn(this.#workers.warning as string);
    const { assignment, port } = errand.task;
    const running = runTask(assignment, this.run.host, port && portOutlet(port));
    port?.unref();
    const report = await running;
    // The deliveries are still on their way, and whatever is sent now comes after them.
    port?.postMessage({});
    await errand.streamed;
    return report;
  }

  /** Each task's report is added to `ended` as it comes. */
  #start(watcher: Watcher, ended: Report[], launch: Launch, wake?: () => void): Stage {
    this.cancellation.throwIfCancelled();
    const control = Control.create();
    const { options, facts } = this.run;
    watcher.started?.(control);
    this.#launching = control;
    const tasks = launch((job) => ({ job, control: control.block, counters: this.#counters, options, facts }));
    this.#launching = undefined;
    const reported = (report: Report): void => {
      for (const warning of report.warnings) this.run.warn(warning);
      ended.push(report);
      watcher.reported?.(report);
    };
    const stage = new Stage(control, tasks, reported, wake);
    this.#stages.add(stage);
    this.#stagesStarted++;
    this.run.host.ledger?.(STAGES, 1);
    this.run.host.log?.debug({ tasks: tasks.length }, 'stage started');
    if (this.cancellation.isCancelled) stage.stop();
    return stage;
  }
}

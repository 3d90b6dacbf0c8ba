import type { TableSource } from '@wimble/planner';
import { isTurnOver, nextTurn, type Options, type QueryFacts, surveySplit } from '@wimble/plugin';
import { asWimbleError, type Json, type RecordShape, type WimbleError } from '@wimble/vector';
import type { Host } from '../host.ts';
import { type BuildJob, buildColumn, buildIndex } from '../join/table.ts';
import { Account, type Meter, withLedger } from '../memory/account.ts';
import { Budget, type Counters } from '../memory/budget.ts';
import { blockSize, sharedPool } from '../memory/pool.ts';
import { type Block, Region, wholeBlock } from '../memory/region.ts';
import { queryContextOf, tableFailure } from '../operators/scan.ts';
import type { Outlet } from '../operators/stream.ts';
import { SpillFile } from '../spill/file.ts';
import { batchRowsOf, workerBatchRows } from './batch-size.ts';
import { Control, type ControlBlock } from './control.ts';
import { type Cursor, drive, type Measure } from './drive.ts';
import type { Task } from './operator.ts';
import { operatorNames, type PipelineJob } from './spec.ts';
import { inTurns } from './work.ts';

export interface SurveyJob {
  readonly kind: 'survey';
  readonly source: TableSource;
  readonly splits: readonly Json[];
}

export type Job = PipelineJob | BuildJob | SurveyJob;

/** One thread's part in a stage. */
export interface Assignment {
  readonly job: Job;
  readonly control: ControlBlock;
  readonly counters: Counters;
  readonly options: Options;
  readonly facts: QueryFacts;
}

export interface Report<Failure = WimbleError> {
  /** Undefined if the task failed or was stopped. */
  readonly result: unknown;
  readonly failure?: { readonly split: number; readonly error: Failure };
  readonly warnings: readonly string[];
  readonly measures: readonly Measure[];
}

/** The report of a task that failed as a whole, which counts as before every split. */
export function failedReport(error: WimbleError): Report {
  return { result: undefined, failure: { split: -1, error }, warnings: [], measures: [] };
}

/** How often a task that is waiting on a plugin looks whether it has been stopped. */
const POLL_MS = 25;
/** How long a stopped task waits for its plugin to return, before it is reported as ended all the same. */
const GRACE_POLLS = 4;

const STOPPED = new Error('the task was stopped');

/** Runs an assignment on this thread. It never rejects. Once `isRelieved`, it leaves further splits to other tasks. */
export async function runTask(
  assignment: Assignment,
  host: Host,
  outlet?: Outlet,
  isRelieved?: () => boolean,
): Promise<Report> {
  const { job, options, facts } = assignment;
  const control = new Control(assignment.control);
  const [abort, warnings] = [new AbortController(), new Set<string>()];
  let split = 0;
  let started = false;
  const cursor: Cursor = {
    next(splits) {
      if (started) control.endSplit();
      started = true;
      if (isRelieved?.()) return undefined;
      split = control.takeSplit();
      return split < splits && !control.isStopped(split) ? split : undefined;
    },
    isStopped: () => control.isStopped(split),
  };
  const budget = new Budget(assignment.counters, options);
  const names = job.kind === 'pipeline' ? operatorNames(job) : [job.kind === 'survey' ? 'scan' : 'join'];
  const meters = names.map(
    (name): Meter =>
      (bytes) => {
        // Long work takes memory now and then, so this is also where it learns that it has been stopped.
        host.pulse?.();
        if (bytes >= 0 && cursor.isStopped()) throw STOPPED;
        if (control.isReleased) return;
        if (bytes > 0) budget.charge(bytes, name);
        else budget.refund(-bytes);
        control.countCharged(bytes);
      },
  );
  const lend = (bytes: number): Block => {
    meters[names.length - 1](blockSize(bytes));
    return wholeBlock(sharedPool.lend(bytes, () => control.isReleased));
  };
  const shared = {
    host,
    functions: host.functions,
    facts,
    options,
    batchRows: job.kind === 'pipeline' && !host.isCaller ? workerBatchRows(job, options, budget) : batchRowsOf(options),
    signal: abort.signal,
    output: new Region(lend),
    spillFile: new SpillFile(control, options),
    budget,
    warn: (message: string) => void warnings.add(message),
    countRead: (rows: number) => control.countRead(rows),
  };
  const tasks = meters.map((meter): Task => ({ ...shared, memory: new Account(withLedger(meter, host.ledger)) }));
  const measures = tasks.map((): Measure => ({ rows: 0, ms: 0, bytes: 0 }));

  const work = async (): Promise<Pick<Report, 'result' | 'failure'>> => {
    try {
      return { result: await perform(job, cursor, tasks, measures, outlet) };
    } catch (error) {
      if (cursor.isStopped()) return { result: undefined };
      // Earlier splits go on, since the error to report is the first in row order.
      control.stopAfter(split);
      return { result: undefined, failure: { split, error: failureOf(error) } };
    } finally {
      for (const [i, { memory }] of tasks.entries()) {
        measures[i].bytes = memory.peak + (i === tasks.length - 1 ? shared.output.size : 0);
        memory.release();
      }
    }
  };

  let poll: NodeJS.Timeout | undefined;
  const givenUp = new Promise<{ result: undefined }>((resolve) => {
    let polls = 0;
    poll = setInterval(() => {
      host.pulse?.();
      if (!cursor.isStopped()) return;
      abort.abort();
      if (++polls > GRACE_POLLS) resolve({ result: undefined });
    }, POLL_MS).unref();
  });
  const outcome = await Promise.race([work(), givenUp]);
  clearInterval(poll);
  host.pulse?.();
  if (cursor.isStopped() || 'failure' in outcome) abort.abort();
  host.log?.trace({ job: job.kind, measures }, 'task ended');
  return { ...outcome, warnings: [...warnings], measures };
}

function failureOf(error: unknown): WimbleError {
  const exhausted = error instanceof RangeError && /allocat|array (buffer )?length|call stack/i.test(error.message);
  return asWimbleError(error, exhausted ? 'RESOURCE' : 'INTERNAL_ERROR', 'the query could not run');
}

function perform(
  job: Job,
  cursor: Cursor,
  tasks: readonly Task[],
  measures: readonly Measure[],
  outlet?: Outlet,
): unknown {
  if (job.kind === 'pipeline') return drive(job, cursor, tasks, measures, outlet);
  if (job.kind === 'survey') return survey(job, cursor, tasks[0]);
  return build(job, tasks[0], measures[0]);
}

async function build(job: BuildJob, task: Task, measure: Measure): Promise<unknown> {
  const start = performance.now();
  const work = job.kind === 'join-index' ? buildIndex(job, task) : buildColumn(job, task);
  const result = await inTurns<unknown>(work, () => task.memory.checkpoint());
  measure.ms = performance.now() - start;
  return result;
}

export interface Surveyed {
  readonly split: number;
  readonly shape: RecordShape;
}

async function survey({ source, splits }: SurveyJob, cursor: Cursor, task: Task): Promise<Surveyed[]> {
  const shapes: Surveyed[] = [];
  try {
    const plugin = await task.host.storage(source.storage);
    for (let split = cursor.next(splits.length); split !== undefined; split = cursor.next(splits.length)) {
      shapes.push({ split, shape: await surveySplit(plugin, source.scan, splits[split], queryContextOf(task)) });
      if (isTurnOver()) await nextTurn();
    }
  } catch (error) {
    throw tableFailure(error, source);
  }
  return shapes;
}

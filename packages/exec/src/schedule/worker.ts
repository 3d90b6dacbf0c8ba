import type { MessagePort } from 'node:worker_threads';
import { asWimbleError, type ErrorData, type WimbleError } from '@wimble/vector';
import type { Host } from '../host.ts';
import { portOutlet } from '../operators/stream.ts';
import { type Assignment, failedReport, type Report, runTask } from '../pipeline/task.ts';
import { internWithin } from './interning.ts';

export interface WorkerTask {
  readonly assignment: Assignment;
  readonly hostSpec: unknown;
  /** For a pipeline that streams. Its last message is the task's report. */
  readonly port?: MessagePort;
}

/** A worker's first message. It counts in `pulse` to show that it is not stuck. */
export interface Greeting {
  readonly pulse: Int32Array;
}

/** Makes the function that a worker's module exports for piscina. */
export function serveTasks(
  makeHost: (hostSpec: unknown) => Host | Promise<Host>,
): (message: Greeting | WorkerTask) => Promise<Report<ErrorData>> | undefined {
  let pulse: Host['pulse'];
  const serve = async ({ assignment, hostSpec, port }: WorkerTask): Promise<Report<ErrorData>> => {
    internWithin([assignment, hostSpec]);
    const run = async (): Promise<Report> =>
      runTask(assignment, { ...(await makeHost(hostSpec)), pulse }, port && portOutlet(port));
    const { failure, ...report } = await run().catch((error: unknown) =>
      failedReport(asWimbleError(error, 'SYSTEM', 'a worker thread could not take the query')),
    );
    return { ...report, failure: failure && { split: failure.split, error: sendable(failure.error) } };
  };
  return (message) => {
    if ('pulse' in message) pulse = () => void message.pulse[0]++;
    else if (!message.port) return serve(message);
    // Piscina keeps the process alive while a task of its own is open, and a stream may never be read to its end.
    else void serve(message).then((report) => message.port?.postMessage(report));
    return undefined;
  };
}

/** A plugin may throw anything, and a cause that cannot be cloned would lose the whole error. */
function sendable(error: WimbleError): ErrorData {
  try {
    return structuredClone(error.toData());
  } catch {
    return error.with({ cause: undefined }).toData();
  }
}

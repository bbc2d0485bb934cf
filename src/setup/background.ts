// Runs a set-up in a worker where that pays, and else on the spot.
import { VcycleError } from '../errors.js';
import type { Monitor } from '../monitor.js';
import { invalidOption } from '../schema.js';
import { runJob, type SetupJob } from './job.js';
import type { Reply } from './protocol.js';
import { deserialise, isPlain, type Numbers, piecesOf, serialise } from './serialise.js';
import type { Setup } from './setup.js';
import { startThread, type Thread } from './thread.js';

/** Set-up takes about 50 ms for this many entries, which is as long as a worker takes to start. */
const ENTRIES_WORTH_A_WORKER = 150_000;

/** A worker that did not run, as under a content security policy that forbids them. */
class NoWorker extends Error {}

export async function runSetup(job: SetupJob, monitor: Monitor): Promise<Setup> {
  const report = (step: string): void => monitor.report({ phase: 'setup', step });
  monitor.throwIfAborted();
  const { worker } = job.options;
  const portable = isPlain(job.options);
  if (worker && !portable)
    throw invalidOption(
      "Option worker needs options that are plain data: the caller's own objects cannot cross to a worker.",
    );
  const someoneWaits = 'document' in globalThis || monitor.attended;
  if (portable && (worker ?? (someoneWaits && job.entries.values.length >= ENTRIES_WORTH_A_WORKER))) {
    try {
      return await inWorker(job, report, monitor);
    } catch (error) {
      if (!(error instanceof NoWorker)) throw error;
      if (worker)
        throw new VcycleError('unsupported', `No worker could be run (${error.message}). Leave out the option worker.`);
    }
  }
  return runJob(job, report);
}

async function inWorker(job: SetupJob, report: (step: string) => void, monitor: Monitor): Promise<Setup> {
  const { default: source } = await import('./worker.js?bundle');
  monitor.throwIfAborted();
  const arrays: Numbers[] = [];
  const serialised = serialise(job, (array) => arrays.push(array) - 1);
  let thread: Thread | undefined;
  let over = false;
  const replies = new Promise<Setup>((resolve, reject) => {
    const fail = (cause: string): void => reject(new NoWorker(cause));
    async function receive(reply: Reply): Promise<void> {
      if ('setup' in reply) resolve(deserialise(reply.setup, arrays));
      else if ('fault' in reply) reject(reply.code ? new VcycleError(reply.code, reply.fault) : new Error(reply.fault));
      else if (!over) report(reply.step);
    }
    async function send(): Promise<void> {
      thread = startThread(source, (reply) => receive(reply as Reply).catch(reject), fail);
      for (const piece of piecesOf(arrays)) {
        thread.postMessage({ piece }, [piece.values.buffer as ArrayBuffer]);
        await monitor.pause();
      }
      thread.postMessage({ job: serialised }, []);
    }
    send().catch((error: Error) => (error instanceof VcycleError ? reject(error) : fail(error.message)));
  });
  return monitor.unlessAborted(replies).finally(() => {
    over = true;
    thread?.terminate();
  });
}

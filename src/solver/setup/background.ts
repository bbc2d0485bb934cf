// Runs a set-up in a worker where that pays, and else on the spot.
import { VcycleError } from '../../errors.js';
import { invalidOption } from '../../schema.js';
import type { Watch } from '../options.js';
import { aborted, pauser, throwIfAborted } from '../patience.js';
import { runJob, type Setup, type SetupJob } from './job.js';
import { checkIn, checkOut, isPlain, type Numbers, piecesOf } from './parcel.js';
import { startThread } from './thread.js';
import type { Reply } from './worker.js';

/** Set-up takes about 50 ms for this many entries, which is as long as a worker takes to start. */
const ENTRIES_WORTH_A_WORKER = 150_000;

/** A worker that did not run, as under a content security policy that forbids them. */
class NoWorker extends Error {}

export async function runSetup(job: SetupJob, watch: Watch): Promise<Setup> {
  const { signal, onProgress } = watch;
  const report = (step: string): void => {
    onProgress?.({ phase: 'setup', step });
    throwIfAborted(signal);
  };
  throwIfAborted(signal);
  const { worker } = job.options;
  const portable = isPlain(job.options);
  if (worker && !portable)
    throw invalidOption(
      "Option worker needs options that are plain data: the caller's own objects cannot cross to a worker.",
    );
  const someoneWaits = 'document' in globalThis || signal || onProgress;
  if (portable && (worker ?? (someoneWaits && job.entries.values.length >= ENTRIES_WORTH_A_WORKER))) {
    try {
      return await inWorker(job, report, signal);
    } catch (error) {
      if (!(error instanceof NoWorker)) throw error;
      if (worker)
        throw new VcycleError('unsupported', `No worker could be run (${error.message}). Leave out the option worker.`);
    }
  }
  return runJob(job, report);
}

async function inWorker(job: SetupJob, report: (step: string) => void, signal?: AbortSignal): Promise<Setup> {
  const { default: source } = await import('./worker.js?bundle');
  const arrays: Numbers[] = [];
  const parcel = checkIn(job, (array) => arrays.push(array) - 1);
  const ending = new AbortController();
  return new Promise<Setup>((resolve, reject) => {
    const fail = (cause: string): void => reject(new NoWorker(cause));
    const receive = (reply: Reply): void => {
      if (ending.signal.aborted) return;
      if ('step' in reply) report(reply.step);
      else if ('setup' in reply) resolve(checkOut(reply.setup, arrays));
      else reject(reply.code ? new VcycleError(reply.code, reply.fault) : new Error(reply.fault));
    };
    async function send(): Promise<void> {
      const thread = startThread(
        source,
        (reply) =>
          void Promise.resolve(reply as Reply)
            .then(receive)
            .catch(reject),
        fail,
      );
      ending.signal.addEventListener('abort', () => thread.terminate());
      const pause = pauser();
      for (const piece of piecesOf(arrays)) {
        if (ending.signal.aborted) return;
        thread.postMessage({ piece }, [piece.values.buffer as ArrayBuffer]);
        await pause();
      }
      thread.postMessage({ job: parcel }, []);
    }
    throwIfAborted(signal);
    signal?.addEventListener('abort', () => reject(aborted(signal)), { signal: ending.signal });
    send().catch((error: Error) => fail(error.message));
  }).finally(() => ending.abort());
}

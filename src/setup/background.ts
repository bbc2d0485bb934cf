// Runs a set-up in a worker where that pays, and else on the spot.
import { VcycleError } from '../errors.js';
import type { Monitor } from '../monitor.js';
import { invalidOption } from '../schema.js';
import type { NumberArray } from '../wasm/argument.js';
import { currentCode } from '../wasm/code.js';
import { outsideArena, within, withScratch } from '../wasm/scope.js';
import { startThread, type Thread } from '../wasm/thread.js';
import type { Holding } from '../wasm/workspace.js';
import { type Factorised, type FactorJob, runFactorJob } from './factor-job.js';
import { leastBytesFor, matricesToPack, runJob, type SetupJob } from './job.js';
import { PackedStream } from './packed-stream.js';
import type { Reply, Task } from './protocol.js';
import { deserialise, isPlain, piecesOf, serialise } from './serialise.js';
import type { Setup } from './setup.js';

/** Set-up takes about 50 ms for this many entries, which is as long as a worker takes to start. */
const ENTRIES_WORTH_A_WORKER = 150_000;

/** A worker that did not run, as under a content security policy that forbids them. */
class NoWorker extends Error {}

type Report = (step: string) => void;

/** `holding` is left with the arrays of the set-up, and no others. */
export const runSetup = (job: SetupJob, holding: Holding, monitor: Monitor): Promise<Setup> =>
  run({ setup: job }, (report) => runJob(job, report), holding, monitor);

export const runFactorisation = (job: FactorJob, holding: Holding, monitor: Monitor): Promise<Factorised> =>
  run({ factors: job }, (report) => runFactorJob(job, report), holding, monitor);

async function run<Result>(
  task: Task,
  onTheSpot: (report: Report) => Result,
  holding: Holding,
  monitor: Monitor,
): Promise<Result> {
  const job = 'setup' in task ? task.setup : task.factors;
  const report = (step: string): void => outsideArena(() => monitor.report({ phase: 'setup', step }));
  monitor.throwIfAborted();
  holding.arena.assertHolds(leastBytesFor(job));
  const { worker } = job.options;
  const portable = isPlain(job.options);
  if (worker && !portable)
    throw invalidOption(
      'Option worker needs options that are plain data: your own objects and functions cannot be sent to a worker. Leave the option out.',
    );
  const someoneWaits = 'document' in globalThis || monitor.attended;
  if (portable && (worker ?? (someoneWaits && job.entries.values.length >= ENTRIES_WORTH_A_WORKER))) {
    try {
      const result = (await inWorker(task, report, monitor)) as Result;
      holding.keep(result);
      return result;
    } catch (error) {
      if (!(error instanceof NoWorker)) throw error;
      if (worker)
        throw new VcycleError('unsupported', `No worker could be run (${error.message}). Leave out the option worker.`);
    }
  }
  holding.workspace.wakeThreads();
  return within(holding, () => withScratch(() => onTheSpot(report)));
}

/** The job, without those parts of its previous set-up that stay on this thread. */
const toSend = (job: SetupJob): SetupJob => ({
  ...job,
  previous: job.previous && { ...job.previous, packed: undefined, frames: undefined },
});

async function inWorker(task: Task, report: Report, monitor: Monitor): Promise<Setup | Factorised> {
  const module = currentCode()?.module;
  const { default: source } = await (module
    ? import('../worker/worker.js?bundle')
    : import('../worker/fallback-worker.js?bundle'));
  monitor.throwIfAborted();
  const arrays: NumberArray[] = [];
  const serialised = serialise(
    'setup' in task ? { setup: toSend(task.setup) } : task,
    (array) => arrays.push(array) - 1,
  );
  let thread: Thread | undefined;
  let over = false;
  let packed: PackedStream | undefined;
  let announce: (result: Setup | Factorised) => void;
  const arrival = new Promise<Setup | Factorised>((resolve) => {
    announce = resolve;
  });
  // The worker outlives this call: it packs the matrices while this thread uploads them.
  const allReplies = new Promise<void>((resolve, reject) => {
    let hasSpoken = false;
    const fail = (cause: string): void =>
      reject(hasSpoken ? new VcycleError('device-error', `The set-up's worker died: ${cause}.`) : new NoWorker(cause));
    function accept(result: Setup | Factorised): void {
      if ('setup' in task && 'plan' in result) {
        packed = new PackedStream([...matricesToPack(result.plan, task.setup).keys()]);
        packed.ended.then(resolve);
        announce({ ...result, packed });
      } else {
        announce(result);
        resolve();
      }
    }
    async function receive(reply: Reply): Promise<void> {
      hasSpoken = true;
      if ('result' in reply) accept(deserialise(reply.result, arrays));
      else if ('packed' in reply) packed?.deliver(reply.packed);
      else if ('fault' in reply) reject(reply.code ? new VcycleError(reply.code, reply.fault) : new Error(reply.fault));
      else if (!over) report(reply.step);
    }
    async function send(): Promise<void> {
      thread = startThread(
        source,
        'vcycle set-up',
        { receive: (reply) => receive(reply as Reply).catch(reject), fail },
        'web',
      );
      for (const piece of piecesOf(arrays)) {
        thread.postMessage({ piece }, [piece.values.buffer as ArrayBuffer]);
        await monitor.pause();
      }
      thread.postMessage({ task: serialised, module }, []);
    }
    send().catch((error: Error) => (error instanceof VcycleError ? reject(error) : fail(error.message)));
  });
  const ending = monitor.unlessAborted(allReplies).finally(() => {
    over = true;
    thread?.terminate();
  });
  ending.catch((error) => packed?.fail(error));
  return Promise.race([arrival, ending.then(() => arrival)]);
}

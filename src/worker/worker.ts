// The worker's side of a set-up. The build bundles it into a string, so no user has to configure a bundler for it.
import { packOperator } from '../backend/webgpu/pack.js';
import type { PackedMatrix } from '../backend/webgpu/packed.js';
import { VcycleError } from '../errors.js';
import { recordAhead } from '../frame/recordings.js';
import { runFactorJob } from '../setup/factor-job.js';
import { matricesToPack, runJob, type SetupJob } from '../setup/job.js';
import type { Reply, Request, Task } from '../setup/protocol.js';
import { deserialise, putTogether, serialise } from '../setup/serialise.js';
import { Arena } from '../wasm/arena.js';
import { arraysIn, type NumberArray, withArrays } from '../wasm/argument.js';
import { provideCode } from '../wasm/code.js';
import { outsideArena, within, withScratch } from '../wasm/scope.js';
import { Holding, Workspace } from '../wasm/workspace.js';

const reply = (message: Reply, transfer: ArrayBuffer[] = []): void => self.postMessage(message, { transfer });

const received: NumberArray[] = [];

/** The arena ends with this thread, and could not be handed over in a page that is not cross-origin isolated. */
const copiedOut = <Data>(data: Data): Data => withArrays(data, (array) => (Arena.of(array) ? array.slice() : array));

const report = (step: string): void => reply({ step });

function work(task: Task): void {
  const job = 'setup' in task ? task.setup : task.factors;
  const workspace = new Workspace(job.options, job.entries.values.length);
  const holding = new Holding(workspace);
  workspace.wakeThreads();
  within(holding, () => ('setup' in task ? setUp(task.setup) : send(copiedOut(runFactorJob(task.factors, report)))));
}

function setUp(job: SetupJob): void {
  const setup = runJob(job, report);
  const matrices = matricesToPack(setup.plan, job);
  const frames = outsideArena(() => recordAhead(setup, job, matrices));
  send(copiedOut({ ...setup, frames }), arraysIn([...matrices.keys()]));
  for (const [A, options] of matrices) withScratch(() => sendPacked(copiedOut(packOperator(A, options))));
}

function sendPacked(packed: PackedMatrix): void {
  reply(
    { packed },
    arraysIn(packed).map(({ buffer }) => buffer as ArrayBuffer),
  );
}

/** The arrays that are `stillNeeded` here go as copies. */
function send(outside: unknown, stillNeeded: NumberArray[] = []): void {
  const ids = new Map(received.map((array, id) => [array, id]));
  const made = new Set<ArrayBuffer>();
  // What the other side has already goes back as its id.
  const result = serialise(outside, (array) => {
    if (!ids.has(array)) made.add(array.buffer as ArrayBuffer);
    return ids.get(array);
  });
  for (const { buffer } of stillNeeded) made.delete(buffer as ArrayBuffer);
  reply({ result }, [...made]);
}

self.addEventListener('message', ({ data }: MessageEvent<Request>) => {
  try {
    if ('piece' in data) return putTogether(received, data.piece);
    if (data.module) provideCode({ module: data.module });
    work(deserialise(data.task, received));
  } catch (error) {
    reply({ fault: (error as Error).message, code: error instanceof VcycleError ? error.code : undefined });
  }
});

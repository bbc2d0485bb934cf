// The worker's side of a set-up. The build bundles it into a string, so no user has to configure a bundler for it.
import { VcycleError } from '../errors.js';
import { runJob, type SetupJob } from './job.js';
import type { Reply, Request } from './protocol.js';
import { deserialise, type Numbers, putTogether, serialise } from './serialise.js';

const reply = (message: Reply, transfer: ArrayBuffer[] = []): void => self.postMessage(message, { transfer });

const received: Numbers[] = [];

function work(job: SetupJob): void {
  const ids = new Map(received.map((array, id) => [array, id]));
  const made = new Set<ArrayBuffer>();
  // What the other side has already goes back as its id.
  const setup = serialise(
    runJob(job, (step) => reply({ step })),
    (array) => {
      if (!ids.has(array)) made.add(array.buffer as ArrayBuffer);
      return ids.get(array);
    },
  );
  reply({ setup }, [...made]);
}

self.addEventListener('message', ({ data }: MessageEvent<Request>) => {
  try {
    if ('piece' in data) putTogether(received, data.piece);
    else work(deserialise(data.job, received));
  } catch (error) {
    reply({ fault: (error as Error).message, code: error instanceof VcycleError ? error.code : undefined });
  }
});

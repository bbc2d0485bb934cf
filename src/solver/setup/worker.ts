// The worker's side of a set-up. The build bundles it into a string, so no user has to configure a bundler for it.
import { VcycleError, type VcycleErrorCode } from '../../errors.js';
import { runJob, type SetupJob } from './job.js';
import { checkIn, checkOut, type Numbers, type Piece, putTogether } from './parcel.js';

export type Request = { readonly piece: Piece } | { readonly job: unknown };

export type Reply =
  { readonly step: string } | { readonly setup: unknown } | { readonly fault: string; readonly code?: VcycleErrorCode };

const reply = (message: Reply, transfer: ArrayBuffer[] = []): void => self.postMessage(message, { transfer });

const received: Numbers[] = [];

function work(job: SetupJob): void {
  const tickets = new Map(received.map((array, ticket) => [array, ticket]));
  const made = new Set<ArrayBuffer>();
  // What the other side has already goes back as its ticket.
  const setup = checkIn(
    runJob(job, (step) => reply({ step })),
    (array) => {
      if (!tickets.has(array)) made.add(array.buffer as ArrayBuffer);
      return tickets.get(array);
    },
  );
  reply({ setup }, [...made]);
}

self.addEventListener('message', ({ data }: MessageEvent<Request>) => {
  try {
    if ('piece' in data) putTogether(received, data.piece);
    else work(checkOut(data.job, received));
  } catch (error) {
    reply({ fault: (error as Error).message, code: error instanceof VcycleError ? error.code : undefined });
  }
});

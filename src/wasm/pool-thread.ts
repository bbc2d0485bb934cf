// A thread of the pool. The build bundles it into a string.
import type { Exports } from './argument.js';
import { Job, type Mail, Slot, spinWhile, takeChunks } from './board.js';
import { link } from './code.js';

type Welcome = Extract<Mail, { board: unknown }>;

/** An idle thread retires, which lets go of the memories of solvers that were dropped without `destroy`. */
const IDLE_MS = 2000;

let welcome: Welcome;
let mailRead = 0;
const kernelsOf = new Map<number, Exports[string][]>();

self.addEventListener('message', ({ data }: MessageEvent<Mail>) => {
  if ('board' in data) welcome = data;
  else if ('memory' in data) kernelsOf.set(data.arena, Object.values(link(data.module, data.memory)));
  else kernelsOf.delete(data.arena);
  mailRead++;
  serve(welcome);
});

/** Joins jobs until there is a message to read, or there has long been nothing to do. */
function serve({ board, thread }: Welcome): void {
  const { counters } = board;
  for (;;) {
    const news = Atomics.load(counters, Slot.news);
    if (Atomics.load(counters, Slot.mail + thread) !== mailRead) return;
    join(welcome);
    if (spinWhile(counters, Slot.news, news)) continue;
    if (Atomics.wait(counters, Slot.news, news, IDLE_MS) === 'timed-out') break;
  }
  Atomics.store(counters, Slot.retired + thread, 1);
  self.close();
}

/** The job is not overwritten while any thread is busy, so it may be read once that has been announced. */
function join({ board, thread }: Welcome): void {
  const { counters, job } = board;
  if (Atomics.load(counters, Slot.open) === 0) return;
  Atomics.add(counters, Slot.busy, 1);
  try {
    const isWanted = Atomics.load(counters, Slot.open) === 1 && thread < job[Job.threads];
    const kernel = isWanted && kernelsOf.get(job[Job.arena])?.[job[Job.kernel]];
    if (kernel) takeChunks(board, kernel, thread);
  } catch {
    Atomics.store(counters, Slot.trapped, 1);
  }
  Atomics.sub(counters, Slot.busy, 1);
  Atomics.notify(counters, Slot.busy);
}

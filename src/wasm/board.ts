// The shared memory on which a job is posted for the pool, and the way in which all threads take its chunks.
import type { Exports } from './argument.js';

export const MOST_THREADS = 64;
const MOST_PARAMETERS = 40;

/** The counters. Those that threads contend for have a cache line each. */
export const Slot = {
  /** Changes whenever there is a job or a message. Idle threads wait on it. */
  news: 0,
  /** 1 while threads may join the job. */
  open: 16,
  /** How many threads are inside it. */
  busy: 32,
  nextChunk: 48,
  trapped: 64,
  /** For each thread: the messages sent to it, and 1 once it has retired. */
  mail: 80,
  retired: 80 + MOST_THREADS,
};
const COUNTERS = Slot.retired + MOST_THREADS;

/** What a job consists of. Its kernel's parameters follow. */
export const Job = { arena: 0, kernel: 1, threads: 2, count: 3, chunk: 4, parameterCount: 5, parameters: 6 };

export interface Board {
  readonly counters: Int32Array;
  readonly job: Float64Array;
}

export const createBoard = (): Board => ({
  counters: new Int32Array(new SharedArrayBuffer(4 * COUNTERS)),
  job: new Float64Array(new SharedArrayBuffer(8 * (Job.parameters + MOST_PARAMETERS))),
});

export type Mail =
  | { readonly board: Board; readonly thread: number }
  | { readonly arena: number; readonly memory: WebAssembly.Memory; readonly module: WebAssembly.Module }
  | { readonly arena: number };

/** Chunks are the same whoever takes them, so the result does not depend on how many threads there are. */
export function takeChunks({ counters, job }: Board, kernel: Exports[string], thread: number): void {
  const [count, chunk] = [job[Job.count], job[Job.chunk]];
  const call = [0, 0, thread];
  for (let k = 0; k < job[Job.parameterCount]; k++) call.push(job[Job.parameters + k]);
  for (;;) {
    call[0] = chunk * Atomics.add(counters, Slot.nextChunk, 1);
    if (call[0] >= count) return;
    call[1] = Math.min(call[0] + chunk, count);
    kernel(...call);
  }
}

/** Kernels follow each other within microseconds, and waking a thread takes tens, so a wait starts with a spin. */
const SPINS = 20_000;

/** Whether a counter left `value` during a short spin. */
export function spinWhile(counters: Int32Array, slot: number, value: number): boolean {
  for (let spin = 0; spin < SPINS; spin++) if (Atomics.load(counters, slot) !== value) return true;
  return false;
}

// The threads that help with large kernels. The calling thread takes chunks too, and never waits for one to start.
import { VcycleError } from '../errors.js';
import type { Arena } from './arena.js';
import { createBoard, Job, type Mail, Slot, spinWhile, takeChunks } from './board.js';
import type { Code } from './code.js';
import source from './pool-thread.js?bundle';
import { startThread, type Thread } from './thread.js';

/** A chunk takes milliseconds, so a thread that holds one for this many naps has died. */
const MOST_NAPS = 30;
const NAP_MS = 100;

interface Helper {
  readonly thread: Thread;
  readonly arenas: Set<number>;
  hasEnded: boolean;
}

const died = (): VcycleError => new VcycleError('device-error', 'A worker thread died. Try again, or pass threads: 1.');

class Pool {
  private readonly board = createBoard();
  /** By thread number. The caller is thread 0. */
  private readonly helpers = new Map<number, Helper>();
  private readonly kernelNumbers = new Map<Code, Map<string, number>>();
  /** Set where workers are forbidden, as by a content security policy. */
  private mayStart = true;
  /** Whether a thread has died since work last began. */
  private hasLostThread = false;

  /** To be called as new work begins. Threads that have ended are replaced. */
  begin(arena: Arena, threads: number): void {
    this.hasLostThread = false;
    this.staff(arena, threads);
  }

  run(arena: Arena, threads: number, kernel: string, count: number, chunk: number, parameters: number[]): void {
    if (this.hasLostThread) throw this.abandon();
    const { counters, job } = this.board;
    this.staff(arena, threads);
    job.set([arena.id, this.numberOf(kernel, arena), threads, count, chunk, parameters.length]);
    job.set(parameters, Job.parameters);
    Atomics.store(counters, Slot.nextChunk, 0);
    Atomics.store(counters, Slot.open, 1);
    this.announce();
    try {
      takeChunks(this.board, arena.exports[kernel], 0);
    } finally {
      Atomics.store(counters, Slot.open, 0);
      this.awaitHelpers(arena);
    }
  }

  /** Tells the threads to let go of an arena. */
  forget({ id }: Arena): void {
    for (const [number, helper] of this.helpers) if (helper.arenas.delete(id)) this.send(number, helper, { arena: id });
  }

  private numberOf(kernel: string, { code, exports }: Arena): number {
    const numbers = this.kernelNumbers.get(code) ?? new Map(Object.keys(exports).map((name, number) => [name, number]));
    this.kernelNumbers.set(code, numbers);
    return numbers.get(kernel) as number;
  }

  private staff(arena: Arena, threads: number): void {
    for (let number = 1; number < threads && this.mayStart; number++) {
      const present = this.helpers.get(number);
      const helper = present && !this.isGone(number, present) ? present : this.start(number);
      if (!helper || helper.arenas.has(arena.id)) continue;
      helper.arenas.add(arena.id);
      this.send(number, helper, { arena: arena.id, memory: arena.memory, module: arena.code.module });
    }
  }

  private isGone(number: number, { hasEnded }: Helper): boolean {
    return hasEnded || this.hasRetired(number);
  }

  private hasRetired(number: number): boolean {
    return Atomics.load(this.board.counters, Slot.retired + number) === 1;
  }

  private start(number: number): Helper | undefined {
    const { board, helpers } = this;
    const fail = (): void => {
      const helper = helpers.get(number);
      if (helper?.thread !== thread || this.isGone(number, helper)) return;
      helper.hasEnded = true;
      // Only a web worker that was blocked fails with an event.
      if (thread.unref) this.hasLostThread = true;
      else this.mayStart = false;
    };
    helpers.get(number)?.thread.terminate();
    for (const slot of [Slot.mail, Slot.retired]) Atomics.store(board.counters, slot + number, 0);
    let thread: Thread;
    try {
      thread = startThread(source, 'vcycle kernels', { fail }, 'native');
    } catch {
      this.mayStart = false;
      return undefined;
    }
    thread.unref?.();
    const helper = { thread, arenas: new Set<number>(), hasEnded: false };
    helpers.set(number, helper);
    this.send(number, helper, { board, thread: number });
    return helper;
  }

  private send(number: number, { thread }: Helper, mail: Mail): void {
    Atomics.add(this.board.counters, Slot.mail + number, 1);
    thread.postMessage(mail, []);
    this.announce();
  }

  private announce(): void {
    Atomics.add(this.board.counters, Slot.news, 1);
    Atomics.notify(this.board.counters, Slot.news);
  }

  private awaitHelpers(arena: Arena): void {
    const { counters } = this.board;
    for (let naps = 0, busy = Atomics.load(counters, Slot.busy); busy > 0; busy = Atomics.load(counters, Slot.busy)) {
      if (spinWhile(counters, Slot.busy, busy) || nap(counters, busy) || ++naps < MOST_NAPS) continue;
      arena.isSpoilt = true;
      throw this.abandon();
    }
    if (Atomics.exchange(counters, Slot.trapped, 0) === 1) throw died();
  }

  /** The counters can no longer be trusted, so later work gets a new pool. */
  private abandon(): VcycleError {
    for (const { thread } of this.helpers.values()) thread.terminate();
    current = undefined;
    return died();
  }
}

/** Whether the count of busy threads changed within a nap. A page's own thread may not sleep, so there it spins. */
function nap(counters: Int32Array, busy: number): boolean {
  if (!('document' in globalThis)) return Atomics.wait(counters, Slot.busy, busy, NAP_MS) !== 'timed-out';
  for (const end = performance.now() + NAP_MS; performance.now() < end; )
    if (spinWhile(counters, Slot.busy, busy)) return true;
  return false;
}

let current: Pool | undefined;

export function pool(): Pool {
  current ??= new Pool();
  return current;
}

export const runningPool = (): Pool | undefined => current;

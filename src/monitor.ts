// Progress and cancellation, for every layer that takes its time.
import { VcycleError } from './errors.js';

/** What `onProgress` gets during a solve. */
export interface SolveProgress {
  /** Tells it from the progress of a set-up. */
  phase: 'solve';
  /** The number of iterations so far. */
  iterations: number;
  /** The relative residual as the iteration sees it. */
  residual: number;
}

/** What `onProgress` gets at each step of a set-up. */
export interface SetupProgress {
  /** Tells it from the progress of a solve. */
  phase: 'setup';
  /** What begins now, in a few words. */
  step: string;
}

/** What `onProgress` gets. */
export type Progress = SetupProgress | SolveProgress;

/** Options to follow or cancel a call that takes long. */
export interface Watch {
  /** Aborting it rejects with a `VcycleError` of code `'aborted'`. */
  signal?: AbortSignal;
  /** Called at each step of a set-up, and every few iterations of a solve. */
  onProgress?: (progress: Progress) => void;
}

/** The longest that the event loop is kept waiting, where the steps are shorter. */
const SLICE_MS = 15;

const aborted = (signal: AbortSignal): VcycleError =>
  new VcycleError('aborted', 'The work was aborted through its signal.', { cause: signal.reason });

/** Reports the progress of one call, and hears its cancellation. */
export class Monitor {
  /** Whether the caller wants news or may abort, so that work must come in short pieces. */
  readonly attended: boolean;
  private readonly signals: readonly AbortSignal[];
  private lastTurn = performance.now();

  /** `ours` are signals of the library's own that also end the work, as `destroy` does. */
  constructor(
    private readonly watch: Watch = {},
    ...ours: AbortSignal[]
  ) {
    this.attended = Boolean(watch.signal ?? watch.onProgress);
    this.signals = watch.signal ? [watch.signal, ...ours] : ours;
  }

  /** For work on the side, whose steps would only confuse the caller's news. */
  withoutProgress(): Monitor {
    return new Monitor({}, ...this.signals);
  }

  throwIfAborted(): void {
    for (const signal of this.signals) if (signal.aborted) throw aborted(signal);
  }

  report(progress: Progress): void {
    const { onProgress } = this.watch;
    onProgress?.(progress);
    this.throwIfAborted();
  }

  /** To be awaited in a long loop, with any work under way. Now and then it gives timers, input and painting a turn. */
  readonly pause = async (work?: Promise<unknown>): Promise<void> => {
    if (work) await this.unlessAborted(work);
    if (performance.now() - this.lastTurn >= SLICE_MS) {
      await nextTask();
      this.lastTurn = performance.now();
    }
    this.throwIfAborted();
  };

  /** Settles as `work` does, or rejects as soon as the call is aborted. */
  unlessAborted<T>(work: Promise<T>): Promise<T> {
    return this.signals.reduce(raceSignal<T>, work);
  }
}

function raceSignal<T>(work: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(aborted(signal));
    work.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort));
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
  });
}

/** A message, unlike a timer, is not slowed down in a background tab. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

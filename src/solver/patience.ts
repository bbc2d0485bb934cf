import { VcycleError } from '../errors.js';

/** The longest that the event loop is kept waiting, where the steps are shorter. */
const SLICE_MS = 15;

const aborted = (signal: AbortSignal): VcycleError =>
  new VcycleError('aborted', 'The work was aborted through its signal.', { cause: signal.reason });

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

/**
 * A function to await in a long loop, with any work that is under way. Now and then it lets timers, input and
 * painting have their turn. It throws as soon as the signal is aborted.
 */
export function pauser(signal?: AbortSignal): (work?: Promise<unknown>) => Promise<void> {
  let last = performance.now();
  return async (work) => {
    if (work) await unlessAborted(work, signal);
    if (performance.now() - last >= SLICE_MS) {
      await nextTask();
      last = performance.now();
    }
    throwIfAborted(signal);
  };
}

export function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => signal && reject(aborted(signal));
    work.then(resolve, reject).finally(() => signal?.removeEventListener('abort', abort));
    if (signal?.aborted) abort();
    signal?.addEventListener('abort', abort);
  });
}

/** A message, unlike a timer, is not slowed down in a background tab. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

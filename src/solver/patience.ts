import { VcycleError } from '../errors.js';

/** The longest that a solve on the CPU keeps the event loop waiting, where iterations are shorter. */
const SLICE_MS = 40;

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new VcycleError('aborted', 'The work was aborted through its signal.', { cause: signal.reason });
}

/** A function to await in a long loop. Now and then it lets timers, input and painting have their turn. */
export function breather(): () => Promise<void> {
  let last = performance.now();
  return async () => {
    if (performance.now() - last < SLICE_MS) return;
    await nextTask();
    last = performance.now();
  };
}

/** A message, unlike a timer, is not slowed down in a background tab. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });
}

// Waiting for the device's results.
import type { DeviceContext } from './context.js';
import type { Faults } from './faults.js';

const MAP_READ = 0x1;

/** Firefox notices finished work only every 100 ms, unless a submit nudges it. */
export function waitFor<T>(work: Promise<T>, context: DeviceContext): Promise<T> {
  const firefox = globalThis.navigator?.userAgent?.includes('Firefox');
  const nudge = firefox ? setInterval(() => context.device.queue.submit([]), 1) : undefined;
  return context.unlessLost(work).finally(() => clearInterval(nudge));
}

/**
 * Maps staging buffers while `use` takes what it needs from them. A buffer that its owner destroys cannot be mapped
 * either, so `assertAlive` has its say before the device is blamed.
 */
export async function withMapped<T>(
  staging: readonly GPUBuffer[],
  { context, faults }: { context: DeviceContext; faults: Faults },
  assertAlive: () => void,
  use: (contents: Float32Array[]) => T,
): Promise<T> {
  try {
    const outcomes = await waitFor(Promise.allSettled(staging.map((buffer) => buffer.mapAsync(MAP_READ))), context);
    await faults.check();
    assertAlive();
    const failure = outcomes.find((outcome) => outcome.status === 'rejected');
    if (failure) throw context.lose(failure.reason?.message);
    return use(staging.map((buffer) => new Float32Array(buffer.getMappedRange())));
  } finally {
    for (const buffer of staging) if (buffer.mapState === 'mapped') buffer.unmap();
  }
}

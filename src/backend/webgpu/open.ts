import { nextTask } from '../../monitor.js';
import type { Backend } from '../backend.js';
import { extendedVector } from '../operands.js';
import { startWebGpuBackend } from './backend.js';
import { DeviceContext } from './context.js';
import { bytesOf, checkBinding } from './memory.js';

/** A back end for systems of this many rows. The device's self-test runs while the host sets up. */
export async function openWebGpuBackend(device: GPUDevice, rows: number): Promise<Backend> {
  const context = DeviceContext.of(device);
  // Matrices are split over buffers, but vectors are not. One that cannot fit is refused before any set-up.
  checkBinding(`a solution of ${rows} unknowns`, bytesOf(extendedVector('x', rows)), context);
  const { warm } = context;
  const backend = startWebGpuBackend(device);
  // A set-up may hold this thread, so the self-test's shaders must be on their way to the compiler before it begins.
  if (!warm) await nextTask();
  return backend;
}

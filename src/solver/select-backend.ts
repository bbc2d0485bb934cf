import type { Backend } from '../backend/backend.js';
import { cpuBackend } from '../backend/cpu/backend.js';
import { webGpuBackend } from '../backend/webgpu/backend.js';
import { sharedDevice } from '../backend/webgpu/device.js';
import { VcycleError } from '../errors.js';
import type { BackendOptions } from './options.js';

/** Below this many entries a whole CPU solve takes about as long as a GPU's dispatches and read-backs. */
const ENTRIES_WORTH_A_GPU = 100_000;

export interface SelectedBackend {
  readonly backend: Backend;
  readonly reason: string;
}

export async function selectBackend(
  { backend = 'auto', device }: BackendOptions,
  entries: number,
): Promise<SelectedBackend> {
  if (device) return { backend: await webGpuBackend(device), reason: 'a device was given' };
  if (backend === 'webgpu') return { backend: await webGpuBackend(await sharedDevice(true)), reason: 'as asked' };
  if (backend === 'cpu') return { backend: cpuBackend, reason: 'as asked' };
  if (entries < ENTRIES_WORTH_A_GPU) return { backend: cpuBackend, reason: 'the system is too small for a GPU to pay' };
  try {
    return { backend: await webGpuBackend(await sharedDevice(false)), reason: 'there is a hardware adapter' };
  } catch (error) {
    if (!(error instanceof VcycleError)) throw error;
    return { backend: cpuBackend, reason: `there is no usable hardware adapter. ${error.message}` };
  }
}

import type { Backend } from '../backend/backend.js';
import { cpuBackend } from '../backend/cpu/backend.js';
import { extendedVector } from '../backend/operands.js';
import { webGpuBackend } from '../backend/webgpu/backend.js';
import { DeviceContext } from '../backend/webgpu/context.js';
import { sharedDevice } from '../backend/webgpu/device.js';
import { bytesOf, checkBinding } from '../backend/webgpu/memory.js';
import { VcycleError, type VcycleErrorCode } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { BackendOptions } from './options.js';

/** Below this many entries a whole CPU solve takes about as long as a GPU's dispatches and read-backs. */
const ENTRIES_WORTH_A_GPU = 100_000;

export interface SelectedBackend {
  readonly backend: Backend;
  readonly reason: string;
  /** Whether a GPU was our own choice, which we may take back; and whether we have. */
  readonly mayRetreat?: boolean;
  readonly retreated?: boolean;
}

const GPU_FAULTS: readonly VcycleErrorCode[] = ['device-lost', 'out-of-memory', 'device-error', 'too-large'];

/** The CPU, after a fault of a GPU that `'auto'` chose. Any other error is thrown on. */
export function retreat({ mayRetreat }: SelectedBackend, error: unknown): SelectedBackend {
  if (!mayRetreat || !(error instanceof VcycleError) || !GPU_FAULTS.includes(error.code)) throw error;
  return {
    backend: cpuBackend,
    reason: `The GPU failed, so the work moved to the CPU. ${error.message}`,
    retreated: true,
  };
}

export async function selectBackend(
  { backend = 'auto', device }: BackendOptions,
  A: SparseMatrix,
): Promise<SelectedBackend> {
  if (device) return { backend: await gpuFor(A, device), reason: 'a device was given' };
  if (backend === 'webgpu') return { backend: await gpuFor(A, await sharedDevice(true)), reason: 'as asked' };
  if (backend === 'cpu') return { backend: cpuBackend, reason: 'as asked' };
  if (A.nnz < ENTRIES_WORTH_A_GPU) return { backend: cpuBackend, reason: 'the system is too small for a GPU to pay' };
  try {
    return {
      backend: await gpuFor(A, await sharedDevice(false)),
      reason: 'there is a hardware adapter',
      mayRetreat: true,
    };
  } catch (error) {
    if (!(error instanceof VcycleError)) throw error;
    return { backend: cpuBackend, reason: `no hardware adapter can take it. ${error.message}` };
  }
}

/** Matrices are split over buffers, but vectors are not. One that cannot fit is refused before any set-up. */
function gpuFor({ rows }: SparseMatrix, device: GPUDevice): Promise<Backend> {
  checkBinding(`a solution of ${rows} unknowns`, bytesOf(extendedVector('x', rows)), DeviceContext.of(device));
  return webGpuBackend(device);
}

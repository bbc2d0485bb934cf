// The back end that 'auto' chooses, and when it takes that choice back.
import type { Backend } from '../backend/backend.js';
import { entriesTouched, sequentialSteps } from '../backend/cost.js';
import { cpuBackend } from '../backend/cpu/backend.js';
import type { Recording } from '../backend/launch.js';
import { sharedDevice, sharedDeviceIsWarm } from '../backend/webgpu/device.js';
import { VcycleError, type VcycleErrorCode } from '../errors.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Plan } from '../preconditioners/definition.js';

/** Where the iterations run. */
export interface BackendOptions {
  /** Where the iterations run. Default: `'auto'`, which takes a hardware GPU where it pays, and else the CPU. */
  backend?: 'auto' | 'webgpu' | 'cpu';
  /** Your own device, which implies `backend: 'webgpu'` and is never destroyed. Default: one shared by all solvers. */
  device?: GPUDevice;
}

export interface SelectedBackend {
  readonly backend: Backend;
  readonly reason: string;
  /** Whether this is a GPU of our own choosing, which we may leave for the CPU. */
  readonly mayLeave?: boolean;
  /** Whether this is the CPU, after a fault of such a GPU. */
  readonly afterFault?: boolean;
}

/** Below this many entries a whole CPU solve takes about as long as a GPU's dispatches and read-backs. */
const ENTRIES_WORTH_A_GPU = 100_000;
/** A solve's two dozen shaders compile in some 10 ms each, in which the CPU solves a system of this many entries. */
const ENTRIES_WORTH_COMPILING = 1_000_000;
/** A GPU waits some 2 microseconds at each dispatch or barrier, in which the CPU multiplies by this many entries. */
const ENTRIES_WORTH_A_STEP = 1500;

const GPU_FAULTS: readonly VcycleErrorCode[] = ['device-lost', 'out-of-memory', 'device-error', 'too-large'];

export const onCpu = (reason: string): SelectedBackend => ({ backend: cpuBackend, reason });

/** The choice before set-up. A solver that is kept repays its shaders' compilation, and a `single` solve may not. */
export async function selectBackend(
  { backend = 'auto', device }: BackendOptions,
  A: Pick<SparseMatrix, 'nnz'>,
  use: 'kept' | 'single',
  gpuOn: (device: GPUDevice) => Promise<Backend>,
): Promise<SelectedBackend> {
  if (device) return { backend: await gpuOn(device), reason: 'a device was given' };
  if (backend === 'webgpu') return { backend: await gpuOn(await sharedDevice(true)), reason: 'as asked' };
  if (backend === 'cpu') return onCpu('as asked');
  if (A.nnz < ENTRIES_WORTH_A_GPU) return onCpu('the system is too small for a GPU to be quicker');
  if (use === 'single' && A.nnz < ENTRIES_WORTH_COMPILING && !sharedDeviceIsWarm())
    return onCpu('compiling shaders would take longer than this one solve');
  try {
    const gpu = await gpuOn(await sharedDevice(false));
    return { backend: gpu, reason: 'there is a hardware adapter', mayLeave: true };
  } catch (error) {
    if (!(error instanceof VcycleError)) throw error;
    return onCpu(`no hardware adapter can take it. ${error.message}`);
  }
}

/** The choice once the launches are known: the CPU, if a GPU of our choosing would spoil them or be kept waiting. */
export function reconsider(selected: SelectedBackend, plan: Plan, recordings: readonly Recording[]): SelectedBackend {
  if (!selected.mayLeave) return selected;
  if (plan.exact) return onCpu('a direct solve is exact, in its smallest entries too, only in f64');
  const isDeep = ENTRIES_WORTH_A_STEP * sequentialSteps(recordings) > entriesTouched(recordings);
  return isDeep
    ? onCpu("the preconditioner's rows must be worked through one after another, which leaves a GPU idle")
    : selected;
}

/** The CPU, after a fault of a GPU of our choosing. Any other error is thrown on. */
export function afterFault({ mayLeave }: SelectedBackend, error: unknown): SelectedBackend {
  if (!mayLeave || !(error instanceof VcycleError) || !GPU_FAULTS.includes(error.code)) throw error;
  return { ...onCpu(`The GPU failed, so the work moved to the CPU. ${error.message}`), afterFault: true };
}

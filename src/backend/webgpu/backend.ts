import type { Backend } from '../backend.js';
import type { Ability } from './check.js';
import { DeviceContext } from './context.js';
import { describeAdapter } from './device.js';
import { WebGpuMachine } from './machine.js';
import { selfTest } from './self-test.js';
import { addSparseKernels } from './sparse.js';
import { type SparseKernels, sparseKernelsIfAny } from './sparse-kernels.js';

const IF_FAILED: Record<Ability, string> = {
  doubleSingle: 'Double-single failed its self-test on this device, so the host forms true residuals.',
  finite:
    'The test for infinities and NaNs failed its self-test on this device, so an encoded solve that overflows may leave them in x.',
  serialSweep: 'Barriers failed their self-test on this device, so each level of a sweep is a dispatch of its own.',
};

const selfTests = new WeakMap<DeviceContext, { sparse?: SparseKernels; failures: Promise<Ability[]> }>();

/** The back end of a device whose self-test has run, with the kernels of sparse matrices. */
export async function webGpuBackend(device: GPUDevice): Promise<Backend> {
  addSparseKernels();
  const backend = startWebGpuBackend(device);
  await backend.tested;
  return backend;
}

/** A back end at once, with the self-test under way. */
export function startWebGpuBackend(device: GPUDevice): Backend {
  const context = DeviceContext.of(device);
  const notes: string[] = [];
  let hasDoubleSingle = false;
  const tested = selfTestOnce(context).then((failures) => {
    context.serialSweeps = !failures.includes('serialSweep');
    hasDoubleSingle = !failures.includes('doubleSingle');
    notes.push(...failures.map((ability) => IF_FAILED[ability]));
  });
  // A set-up that fails never comes to wait for it.
  tested.catch(() => {});
  return {
    name: 'webgpu',
    adapter: describeAdapter(device),
    device,
    tested,
    notes,
    bindingLimit: context.bindingLimit,
    epsilon: 2 ** -24,
    get extendedEpsilon() {
      return hasDoubleSingle ? 2 ** -48 : 2 ** -24;
    },
    async load(recordings, loading) {
      const machine = await WebGpuMachine.load(context, recordings, loading);
      context.warm = true;
      return machine;
    },
  };
}

/** It runs again if the kernels of sparse matrices have come since. */
function selfTestOnce(context: DeviceContext): Promise<Ability[]> {
  const [known, sparse] = [selfTests.get(context), sparseKernelsIfAny()];
  if (known && known.sparse === sparse) return known.failures;
  const failures = selfTest(context, sparse);
  selfTests.set(context, { sparse, failures });
  // A test that could not run, say for want of memory, is tried again by the next solver.
  failures.catch(() => selfTests.delete(context));
  return failures;
}

import type { Backend } from '../backend.js';
import { IF_BARRIERS_FAIL } from './barrier-check.js';
import type { Ability } from './check.js';
import { DeviceContext } from './context.js';
import { describeAdapter } from './device.js';
import { WebGpuMachine } from './machine.js';
import { selfTest } from './self-test.js';
import { type SparseKernels, sparseKernelsIfAny } from './sparse-kernels.js';

const IF_FAILED: Record<Ability, string> = {
  doubleSingle: 'Extended precision failed its self-test on this device, so the CPU checks the residuals.',
  finite:
    'The test for infinities and NaNs failed its self-test on this device, so an encoded solve that overflows may leave them in x.',
  serialSweep: IF_BARRIERS_FAIL,
};

const selfTests = new WeakMap<DeviceContext, { sparse?: SparseKernels; failures: Promise<Ability[]> }>();

/** A back end at once, with the self-test under way. */
export function startWebGpuBackend(device: GPUDevice): Backend {
  const context = DeviceContext.of(device);
  const notes: string[] = [];
  let hasDoubleSingle = false;
  const tested = selfTestOnce(context).then((failures) => {
    if (failures.includes('serialSweep')) context.serialSweeps = false;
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

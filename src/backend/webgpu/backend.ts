import type { Backend } from '../backend.js';
import { DeviceContext } from './context.js';
import { describeAdapter } from './device.js';
import { WebGpuMachine } from './machine.js';
import { type SelfTestResults, selfTest } from './self-test.js';

const IF_FAILED: Record<keyof SelfTestResults, string> = {
  doubleSingle: 'Double-single failed its self-test on this device, so the host forms true residuals.',
  finite:
    'The test for infinities and NaNs failed its self-test on this device, so an encoded solve that overflows may leave them in x.',
  serialSweep: 'Barriers failed their self-test on this device, so each level of a sweep is a dispatch of its own.',
};

const selfTests = new WeakMap<DeviceContext, Promise<SelfTestResults>>();

/** The back end of a device whose self-test has run. */
export async function webGpuBackend(device: GPUDevice): Promise<Backend> {
  const backend = startWebGpuBackend(device);
  await backend.tested;
  return backend;
}

/** The same at once, with the self-test under way. */
export function startWebGpuBackend(device: GPUDevice): Backend {
  const context = DeviceContext.of(device);
  const notes: string[] = [];
  let hasDoubleSingle = false;
  const tested = selfTestOnce(context).then((passed) => {
    context.serialSweeps = passed.serialSweep;
    hasDoubleSingle = passed.doubleSingle;
    for (const name of Object.keys(passed) as (keyof SelfTestResults)[]) if (!passed[name]) notes.push(IF_FAILED[name]);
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

function selfTestOnce(context: DeviceContext): Promise<SelfTestResults> {
  const results = selfTests.get(context) ?? selfTest(context);
  selfTests.set(context, results);
  // A test that could not run, say for want of memory, is tried again by the next solver.
  results.catch(() => selfTests.delete(context));
  return results;
}

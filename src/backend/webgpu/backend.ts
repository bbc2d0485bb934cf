import type { Backend } from '../backend.js';
import { DeviceContext } from './context.js';
import { describeAdapter } from './device.js';
import { WebGpuMachine } from './machine.js';
import { doubleSingleWorks } from './self-test.js';

const selfTests = new WeakMap<GPUDevice, boolean>();

export async function webGpuBackend(device: GPUDevice): Promise<Backend> {
  const context = DeviceContext.of(device);
  const doubleSingle = selfTests.get(device) ?? (await doubleSingleWorks(context));
  selfTests.set(device, doubleSingle);
  return {
    name: 'webgpu',
    adapter: describeAdapter(device),
    device,
    bindingLimit: context.bindingLimit,
    epsilon: 2 ** -24,
    extendedEpsilon: doubleSingle ? 2 ** -48 : 2 ** -24,
    async load(recordings, loading) {
      const machine = await WebGpuMachine.load(context, recordings, loading);
      context.warm = true;
      return machine;
    },
  };
}

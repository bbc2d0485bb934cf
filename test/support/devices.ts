import { inject } from 'vitest';
import { cpuBackend } from '../../src/backend/cpu/backend.js';
import { openSparseBackend } from '../../src/backend/webgpu/sparse.js';

/**
 * The values of the `backend` option to test in this project: 'cpu' in plain Node, 'webgpu' where there is a device.
 * Loop over it at the top level of a file, with `%s` in the title. Everything else in the file runs only on WebGPU.
 */
export const BACKENDS = [inject('backend')];

/** Deno panics on `device.adapterInfo` once the adapter has been garbage-collected. */
const adapters = [];

/** A new device with no raised limit, in compatibility mode where the implementation has one. */
export async function modestDevice() {
  const adapter = await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' });
  adapters.push(adapter);
  return adapter.requestDevice();
}

let kernelDevice: Promise<GPUDevice> | undefined;

/** The `Backend` of that name, for tests that record launches themselves. */
export async function backendNamed(name) {
  if (name === 'cpu') return cpuBackend;
  kernelDevice ??= modestDevice();
  return webGpuBackend(await kernelDevice);
}

/** Shows `observe` the result and the arguments of each call to a method, which still does its work. */
function spy(object, method, observe) {
  const original = object[method].bind(object);
  object[method] = (...args) => {
    const result = original(...args);
    observe(result, ...args);
    return result;
  };
}

/** Counts what is really asked of a device from now on. Buffers that are mapped together are one read-back. */
export function watchDevice(device) {
  const live = new Set<GPUBuffer>();
  const counts = { dispatches: 0, readbacks: 0, largestBinding: 0, creations: 0, blockingCompilations: 0 };
  const errors = [];
  let mapping = 0;
  device.addEventListener('uncapturederror', ({ error }) => errors.push(error.message));
  for (const kind of ['Buffer', 'BindGroup', 'ComputePipeline', 'ComputePipelineAsync', 'ShaderModule'])
    spy(device, `create${kind}`, () => counts.creations++);
  spy(device, 'createComputePipeline', () => counts.blockingCompilations++);
  spy(device, 'createBuffer', (buffer, { size, usage }) => {
    live.add(buffer);
    if (usage & GPUBufferUsage.STORAGE) counts.largestBinding = Math.max(counts.largestBinding, size);
    spy(buffer, 'destroy', () => live.delete(buffer));
    spy(buffer, 'mapAsync', (mapped) => {
      if (mapping++ === 0) counts.readbacks++;
      const settle = () => mapping--;
      mapped.then(settle, settle);
    });
  });
  spy(device, 'createCommandEncoder', (encoder) =>
    spy(encoder, 'beginComputePass', (pass) => spy(pass, 'dispatchWorkgroups', () => counts.dispatches++)),
  );
  return {
    counts,
    errors,
    liveBuffers: () => live.size,
    /** The library labels its buffers, and the tests do not. */
    liveLabels: () => [...live].map(({ label }) => label).filter(Boolean),
    liveBytes: () => [...live].reduce((sum, buffer) => sum + buffer.size, 0),
    reset: () => Object.assign(counts, { dispatches: 0, readbacks: 0, creations: 0 }),
  };
}

/** Makes a device, before its first use, claim that it binds only so many bytes. */
export function lowerBindingLimit(device, bytes) {
  const limits = {};
  for (const key in device.limits) limits[key] = device.limits[key];
  return Object.defineProperty(device, 'limits', { value: { ...limits, maxStorageBufferBindingSize: bytes } });
}

/** Makes a device, before its first use, lose the error terms of exact products, as an eager compiler may. */
export function breakDoubleSingle(device) {
  const compile = device.createShaderModule.bind(device);
  device.createShaderModule = (module) => compile({ ...module, code: module.code.replace('0xfffff000', '0xffffffff') });
  return device;
}

/** The back end of a device whose self-test has run, with the kernels of sparse matrices. */
export async function webGpuBackend(device) {
  const backend = await openSparseBackend(device, 1);
  await backend.tested;
  return backend;
}

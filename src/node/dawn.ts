import { VcycleError } from '../errors.js';

/** Loads the optional package `webgpu`, and gives its way to make a WebGPU instance. */
export async function loadDawn(): Promise<() => GPU> {
  const { create, globals } = await import('webgpu').catch((cause: NodeJS.ErrnoException) => {
    const message =
      cause.code === 'ERR_MODULE_NOT_FOUND'
        ? "Node has no WebGPU of its own. Run `npm install webgpu`, or use backend: 'cpu'."
        : `The package webgpu does not load on this system (${cause.message}). Use Deno, or backend: 'cpu'.`;
    throw new VcycleError('no-webgpu', message, { cause });
  });
  // WebGPU code takes GPUBufferUsage and its like from the global object.
  for (const [name, value] of Object.entries(globals)) if (!(name in globalThis)) Reflect.set(globalThis, name, value);
  return () => create([]);
}

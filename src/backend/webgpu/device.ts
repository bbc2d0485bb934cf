import { VcycleError } from '../../errors.js';
import type { AdapterDescription } from '../backend.js';
import { DeviceContext } from './context.js';
import { requestAdapter } from './provider.js';

/** Adapters that emulate a GPU, which not every implementation marks as a fallback. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render|\bwarp\b/i;

function describeInfo(info: GPUAdapterInfo | undefined): AdapterDescription {
  const parts = [info?.vendor, info?.architecture, info?.device, info?.description];
  const name = info?.description || parts.filter((part) => part).join(' ') || 'unnamed adapter';
  return { name, software: info?.isFallbackAdapter === true || SOFTWARE.test(parts.join(' ')) };
}

let shared: GPUDevice | undefined;
/** The adapters of the devices that we requested. Under wgpu a device fails once its adapter has been collected. */
const adapters = new WeakMap<GPUDevice, GPUAdapter>();
let queue: Promise<unknown> = Promise.resolve();

/**
 * What a device runs on, where it is safe to ask. In Deno, reading `adapterInfo` ends the process once the adapter has
 * been collected, and there is no telling whether the caller still holds theirs.
 */
export function describeAdapter(device: GPUDevice): AdapterDescription | undefined {
  const adapter = adapters.get(device);
  if (adapter) return describeInfo(adapter.info);
  return 'Deno' in globalThis ? undefined : describeInfo(device.adapterInfo);
}

let bestAdapter: Promise<GPUAdapter | null | undefined> | undefined;

/** Whether a device is known to run in software. One that cannot be asked does if the best adapter does. */
export async function isSoftware(device: GPUDevice): Promise<boolean> {
  const described = describeAdapter(device);
  if (described) return described.software;
  bestAdapter ??= requestAdapter({ powerPreference: 'high-performance' }, true).catch(() => undefined);
  return describeInfo((await bestAdapter)?.info).software;
}

/** The device of all solvers that were given none. It lives on, since its pipelines are worth keeping. */
export function sharedDevice(acceptSoftware: boolean): Promise<GPUDevice> {
  const request = queue.then(async () => {
    if (!shared || DeviceContext.of(shared).lost) shared = await requestDevice(acceptSoftware).catch(throwAsNoWebGpu);
    if (!acceptSoftware) refuseSoftware(adapters.get(shared)?.info);
    return shared;
  });
  queue = request.catch(() => {});
  return request;
}

/** Whether the shared device is there already, with a solver's pipelines compiled. This never requests one. */
export function sharedDeviceIsWarm(): boolean {
  if (!shared) return false;
  const { warm, lost } = DeviceContext.of(shared);
  return warm && !lost;
}

async function requestDevice(acceptSoftware: boolean): Promise<GPUDevice> {
  const adapter =
    (await requestAdapter({ powerPreference: 'high-performance' }, acceptSoftware)) ??
    (await requestAdapter({ featureLevel: 'compatibility' }, acceptSoftware));
  if (!adapter) {
    throw new VcycleError(
      'no-webgpu',
      "WebGPU offers no adapter here. It needs a recent browser and a secure page; backend: 'cpu' works everywhere.",
    );
  }
  if (!acceptSoftware) refuseSoftware(adapter.info);
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize };
  const device = await adapter.requestDevice({ label: 'vcycle', requiredLimits });
  adapters.set(device, adapter);
  return device;
}

/** A request for an adapter should resolve to null where there is none, but Firefox has rejected on blocklisted GPUs. */
function throwAsNoWebGpu(cause: unknown): never {
  if (cause instanceof VcycleError) throw cause;
  const reason = (cause as Error | undefined)?.message ?? String(cause);
  throw new VcycleError('no-webgpu', `WebGPU gave no device (${reason}). backend: 'cpu' works everywhere.`, { cause });
}

function refuseSoftware(info: GPUAdapterInfo | undefined): void {
  const { name, software } = describeInfo(info);
  if (software) throw new VcycleError('no-webgpu', `The only WebGPU adapter, ${name}, is a software one.`);
}

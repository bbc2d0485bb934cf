import { VcycleError } from '../../errors.js';
import type { AdapterDescription } from '../backend.js';
import { DeviceContext } from './context.js';
import { requestAdapter } from './provider.js';

/** Adapters that emulate a GPU, which not every implementation marks as a fallback. */
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|software|basic render|\bwarp\b/i;

export function describeAdapter(info: GPUAdapterInfo | undefined): AdapterDescription {
  const parts = [info?.vendor, info?.architecture, info?.device, info?.description];
  const name = info?.description || parts.filter((part) => part).join(' ') || 'unnamed adapter';
  return { name, software: info?.isFallbackAdapter === true || SOFTWARE.test(parts.join(' ')) };
}

let shared: GPUDevice | undefined;
/** Under wgpu a device fails once its adapter has been collected. */
const adapters = new Set<GPUAdapter>();
let queue: Promise<unknown> = Promise.resolve();

/** The device of all solvers that were given none. It lives on, since its pipelines are worth keeping. */
export function sharedDevice(acceptSoftware: boolean): Promise<GPUDevice> {
  const request = queue.then(async () => {
    if (!shared || DeviceContext.of(shared).lost) shared = await requestDevice(acceptSoftware);
    if (!acceptSoftware) refuseSoftware(shared.adapterInfo);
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
  adapters.clear();
  adapters.add(adapter);
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter
    .requestDevice({ label: 'vcycle', requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } })
    .catch((cause: Error) => {
      throw new VcycleError('no-webgpu', `The WebGPU adapter gave no device: ${cause.message}`, { cause });
    });
}

function refuseSoftware(info: GPUAdapterInfo | undefined): void {
  const { name, software } = describeAdapter(info);
  if (software) throw new VcycleError('no-webgpu', `The only WebGPU adapter, ${name}, is a software one.`);
}

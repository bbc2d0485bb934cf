import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { VcycleError } from '../errors.js';
import { loadDawn } from './dawn.js';
import { requestSwiftShader, swiftShaderManifest } from './swiftshader.js';

/** The device files of Linux's GPU drivers: DRM, NVIDIA, Jetson, WSL, Mali and Adreno. */
const GPU_FILES = ['/dev/dri', '/dev/nvidiactl', '/dev/nvmap', '/dev/dxg', '/dev/mali0', '/dev/kgsl-3d0'];

// Dawn frees an instance, under its devices' feet, once nothing refers to it. Holding one does not keep Node running.
let system: GPU | undefined;

/** Finds an adapter outside a browser: the runtime's own, else Dawn's, on hardware where there is some. */
export async function requestNodeAdapter(
  options: GPURequestAdapterOptions,
  acceptSoftware: boolean,
): Promise<GPUAdapter> {
  const native = globalThis.navigator?.gpu;
  const adapter = await (native ? native.requestAdapter(options) : requestFromDawn(options, acceptSoftware));
  if (adapter && (acceptSoftware || !adapter.info.isFallbackAdapter)) return adapter;
  const advice = acceptSoftware ? softwareAdvice(Boolean(native)) : '';
  const driver = process.platform === 'linux' ? "the GPU's Vulkan driver" : "the GPU's driver";
  throw new VcycleError('no-webgpu', `WebGPU found no hardware adapter. Install or update ${driver}${advice}.`);
}

async function requestFromDawn(options: GPURequestAdapterOptions, acceptSoftware: boolean): Promise<GPUAdapter | null> {
  const createInstance = await loadDawn();
  const fromSystem = (more?: GPURequestAdapterOptions): Promise<GPUAdapter | null> => {
    system ??= createInstance();
    return system.requestAdapter({ ...options, ...more });
  };
  const adapter = mayHaveDriver() ? await fromSystem() : null;
  if (adapter || !acceptSoftware) return adapter;
  // The system's own software adapter is WARP on Windows, or a recent lavapipe.
  return (await requestSwiftShader(createInstance, options)) ?? fromSystem({ forceFallbackAdapter: true });
}

/** A search that fails makes Dawn and Mesa write to stderr, so a machine that plainly has no GPU is spared it. */
function mayHaveDriver(): boolean {
  const { platform, env } = process;
  if (platform !== 'linux' || env.VK_DRIVER_FILES || env.VK_ICD_FILENAMES || env.VK_ADD_DRIVER_FILES) return true;
  return GPU_FILES.some((path) => existsSync(path));
}

function softwareAdvice(native: boolean): string {
  if (process.platform !== 'linux') return '';
  if (native) return ", or for a software adapter lavapipe (Debian's mesa-vulkan-drivers)";
  if (!isMainThread)
    return ", or for a software adapter start Node with VK_DRIVER_FILES naming a browser's vk_swiftshader_icd.json";
  const manifest = swiftShaderManifest();
  // Bun keeps process.env to itself, so the Vulkan loader never sees a variable that is set after the start.
  if (manifest && process.versions.bun) return `, or for a software adapter start Bun with VK_DRIVER_FILES=${manifest}`;
  if (manifest) return `. The software adapter of ${manifest} did not start`;
  const packaged = process.arch === 'x64' ? ', or run `npm install @sparticuz/chromium`' : '';
  return `. For a software adapter, install Chrome or Chromium${packaged}`;
}

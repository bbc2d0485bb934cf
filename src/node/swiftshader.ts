// SwiftShader is the software Vulkan driver that comes with Chromium, next to a Vulkan loader.
import { existsSync } from 'node:fs';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { isMainThread } from 'node:worker_threads';
import { VcycleError } from '../errors.js';
import { installedBrowsers } from './browsers.js';
import { unpackChromium } from './packaged-chromium.js';

const MANIFEST = 'vk_swiftshader_icd.json';

/** From Linux's dlfcn.h, which Node's constants leave out: keep a library in memory after it is closed. */
const RTLD_NODELETE = 0x1000;

/** An instance keeps the drivers that it first saw, so SwiftShader has its own. It must outlive its devices. */
let instance: GPU | undefined;

/** An adapter on the SwiftShader of an installed browser or of @sparticuz/chromium, if there is one. */
export async function requestSwiftShader(
  createInstance: () => GPU,
  options: GPURequestAdapterOptions,
): Promise<GPUAdapter | null> {
  // A worker's process.env is a copy, which the Vulkan loader never sees.
  const folder = process.platform === 'linux' && isMainThread ? findSwiftShader() : undefined;
  if (!folder) return null;
  preload(join(folder, 'libvulkan.so.1'));
  const manifest = join(folder, MANIFEST);
  const environment = {
    VK_DRIVER_FILES: manifest,
    VK_ICD_FILENAMES: manifest, // The same, for loaders before 1.3.207.
    NODEVICE_SELECT: '1', // Mesa's layer for ranking GPUs complains on stderr when there is no display.
  };
  // Dawn looks for drivers before requestAdapter returns.
  return withEnvironment(environment, () => {
    instance ??= createInstance();
    return instance.requestAdapter(options);
  });
}

/** The file that names SwiftShader to the Vulkan loader, if a browser on this machine has one. */
export function swiftShaderManifest(): string | undefined {
  const folder = findSwiftShader();
  return folder && join(folder, MANIFEST);
}

function findSwiftShader(): string | undefined {
  const folders = installedBrowsers().map((browser) => dirname(browser));
  try {
    return folders.find((folder) => existsSync(join(folder, MANIFEST))) ?? unpackChromium(['swiftshader.tar']);
  } catch (cause) {
    const message = `SwiftShader could not be unpacked (${cause}). Set XDG_CACHE_HOME to a folder that you can write to.`;
    throw new VcycleError('no-webgpu', message, { cause });
  }
}

/**
 * Dawn opens the Vulkan loader by its bare name, and LD_LIBRARY_PATH is read only when a process starts. But a
 * library that is already in memory answers to its name wherever it came from.
 */
function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node always throws, on finding that the library is no addon. If it did not load at all, Dawn tries the system's.
  }
}

/** Sets variables for the length of a call, so that neither child processes nor other Vulkan code inherit them. */
function withEnvironment<T>(variables: Record<string, string>, call: () => T): T {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  try {
    return call();
  } finally {
    for (const name of Object.keys(variables)) {
      if (name in before) process.env[name] = before[name];
      else delete process.env[name];
    }
  }
}

import { createPreconditioner, SparseMatrix } from 'vcycle';

export const SIZES = ['small', 'medium', 'large'] as const;
export type Size = (typeof SIZES)[number];

export interface Gpu {
  /** Held because some browsers drop a device once its adapter is collected. */
  adapter: GPUAdapter;
  device: GPUDevice;
  name: string;
  /** The adapter is emulated on the CPU. */
  software: boolean;
  /** How large a problem suits it. */
  size: Size;
}

/** Rejects with an explanation for the visitor where there is no device to be had. */
export async function openGpu(): Promise<Gpu> {
  if (!isSecureContext) throw new Error('Browsers offer WebGPU only to pages on https:// or localhost.');
  if (!navigator.gpu) throw new Error('This browser has none. Try a current Chrome, Edge, Firefox or Safari.');
  const adapter =
    (await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' })) ??
    (await navigator.gpu.requestAdapter({ featureLevel: 'compatibility' }));
  if (!adapter) throw new Error('The browser found no adapter. See that hardware acceleration is on in its settings.');
  const requiredFeatures = (['timestamp-query'] as const).filter((feature) => adapter.features.has(feature));
  const device = await adapter.requestDevice({ label: 'demo', requiredFeatures });
  const { name, software } = await identify(device);
  return { adapter, device, name, software, size: chooseSize(software) };
}

/** Asks the library, which knows the emulators that do not own up to being one. */
async function identify(device: GPUDevice): Promise<Pick<Gpu, 'name' | 'software'>> {
  const one = SparseMatrix.fromTriplets({ rows: 1, row: [0], col: [0], values: [1] });
  const probe = await createPreconditioner(one, 'none', { device });
  const { adapter } = probe.describe();
  probe.destroy();
  return adapter ?? { name: 'unnamed adapter', software: false };
}

/** The size that the page's address asks for, if any. */
export function askedSize(): Size | undefined {
  const asked = new URLSearchParams(location.search).get('size');
  return SIZES.find((size) => size === asked);
}

function chooseSize(software: boolean): Size {
  const handheld = matchMedia('(pointer: coarse)').matches;
  return askedSize() ?? (software ? 'small' : handheld ? 'medium' : 'large');
}

/** The words that go with every time shown, so that an emulator's is never taken for a GPU's. */
export function processorName(backend: 'webgpu' | 'cpu', adapter?: { software: boolean }): string {
  if (backend === 'cpu') return 'CPU';
  return adapter?.software ? 'software adapter' : 'GPU';
}

/** Finds a WebGPU adapter, hardware where there is one. It may throw to say why there is none. */
export type AdapterProvider = (
  options: GPURequestAdapterOptions,
  acceptSoftware: boolean,
) => Promise<GPUAdapter | null>;

let provider: AdapterProvider = async (options) => (await globalThis.navigator?.gpu?.requestAdapter(options)) ?? null;

/** Lets a platform that has no `navigator.gpu` bring its own WebGPU. */
export function setAdapterProvider(replacement: AdapterProvider): void {
  provider = replacement;
}

export const requestAdapter: AdapterProvider = (options, acceptSoftware) => provider(options, acceptSoftware);

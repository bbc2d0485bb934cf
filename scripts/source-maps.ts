import type { Plugin } from 'vite';

/** Compiled kernels, and shaders and workers that have become strings. */
const GENERATED = /\/wasm\/generated\/|\?(raw|bundle)$/;

/** Keeps generated code out of the source maps, since the package holds no source for it. */
export function unmapped(): Plugin {
  return {
    name: 'unmapped',
    transform: { filter: { id: GENERATED }, handler: (code) => ({ code, map: { mappings: '' } }) },
  };
}

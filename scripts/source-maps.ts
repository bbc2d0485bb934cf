import type { Plugin } from 'vite';

/** Other packages' code, compiled kernels, and shaders and workers that have become strings. */
const NOT_IN_SRC = /\/node_modules\/|\/wasm\/generated\/|\?(raw|bundle)$/;

/** Keeps code whose source the package does not hold out of the source maps. */
export function unmapped(): Plugin {
  return {
    name: 'unmapped',
    apply: 'build',
    transform: { filter: { id: NOT_IN_SRC }, handler: (code) => ({ code, map: { mappings: '' } }) },
  };
}

import { defineConfig } from 'vite';
import { bundle } from './scripts/bundle.js';
import { chunkOf, ENTRIES } from './scripts/chunks.js';
import { kernels } from './scripts/kernels/plugin.js';
import { notices } from './scripts/notices.js';
import { unmapped } from './scripts/source-maps.js';
import { wgsl } from './scripts/wgsl.js';

export default defineConfig({
  plugins: [kernels(), wgsl(), bundle(), unmapped(), notices()],
  build: {
    target: 'es2022',
    minify: false,
    sourcemap: true,
    lib: { entry: ENTRIES, formats: ['es'] },
    rolldownOptions: {
      // An inlined constant leaves a bare import behind, which esbuild warns of.
      optimization: { inlineConst: false },
      checks: { bundlerTimings: false },
      external: [/^node:/, 'webgpu'],
      preserveEntrySignatures: 'allow-extension',
      output: {
        // The package holds src/ once, in place of a copy in each map.
        sourcemapExcludeSources: true,
        chunkFileNames: '[name].js',
        minifyInternalExports: false,
        codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: chunkOf, debugName: 'modules' }] },
      },
    },
  },
});

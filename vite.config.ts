import { defineConfig } from 'vite';
import { bundle } from './scripts/bundle.js';
import { kernels } from './scripts/kernels/plugin.js';
import { wgsl } from './scripts/wgsl.js';

export default defineConfig({
  plugins: [kernels(), wgsl(), bundle()],
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      entry: {
        index: 'src/index.ts',
        node: 'src/node.ts',
        grid: 'src/grid/index.ts',
        'node-grid': 'src/node-grid.ts',
        gallery: 'src/gallery/index.ts',
        cli: 'src/cli/main.ts',
      },
      formats: ['es'],
    },
    rolldownOptions: {
      // An inlined constant leaves a bare import behind, which esbuild warns of.
      optimization: { inlineConst: false },
      external: [/^node:/, 'webgpu'],
      // With a file for each module, side effects stay in the files that package.json names.
      output: { preserveModules: true, preserveModulesRoot: 'src' },
    },
  },
});

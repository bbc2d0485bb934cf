// The whole library in one file, for a page with no bundler: as a classic script, and as a module.
import { defineConfig } from 'vite';
import library from './vite.config.js';

/** ASCII, because a page reads a classic script in its own encoding. */
const ONE_FILE = { codeSplitting: false, minify: true, charset: 'ascii', sourcemapExcludeSources: true } as const;

export default defineConfig({
  plugins: library.plugins,
  build: {
    target: 'es2022',
    sourcemap: true,
    emptyOutDir: false,
    lib: { entry: 'src/standalone.ts', name: 'vcycle' },
    rolldownOptions: {
      checks: { bundlerTimings: false },
      // zip.js would find its workers by this, and is run without them.
      transform: { define: { 'import.meta': '{}' } },
      output: [
        { ...ONE_FILE, format: 'iife', name: 'vcycle', strict: true, entryFileNames: 'vcycle.min.js' },
        { ...ONE_FILE, format: 'es', entryFileNames: 'vcycle.module.min.js' },
      ],
    },
  },
});

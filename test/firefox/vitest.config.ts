import { defineConfig } from 'vitest/config';
import { bundle } from '../../scripts/bundle.js';
import { kernels } from '../../scripts/kernels/plugin.js';
import { wgsl } from '../../scripts/wgsl.js';

// Apart from `npm test`, which must not need a second browser.
export default defineConfig({
  plugins: [kernels(), wgsl(), bundle()],
  test: { name: 'firefox', include: ['test/firefox/*.test.ts'], hookTimeout: 180_000 },
});
